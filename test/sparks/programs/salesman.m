|| The best of all permutations.
perms [] = [[]]
perms xs = [x : p | x <- xs; p <- perms (xs -- [x])]
distance a b = (a*a*7 + b*b*7 + a*b*13) mod 101
cost tour = sum (map2 distance tour (tl tour))
main = show (min (map cost (perms [1..numval ($*!1)]))) ++ "\n"
