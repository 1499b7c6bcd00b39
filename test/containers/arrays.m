|| Each line of input is a case.  Prints the laws that fail, and then how many were tried.
%include <array>

main :: [char]
main = lay [name ++ " fails on " ++ show c | (c, (name, False)) <- results] ++ show (# results)
       where results = [(c, law) | c <- $+; law <- laws c]

|| Two sizes, and some changes.
laws :: (num, num, [(num, num)]) -> [([char], bool)]
laws (n, m, wild)
    = [("arrayof",        arraylist a = xs),
       ("tabulate",       arraylist b = ys),
       ("arraysize",      (arraysize a, arraysize b) = (n, m)),
       ("at",             map (at a) [0..n - 1] = xs),
       ("arraymap",       arraylist (arraymap neg a) = map neg xs),
       ("arraymap2",      arraylist (arraymap2 (-) a b) = map2 (-) xs ys),
       ("arrayreduce",    arrayreduce ends [] (arraymap (: []) a) = foldl ends [] (map (: []) xs)),
       ("arrayupdate",    arraylist (arrayupdate changes a) = changed (converse const)),
       ("arrayaccum",     arraylist (arrayaccum mix changes a) = changed mix),
       ("equal arrays",   a = arrayseq (tabulate n element)),
       ("ordered arrays", (a < b) = ((n, xs) < (m, ys)))]
      where
      (xs, ys)  = (map element [0..n - 1], map (/ 4) [0..m - 1])
      (a, b)    = (arrayof xs, tabulate m (/ 4))
      changes   = [(i mod n, v) | n > 0; (i, v) <- wild]
      changed f = [foldl f x [v | (j, v) <- changes; j = i] | (i, x) <- zip2 [0..] xs]
      mix x v   = 3 * x + v

element i = i * i mod 101

|| Associative, but not commutative.
ends xs ys = take 3 (xs ++ ys)
