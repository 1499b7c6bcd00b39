|| One loop with no call in it.
area f a b n = h * sum [f (a + h * (i + 0.5)) | i <- [0..n-1]] where h = (b - a) / n
curve x = exp (-x*x) * cos (3*x) + sqrt (1 + x)
main = show (area curve 0 2 (numval ($*!1))) ++ "\n"
