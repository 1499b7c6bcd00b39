|| %include <parallel>: sparks placed by hand, for work that the compiler cannot
|| prove will be needed.  A spark evaluates as far as the outermost constructor;
|| to go deeper, spark `force x'.  No spark changes a result.

%export par parapply parlist parmap parbuffer parchunk

|| Sparks the first argument, and gives the second.
par :: * -> ** -> **
par = prim_par

|| Applies a function while its argument is evaluated in parallel.
parapply :: (* -> **) -> * -> **
parapply f x = par x (f x)

|| Sparks every element of a finite list, then gives the list.
parlist :: [*] -> [*]
parlist xs = seq (sparkall xs) xs

sparkall :: [*] -> ()
sparkall []     = ()
sparkall (x:xs) = par x (sparkall xs)

parmap :: (* -> **) -> [*] -> [**]
parmap f xs = parlist (map f xs)

|| Gives the list, keeping sparks n elements ahead of its consumer.  The list may be infinite.
parbuffer :: num -> [*] -> [*]
parbuffer n xs = follow xs (lead n xs)
                 where
                 lead k (y:ys) = par y (lead (k - 1) ys), if k > 0
                 lead k ys     = ys
                 follow (y:ys) (z:zs) = par z (y : follow ys zs)
                 follow ys     zs     = ys

|| Like parlist, with one spark for every n elements.  A spark starts from the far
|| end of its chunk, so that it meets the consumer once and does not trail behind it.
parchunk :: num -> [*] -> [*]
parchunk n xs = error "parchunk needs a positive integer", if n < 1 \/ ~ integer n
              = seq (sparkall sparks) (holding sparks xs), otherwise
                where
                sparks = chunks xs
                chunks [] = []
                chunks ys = foldr seq () (reverse (take n ys)) : chunks (drop n ys)
                || The collector drops a spark that nothing refers to.
                holding []     ys = []
                holding (s:ss) ys = take n ys ++ holding ss (drop n ys)
