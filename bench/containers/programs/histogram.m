|| Adds n pseudo-random weights into 1,000 bins.  The argument is n.

%include <array>

scramble :: num -> num
scramble i = (x*x + i) mod 1000000007
             where
             x = (i*48271 + 12345) mod 1000000007

result :: num -> (num, num)
result n = (min (arraylist bins), max (arraylist bins))
           where
           bins = arrayaccum (+) [(scramble i mod 1000, i mod 7) | i <- [1..n]] (tabulate 1000 (const 0))

main :: [char]
main = show (result (numval ($*!1))) ++ "\n"
