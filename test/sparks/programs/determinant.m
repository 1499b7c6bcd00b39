|| Recursion through a comprehension over a zip.
det [[x]] = x
det (r:rs) = sum [s * x * det (map (without j) rs) | (j, s, x) <- zip3 [0..] signs r]
             where signs = 1 : -1 : signs
without j xs = take j xs ++ drop (j+1) xs
main = show (det [[(i*i*j + j*j*j + i*7) mod 11 | j <- [1..n]] | i <- [1..n]]) ++ "\n" where n = numval ($*!1)
