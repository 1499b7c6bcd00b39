|| Nested generators with cheap elements, summed as integers and then as floats.
whole n = sum [(x * y) mod 7 | x <- [1..n]; y <- [1..n]]
fractions n = sum [1 / (x * y) | x <- [1..n]; y <- [1..n div 4]]
main = show (whole n, fractions n) ++ "\n" where n = numval ($*!1)
