|| The search trees behind <map> and <set>.  They are balanced by weight, as
|| Adams's are: neither child is more than three times the size of the other.
|| All but the values is evaluated as a tree is built, so the two halves of a
|| bulk operation are both needed, and become sparks with no annotation.

tree * ** ::= Leaf | Fork num! *! ** (tree * **)! (tree * **)!    || size, key, value, lesser, greater

|| Trees with the same contents may differ in shape.  A script sees only sealed
|| trees, which are compared as their lists of pairs are.
sealed * ** :: type

seal :: tree * ** -> sealed * **
seal t = prim_seal (pairs t) t

unseal :: sealed * ** -> tree * **
unseal = prim_unseal


|| Keeping the balance

size :: tree * ** -> num
size Leaf             = 0
size (Fork n k v l r) = n

fork, balance, link :: * -> ** -> tree * ** -> tree * ** -> tree * **
fork k v l r = Fork (size l + size r + 1) k v l r

|| For children that were in balance before one of them gained or lost a key.
balance k v l r = Fork (a + b + 1) k v l r, if a + b < 2
                = rotateleft k v l r,       if b > 3 * a
                = rotateright k v l r,      if a > 3 * b
                = Fork (a + b + 1) k v l r, otherwise
                  where
                  a = size l
                  b = size r

rotateleft k v l (Fork n rk rv inner outer)
    = fork rk rv (fork k v l inner) outer, if size inner < 2 * size outer
    = twice inner,                         otherwise
      where twice (Fork m ik iv a b) = fork ik iv (fork k v l a) (fork rk rv b outer)

rotateright k v (Fork n lk lv outer inner) r
    = fork lk lv outer (fork k v inner r), if size inner < 2 * size outer
    = twice inner,                         otherwise
      where twice (Fork m ik iv a b) = fork ik iv (fork lk lv outer a) (fork k v b r)

|| For children of any sizes.
link k v l r = Fork (a + b + 1) k v l r, if a + b < 2
             = intoright r,              if b > 3 * a
             = intoleft l,               if a > 3 * b
             = Fork (a + b + 1) k v l r, otherwise
               where
               a = size l
               b = size r
               intoright (Fork n rk rv x y) = balance rk rv (link k v l x) y
               intoleft (Fork n lk lv x y)  = balance lk lv x (link k v y r)

|| The same with no key between them.
adjoin :: tree * ** -> tree * ** -> tree * **
adjoin l Leaf = l
adjoin Leaf r = r
adjoin l r    = between (leftmost r)
                where between (Fork n k v x y) = link k v l (withoutfirst r)

|| The subtree whose root has the least key, or the greatest.
leftmost, rightmost, withoutfirst :: tree * ** -> tree * **
leftmost (Fork n k v l r) = leftmost l, if size l > 0
leftmost t                = t
rightmost (Fork n k v l r) = rightmost r, if size r > 0
rightmost t                = t

withoutfirst (Fork n k v Leaf r) = r
withoutfirst (Fork n k v l r)    = balance k v (withoutfirst l) r


|| One key

|| The subtree whose root has the key, or a leaf.
find :: * -> tree * ** -> tree * **
find x Leaf             = Leaf
find x (Fork n k v l r) = find x l,       if x < k
                        = find x r,       if x > k
                        = Fork n k v l r, otherwise

|| Applies a function to the key and the value at the root, or gives a default for a leaf.
atroot :: *** -> (* -> ** -> ***) -> tree * ** -> ***
atroot none some Leaf             = none
atroot none some (Fork n k v l r) = some k v

put :: * -> ** -> tree * ** -> tree * **
put x y Leaf             = Fork 1 x y Leaf Leaf
put x y (Fork n k v l r) = balance k v (put x y l) r, if x < k
                         = balance k v l (put x y r), if x > k
                         = Fork n k y l r,            otherwise

|| A rule says what becomes of two values that have one key.  It hands the
|| result on, so it can choose whether to evaluate it first.
rule * ** *** **** == * -> ** -> (*** -> ****) -> ****

earlier :: rule * ** * ***
earlier a b use = use a

later :: rule * ** ** ***
later a b use = use b

combining :: (* -> ** -> ***) -> rule * ** *** ****
combining f a b use = seq c (use c)
                      where c = f a b

putwith :: rule ** ** ** (tree * **) -> * -> ** -> tree * ** -> tree * **
putwith both x y Leaf             = Fork 1 x y Leaf Leaf
putwith both x y (Fork n k v l r) = balance k v (putwith both x y l) r, if x < k
                                  = balance k v l (putwith both x y r), if x > k
                                  = both v y here,                      otherwise
                                    where here z = Fork n k z l r

