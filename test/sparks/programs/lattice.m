|| Nested generators with a cheap test, counted.
inside r = # [1 | x <- [-r..r]; y <- [-r..r]; z <- [-r..r]; x*x + y*y + z*z <= r*r]
main = show (inside (numval ($*!1))) ++ "\n"
