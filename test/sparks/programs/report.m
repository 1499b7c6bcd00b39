|| Independent results, printed one after another.
divisors n = [d | d <- [1..n div 2]; n mod d = 0]
line n = show n ++ ": " ++ show (sum (divisors n)) ++ "\n"
main = concat [line (n + i) | i <- [1..20]] ++ show [# divisors (n * i) | i <- [1..8]] where n = numval ($*!1)
