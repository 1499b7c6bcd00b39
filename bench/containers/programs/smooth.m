|| Takes 40 steps of a stencil round a ring of n cells, summing the array after
|| each.  The argument is n.

%include <array>

scramble :: num -> num
scramble i = (x*x + i) mod 1000000007
             where
             x = (i*48271 + 12345) mod 1000000007

step :: array num -> array num
step a = tabulate n cell
         where
         n      = arraysize a
         cell i = scramble (a $at ((i + n - 1) mod n) + a $at i + a $at ((i + 1) mod n)) mod 1000

result :: num -> num
result n = sum (map (arrayreduce (+) 0) (take 40 (iterate step (tabulate n id))))

main :: [char]
main = show (result (numval ($*!1))) ++ "\n"
