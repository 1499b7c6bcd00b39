|| The script's own map and folds.
fib n = n, if n < 2
      = fib (n-1) + fib (n-2), otherwise
each f [] = []
each f (x:xs) = f x : each f xs
total [] = 0
total (x:xs) = x + total xs
fold f a [] = a
fold f a (x:xs) = fold f (f a x) xs
count i n a = a, if i > n
            = count (i+1) n (a + fib (i mod 9)), otherwise
down 0 = 0
down i = fib (i mod 8) + down (i-1)
main = show [total (each fib xs), fold max2 0 (each fib xs), count 1 n 0, down n] ++ "\n"
       where n = numval ($*!1)
             xs = [i mod 10 | i <- [1..n]]
