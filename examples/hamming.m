|| The numbers with no prime factor above 5, as an infinite list defined in terms of itself.
||
||     ariel run examples/hamming.m
||     ariel eval 'hamming ! 100000' --script examples/hamming.m

hamming :: [num]
hamming = 1 : foldr1 union [map (* p) hamming | p <- [2, 3, 5]]

union :: [num] -> [num] -> [num]
union (a : x) (b : y) = a : union x (b : y), if a < b
                      = b : union (a : x) y, if b < a
                      = a : union x y,       otherwise

main :: [char]
main = show (take 20 hamming) ++ "\n"
