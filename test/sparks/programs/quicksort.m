|| Divide and conquer over lists.
qsort [] = []
qsort (p:xs) = qsort [x | x <- xs; x < p] ++ [p] ++ qsort [x | x <- xs; x >= p]
randoms n = take n (iterate next 42) where next x = (x * 1103515245 + 12345) mod 2147483648
main = show (sum (map2 (*) (qsort (randoms (numval ($*!1)))) [1..])) ++ "\n"
