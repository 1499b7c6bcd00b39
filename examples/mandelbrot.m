|| Draws the Mandelbrot set.  The argument is the most iterations for one point.
||
||     ariel run examples/mandelbrot.m 100000 --report mandelbrot.html
||
|| Printing needs every row, so workers compute rows ahead while the output stays in order.

most :: num
most = hd (map numval (tl $*) ++ [1000])

escape :: num -> num -> num
escape a b = go 0 0.0 0.0
             where
             go n x y = n,                                    if n = most \/ x*x + y*y > 4
                      = go (n+1) (x*x - y*y + a) (2*x*y + b), otherwise

shade :: num -> char
shade n = '#',                              if n = most
        = "  ..,:;-=+*" ! min [n div 2, 10], otherwise

main :: [char]
main = lay [[shade (escape (x / 28) (y / 12)) | x <- [-58..19]] | y <- [-14..14]]
