|| One cheap loop over integers.
main = show (sum [i*i mod 1001 | i <- [1..numval ($*!1)]; i mod 3 ~= 0]) ++ "\n"
