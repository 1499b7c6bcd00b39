|| The greatest of some pairs.
steps 1 = 0
steps n = 1 + steps (n div 2), if n mod 2 = 0
        = 1 + steps (3*n + 1), otherwise
main = show (max [(steps i, i) | i <- [1..numval ($*!1)]]) ++ "\n"
