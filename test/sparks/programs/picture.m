|| Rows of characters, printed as they come.
shade cx cy = " .:-=+*#%@" ! (go 0 0 0 mod 10)
              where go k x y = k, if k = 200 \/ x*x + y*y > 4
                             = go (k+1) (x*x - y*y + cx) (2*x*y + cy), otherwise
main = lay [[shade (3*i/n - 2) (2*j/n - 1) | i <- [0..n]] | j <- [0..n]] where n = numval ($*!1)
