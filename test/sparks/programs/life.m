|| Generations of a grid.
next grid = map row (zip3 (last grid : grid) grid (tl grid ++ [hd grid]))
row (a, b, c) = map cell (zip4 (last s : s) s (tl s ++ [hd s]) b) where s = map2 (+) a (map2 (+) b c)
cell (l, m, r, me) = 1, if l + m + r = 3 \/ me = 1 & l + m + r = 4
                   = 0, otherwise
start n = [[(i*i*j + j*j + i) mod 7 mod 2 | i <- [1..n]] | j <- [1..n]]
main = show (sum (map sum (iterate next (start (numval ($*!1))) ! 10))) ++ "\n"
