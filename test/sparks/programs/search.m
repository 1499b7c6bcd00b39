|| The first few of an endless list, and a search that stops early.
perfectish n = sum [d | d <- [1..n div 2]; n mod d = 0] > n
main = show (take n (filter perfectish [1..]), or (map perfectish [1, 3..2*n+1]), sum (take n (map weight [1..]))) ++ "\n"
       where n = numval ($*!1)
weight k = # [d | d <- [1..k]; k mod d = 0]
