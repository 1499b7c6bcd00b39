|| Nested generators with a cheap test, listed.
triples n = [(a, b, c) | a <- [1..n]; b <- [a..n]; c <- [b..n]; a*a + b*b = c*c]
main = lay (map show (triples (numval ($*!1))))
