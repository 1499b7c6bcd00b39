|| The list functions again, in forms that fuse.  Only the optimiser uses them.
|| Each means exactly what the function of the same name does.
||
|| A producer takes two more parameters: c stands for (:) and n for [].  It
|| reaches n at most once, and uses each "rest of the list" at most once.
||
|| A consumer is a foldr.  One that carries a state from left to right makes the
|| foldr give a function, and passes the state to it after a Next.  That tells
|| the optimiser to make the state a parameter of the producer's loop.

token ::= Next

|| The state of a fold that starts with the first element.
sofar * ::= Nothing | Just *

cons x xs = x : xs


|| Producers

build g c n = g c n

|| Any other list.
walk xs c n = go xs
              where
              go []     = n
              go (y:ys) = c y (go ys)

cell x xs c n = c x (foldr c n xs)

from a c n = go a
             where go i = seq i (c i (go (i + 1)))

fromto a b c n = go a
                 where
                 go i = n,                if i > b
                      = c i (go (i + 1)), otherwise

fromthen a b c n = seq step (go a)
                   where
                   step = b - a
                   go i = seq i (c i (go (i + step)))

fromthento a b limit c n = seq rising (go a)
                           where
                           step   = b - a
                           rising = step >= 0
                           past i = i > limit, if rising
                                  = i < limit, otherwise
                           go i = n,                   if past i
                                = c i (go (i + step)), otherwise

iterate f a c n = go a
                  where go x = c x (go (f x))

rep count x c n = go count,                                     if integer count
                = error "rep needs an integer, not a fraction", otherwise
                  where
                  go i = n,                if i <= 0
                       = c x (go (i - 1)), otherwise


|| Producers that consume

map f xs c n = foldr step n xs
               where step x r = c (f x) r

filter test xs c n = foldr step n xs
                     where
                     step x r = c x r, if test x
                              = r,     otherwise

takewhile test xs c n = foldr step n xs
                        where
                        step x r = c x r, if test x
                                 = n,     otherwise

append xs ys c n = foldr c (foldr c n ys) xs

concat xss c n = foldr step n xss
                 where step xs r = foldr c r xs

take count xs c n = error "take needs an integer, not a fraction", if ~ integer count
                  = n,                                             if count <= 0
                  = foldr step end xs Next count,                  otherwise
                    where
                    end t i = n
                    step x k t i = seq i (c x (after k i))
                    after k i = n,              if i <= 1
                              = k Next (i - 1), otherwise

take1 xs c n = foldr step n xs
               where step x r = c x n

index xs c n = foldr step end xs Next 0
               where
               end t i = seq i n
               step x k t i = seq i (c i (k Next (i + 1)))

scan f z xs c n = c z (foldr step end xs Next z)
                  where
                  end t a = n
                  step x k t a = c b (k Next b)
                                 where b = f a x

tl xs c n = foldr step end xs Next False
            where
            end t begun = n,                           if begun
                        = error "tl of an empty list", otherwise
            step x k t begun = c x (k Next True), if begun
                             = k Next True,       otherwise

drop count xs c n = foldr step end xs Next count,                  if integer count
                  = error "drop needs an integer, not a fraction", otherwise
                    where
                    end t i = seq i n
                    step x k t i = c x (k Next i), if i <= 0
                                 = k Next (i - 1), otherwise

dropwhile test xs c n = foldr step end xs Next False
                        where
                        end t begun = n
                        step x k t begun = c x (k Next True), if begun \/ ~ test x
                                         = k Next False,      otherwise

map2 f xs ys c n = foldr step end xs Next ys
                   where
                   end t zs = n
                   step x k t []     = n
                   step x k t (z:zs) = c (f x z) (k Next zs)

map2from f xs a c n = foldr step end xs Next a
                      where
                      end t i = n
                      step x k t i = seq i (c (f x i) (k Next (i + 1)))

map2fromto f xs a b c n = foldr step end xs Next a
                          where
                          end t i = n
                          step x k t i = n,                          if i > b
                                       = c (f x i) (k Next (i + 1)), otherwise

frommap2 f a ys c n = seq a (foldr step end ys Next a)
                      where
                      end t i = n
                      step y k t i = seq i (c (f i y) (k Next (i + 1)))

fromtomap2 f a b ys c n = n,                        if a > b
                        = foldr step end ys Next a, otherwise
                          where
                          end t i = n
                          step y k t i = seq i (c (f i y) (after k (i + 1)))
                          after k i = n,        if i > b
                                    = k Next i, otherwise

zip2 xs ys = stdenv_map2 pair xs ys
             where pair x y = (x, y)

zip3 xs ys zs c n = foldr step end xs Next ys zs
                    where
                    end t vs ws = n
                    step x k t [] ws         = n
                    step x k t (v:vs) []     = n
                    step x k t (v:vs) (w:ws) = c (x, v, w) (k Next vs ws)


|| Consumers

foldl f z xs = foldr step end xs Next z
               where
               end t a = a
               step x k t a = seq b (k Next b)
                              where b = f a x

sum xs = stdenv_foldl (+) 0 xs

product xs = stdenv_foldl (*) 1 xs

length xs = stdenv_foldl count 0 xs
            where count i x = i + 1

foldl1 f xs = fromfirst (error "foldl1 of an empty list") f xs

max xs = fromfirst (error "max of an empty list") larger xs
         where
         larger x y = x, if x >= y
                    = y, otherwise

min xs = fromfirst (error "min of an empty list") smaller xs
         where
         smaller x y = y, if x > y
                     = x, otherwise

fromfirst none f xs = foldr step end xs Next Nothing
                      where
                      end t Nothing  = none
                      end t (Just a) = a
                      step x k t Nothing  = k Next (Just x)
                      step x k t (Just a) = seq b (k Next (Just b))
                                            where b = f a x

last xs = foldr step end xs Next Nothing
          where
          end t Nothing  = error "last of an empty list"
          end t (Just a) = a
          step x k t a = k Next (Just x)

reverse xs = foldr step end xs Next []
             where
             end t seen = seen
             step x k t seen = k Next (x : seen)

subscript xs place = error "a subscript must be an integer", if ~ integer place
                   = error "subscript out of range",         if place < 0
                   = foldr step end xs Next place,           otherwise
                     where
                     end t i = error "subscript out of range"
                     step x k t i = x,              if i = 0
                                  = k Next (i - 1), otherwise

hd xs = foldr first (error "hd of an empty list") xs
        where first x r = x

and xs = foldr (&) True xs

or xs = foldr (\/) False xs

member xs y = foldr step False xs
              where step x r = x = y \/ r

lay lines = foldr step [] lines
            where step line r = line ++ '\n' : r
