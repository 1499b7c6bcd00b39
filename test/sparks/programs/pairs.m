|| Nested generators over lists, with heavy elements.
hcf a 0 = a
hcf a b = hcf b (a mod b)
main = show (sum [hcf a b | a <- xs; b <- xs; a < b], max [hcf a (b+1) | a <- xs; b <- xs]) ++ "\n"
       where xs = [i*i + 1 | i <- [1..numval ($*!1)]]
