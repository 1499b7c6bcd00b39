|| The longest common subsequence of two texts, by a lazy table that is defined
|| in terms of itself.  The argument is their length.

%include <array>

scramble :: num -> num
scramble i = (x*x + i) mod 1000000007
             where
             x = (i*48271 + 12345) mod 1000000007

result :: num -> num
result n = table $at (side*side - 1)
           where
           side   = n + 1
           a      = arrayof [scramble i mod 4 | i <- [0..n]]
           b      = arrayof [scramble (n + i) mod 4 | i <- [1..side]]
           table  = tabulate (side*side) cell
           cell k = 0,                                               if i = 0 \/ j = 0
                  = table $at (k - side - 1) + 1,                    if a $at i = b $at j
                  = max2 (table $at (k - side)) (table $at (k - 1)), otherwise
                    where
                    i = k div side
                    j = k mod side

main :: [char]
main = show (result (numval ($*!1))) ++ "\n"
