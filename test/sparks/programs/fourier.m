|| Divide and conquer over lists of pairs.
fft [x] = [x]
fft xs = map2 plus es ts ++ map2 minus es ts
         where es = fft (evens xs)
               ts = map2 times [(cos (w*k), sin (w*k)) | k <- [0..]] (fft (evens (tl xs)))
               w = -2 * pi / #xs
evens (x:y:r) = x : evens r
evens r = r
plus (a, b) (c, d) = (a+c, b+d)
minus (a, b) (c, d) = (a-c, b-d)
times (a, b) (c, d) = (a*c - b*d, a*d + b*c)
main = show (sum [a*a + b*b | (a, b) <- fft [(sin i, 0.0) | i <- [1..2 ^ numval ($*!1)]]]) ++ "\n"
