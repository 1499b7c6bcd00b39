|| %include <array>: immutable arrays, indexed from 0 in constant time.  The
|| elements are lazy, so an array may be defined in terms of itself.

abstype array *
with
  || The array of a finite list's elements.
  arrayof :: [*] -> array *
  || The array of a given size whose elements are the results of a function on their indices.
  tabulate :: num -> (num -> *) -> array *

  || The number of elements.
  arraysize :: array * -> num
  || The element at an index, as in  a $at i.
  at :: array * -> num -> *

  || Replaces the elements at some indices.  Of two pairs with the same index, the later counts.
  arrayupdate :: [(num, *)] -> array * -> array *
  || Folds each value into the element at its index, in order, evaluating each step.
  arrayaccum :: (* -> ** -> *) -> [(num, **)] -> array * -> array *

  || Applies a function to each element, lazily.
  arraymap :: (* -> **) -> array * -> array **
  || The same for two arrays.  The result is as long as the shorter.
  arraymap2 :: (* -> ** -> ***) -> array * -> array ** -> array ***
  || Combines the elements in order, given an associative function and its identity.
  arrayreduce :: (* -> * -> *) -> * -> array * -> *
  || Evaluates every element, in parallel, and then gives the array.
  arrayseq :: array * -> array *

  || The elements, in order.
  arraylist :: array * -> [*]
  || What `show' gives: [|1,2,3|].
  showarray :: (* -> [char]) -> array * -> [char]

%export array arrayof tabulate arraysize at arrayupdate arrayaccum arraymap arraymap2 arrayreduce arrayseq
        arraylist showarray

|| A block is one node of the heap.  All but the last at each level have 1024 fields, and there are as few levels as
|| will do.  So arrays of one size have one shape, and can be compared as they stand.
block * :: type

array * == levels *
levels * ::= One num! (block *)! | Two num! (block (block *))! | Three num! (block (block (block *)))!

pack :: [*] -> block *
pack = prim_pack

unpack :: block * -> [*]
unpack = prim_unpack

field :: block * -> num -> *
field = prim_field

bucket :: num -> [(num, *)] -> block [*]
bucket = prim_bucket

|| How many blocks hold so many fields.
blocksfor :: num -> num
blocksfor n = (n + 1023) div 1024

|| The block of the results for so many indices, from a first.
filled :: (num -> *) -> num -> num -> block *
filled f first count = go (first + count - 1) []
                       where
                       go i xs = pack xs,               if i < first
                               = go (i - 1) (f i : xs), otherwise

|| Block number j, of those that hold the results for n indices.
part :: (num -> *) -> num -> num -> block *
part f n j = filled f (j * 1024) (min2 1024 (n - j * 1024))

|| Takes a size, and a function from the number of a lowest block to the block.  Each is made when it is first used.
assemble :: num -> (num -> block *) -> levels *
assemble n lowest = One n (lowest 0),                                         if n <= 1024
                  = Two n (filled lowest 0 count),                            if count <= 1024
                  = Three n (filled (part lowest count) 0 (blocksfor count)), otherwise
                    where count = blocksfor n

blockof :: levels * -> num -> block *
blockof (One n b) j   = b
blockof (Two n b) j   = field b j
blockof (Three n b) j = field (field b (j div 1024)) (j mod 1024)

sizeof :: levels * -> num
sizeof (One n b)   = n
sizeof (Two n b)   = n
sizeof (Three n b) = n

|| The error is raised here, so that inlining gives it the caller's position.
checked :: num -> num -> num
checked n i = entier i,             if integer i & 0 <= i < n
            = error (badindex n i), otherwise

badindex :: num -> num -> [char]
badindex n i = "an array's index must be an integer, not " ++ shownum i,                       if ~ integer i
             = "index " ++ shownum i ++ " is out of range for an array of size " ++ shownum n, otherwise

arraysize a = sizeof a

at a i = field (blockof a (k div 1024)) (k mod 1024)
         where k = checked (sizeof a) i

tabulate n f = assemble size (part f size),  if integer n & 0 <= n <= 2 ^ 30
             = error (badsize ++ shownum n), otherwise
               where
               size    = entier n
               badsize = "an array's size must be an integer from 0 to 2^30, not "

arrayof xs = gathered (blocks xs)
             where
             gathered (n, [b]) = One n b
             gathered (n, bs)  = upper n (blocks bs)
             upper n (m, [b])  = Two n b
             upper n (m, bs)   = Three n (pack bs)

|| The length of a list, and its elements in at least one block.
blocks :: [*] -> (num, [block *])
blocks xs = go 0 [] xs
            where
            go n done ys = seq b (next (n + # front) (b : done) (drop 1024 ys))
                           where
                           front = take 1024 ys
                           b     = pack front
            next n done [] = seq n (n, reverse done)
            next n done ys = seq n (go n done ys)

arraymap f a = assemble (sizeof a) lowest
               where lowest j = pack (map f (unpack (blockof a j)))

arraymap2 f a b = assemble (min2 (sizeof a) (sizeof b)) lowest
                  where lowest j = pack (map2 f (unpack (blockof a j)) (unpack (blockof b j)))

arraylist a = [x | j <- [0..blocksfor (sizeof a) - 1]; x <- unpack (blockof a j)]

arrayreduce f zero a = zero,               if arraysize a = 0
                     = go 0 (arraysize a), otherwise
                       where
                       go first 1     = at a first
                       go first count = both (go first half) (go (first + half) (count - half))
                                        where half = count div 2
                       both x y = seq x (seq y (f x y))

arrayseq a = seq (arrayreduce const undef a) a, if sizeof a > 0
           = a,                                 otherwise

arrayupdate changes a = flush (foldl save (begin newest a) changes)
arrayaccum f changes a = flush (foldl save (begin (evaluating (foldl f)) a) changes)

|| It takes an element and its changes.  The new element comes in a list of one, so that it may stay unevaluated.
reviser * ** == * -> [**] -> [*]

newest :: reviser * *
newest x [y]    = [y]
newest x (y:ys) = newest y ys

evaluating :: (* -> [**] -> *) -> reviser * **
evaluating f x ys = seq y [y]
                    where y = f x ys

|| Changes are saved up, the latest first, until there are as many as elements.  So the space is that of the array,
|| however many there are.
batch * ** ::= Batch num! num! [(num, **)]! (reviser * **)! (levels *)!    || size, room, changes

begin :: reviser * ** -> levels * -> batch * **
begin new a = Batch (sizeof a) (max2 8192 (sizeof a)) [] new a

save :: batch * ** -> (num, **) -> batch * **
save (Batch n room saved new a) (i, y)
    = seq k (added ((k, y) : saved))
      where
      k = checked n i
      added more = Batch n (room - 1) more new a, if room > 0
                 = begin new (revise new more a), otherwise

flush :: batch * ** -> levels *
flush (Batch n room saved new a) = revise new saved a

|| A block with no changes is shared.
revise :: reviser * ** -> [(num, **)] -> levels * -> levels *
revise new changes a = level a
                       where
                       level (One n b)   = One n (lowest b changes)
                       level (Two n b)   = Two n (middle b changes)
                       level (Three n b) = Three n (revised (evaluating middle) b (grouped (1024 * 1024) changes))
                       middle b some     = revised (evaluating lowest) b (grouped 1024 some)
                       lowest b some     = revised new b some

|| It reverses the list, and `bucket' turns it back.
grouped :: num -> [(num, *)] -> [(num, (num, *))]
grouped unit changes = foldl add [] changes
                       where add done (i, y) = seq high (seq low ((high, (low, y)) : done))
                                               where
                                               high = i div unit
                                               low  = i mod unit

revised :: reviser * ** -> block * -> [(num, **)] -> block *
revised new b changes = pack (go old (unpack (bucket (# old) changes)))
                        where
                        old = unpack b
                        go (x:xs) ([]:others)   = before [x] (go xs others)
                        go (x:xs) (some:others) = before (new x some) (go xs others)
                        go xs others            = []
                        before (x:none) rest = seq rest (x : rest)

showarray f a = enclosed "[|" "|]" (map f (arraylist a))
