|| Floats that must be added in order.
term k = sum [sin (k * j) / j | j <- [1..40]]
main = show (sum [term k / k | k <- [1..numval ($*!1)]]) ++ "\n"
