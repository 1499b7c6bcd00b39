|| Finds the first Mersenne primes.  The argument is how many.
||
||     ariel run examples/search.m 17 --stats
||
|| `take` may stop at any candidate, so no analysis can prove that a later one is needed.
|| `parbuffer` says to test the next few all the same.

%include <parallel>

|| The Lucas-Lehmer test of 2^p - 1, for odd p.
mersenne :: num -> bool
mersenne p = foldl step 4 [3..p] = 0
             where
             m = 2^p - 1
             step s i = (s * s - 2) mod m

exponents :: [num]
exponents = 2 : [p | (p, True) <- zip2 odds (parbuffer 16 (map mersenne odds))]
            where
            odds = [3, 5..]

main :: [char]
main = lay ["2^" ++ show p ++ " - 1" | p <- take (hd (map numval (tl $*) ++ [10])) exponents]
