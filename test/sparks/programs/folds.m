|| Folds from the right, a fold with a pair, and a sort of heavy elements.
work n = # [k | k <- [1..n]; k * k mod n = 1]
tally (s, m) x = seq a (seq b (a, b)) where a = s + x
                                            b = max2 m x
main = show (foldr (+) 0 (map work [1..n]), foldl tally (0, 0) (map work [2..n]), hd (sort (map work [3..n]))) ++ "\n"
       where n = numval ($*!1)
