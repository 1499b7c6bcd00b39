|| Makes 5n binary searches in a sorted array of n numbers.  The argument is n.

%include <array>

scramble :: num -> num
scramble i = (x*x + i) mod 1000000007
             where
             x = (i*48271 + 12345) mod 1000000007

|| The number of elements that are below x.
rank :: array num -> num -> num
rank a x = go 0 (arraysize a)
           where
           go low high = low,                  if low = high
                       = go (middle + 1) high, if a $at middle < x
                       = go low middle,        otherwise
                         where
                         middle = (low + high) div 2

result :: num -> num
result n = sum [rank a (scramble i mod (10*n)) | i <- [1..5*n]]
           where
           a = arrayof [10*i + scramble i mod 10 | i <- [0..n - 1]]

main :: [char]
main = show (result (numval ($*!1))) ++ "\n"