adjust :: (** -> **) -> * -> tree * ** -> tree * **
adjust f x Leaf             = Leaf
adjust f x (Fork n k v l r) = Fork n k v (adjust f x l) r, if x < k
                            = Fork n k v l (adjust f x r), if x > k
                            = seq y (Fork n k y l r),      otherwise
                              where y = f v

remove :: * -> tree * ** -> tree * **
remove x Leaf             = Leaf
remove x (Fork n k v l r) = balance k v (remove x l) r, if x < k
                          = balance k v l (remove x r), if x > k
                          = adjoin l r,                 otherwise

|| The keys below a key, the result of finding it, and the keys above it.
parts * ** ::= Parts (tree * **)! (tree * **)! (tree * **)!

divide :: * -> tree * ** -> parts * **
divide x Leaf             = Parts Leaf Leaf Leaf
divide x (Fork n k v l r) = fromleft (divide x l),      if x < k
                          = fromright (divide x r),     if x > k
                          = Parts l (Fork n k v l r) r, otherwise
                            where
                            fromleft (Parts a found b)  = Parts a found (link k v b r)
                            fromright (Parts a found b) = Parts (link k v l a) found b

halves :: * -> tree * ** -> (sealed * **, sealed * **)
halves x t = sides (divide x t)
             where sides (Parts a found b) = (seal a, seal b)


|| Whole trees

union :: rule ** ** ** (tree * **) -> tree * ** -> tree * ** -> tree * **
union both s Leaf             = s
union both Leaf t             = t
union both s (Fork 1 k v l r) = putwith both k v s
union both (Fork n k v l r) t
    = around (divide k t)
      where
      around (Parts a found b)    = middle found (union both l a) (union both r b)
      middle Leaf x y             = link k v x y
      middle (Fork m j w p q) x y = seq x (seq y (both v w (linking k x y)))

linking :: * -> tree * ** -> tree * ** -> ** -> tree * **
linking k l r v = link k v l r

intersection :: rule ** *** **** (tree * ****) -> tree * ** -> tree * *** -> tree * ****
intersection both s Leaf = Leaf
intersection both Leaf t = Leaf
intersection both (Fork n k v l r) t
    = around (divide k t)
      where
      around (Parts a found b)    = middle found (intersection both l a) (intersection both r b)
      middle Leaf x y             = adjoin x y
      middle (Fork m j w p q) x y = seq x (seq y (both v w (linking k x y)))

minus :: tree * ** -> tree * *** -> tree * **
minus s Leaf             = s
minus Leaf t             = Leaf
minus s (Fork n k v l r) = around (divide k s)
                           where around (Parts a found b) = adjoin (minus a l) (minus b r)

select :: (* -> ** -> bool) -> tree * ** -> tree * **
select test Leaf             = Leaf
select test (Fork n k v l r) = middle (select test l) (select test r)
                               where
                               middle x y = link k v x y, if seq x (seq y (test k v))
                                          = adjoin x y,   otherwise

relabel :: (* -> ** -> ***) -> tree * ** -> tree * ***
relabel f Leaf             = Leaf
relabel f (Fork n k v l r) = Fork n k (f k v) (relabel f l) (relabel f r)

reduce :: (*** -> *** -> ***) -> *** -> (* -> ** -> ***) -> tree * ** -> ***
reduce plus zero f t = go t
                       where
                       go Leaf             = zero
                       go (Fork n k v l r) = three (go l) (f k v) (go r)
                       three a b c = seq a (seq b (seq c (plus (plus a b) c)))


|| Lists

|| In the order of the keys.
listed :: (* -> ** -> ***) -> tree * ** -> [***]
listed f t = go t []
             where
             go Leaf rest             = rest
             go (Fork n k v l r) rest = go l (f k v : go r rest)

pairs :: tree * ** -> [(*, **)]
pairs t = listed pair t

pair k v = (k, v)

|| Each stretch of the list makes a small tree, independently of the others.
|| Trees of like size are then united, so few are held at a time.
treeof :: rule ** ** ** (tree * **) -> [(*, **)] -> tree * **
treeof both xs = foldl before Leaf (foldl push [] (map small (stretches 4096 xs)))
                 where
                 small ys       = foldl add Leaf ys
                 add t (k, v)   = putwith both k v t
                 push (s:ss) t  = push ss (union both s t), if size s < 2 * size t
                 push ss t      = seq t (t : ss)
                 before t s     = union both s t

stretches :: num -> [*] -> [[*]]
stretches n [] = []
stretches n xs = take n xs : stretches n (drop n xs)

enclosed :: [char] -> [char] -> [[char]] -> [char]
enclosed open close []     = open ++ close
enclosed open close (s:ss) = open ++ s ++ concat (map (',' :) ss) ++ close
