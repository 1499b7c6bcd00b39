|| Finds the shortest routes across a hilly grid from several towns, by Dijkstra's algorithm.
|| The argument is the side of the grid.

place == (num, num)

|| A leftist heap.  Each node holds the length of its rightmost path.
heap * ::= Nil | Heap num * (heap *) (heap *)

rank :: heap * -> num
rank Nil            = 0
rank (Heap k x a b) = k

meld :: heap * -> heap * -> heap *
meld Nil h = h
meld h Nil = h
meld (Heap j x a b) (Heap k y c d) = node x a (meld b (Heap k y c d)), if x <= y
                                   = node y c (meld (Heap j x a b) d), otherwise

node :: * -> heap * -> heap * -> heap *
node x a b = Heap (rank b + 1) x a b, if rank a >= rank b
           = Heap (rank a + 1) x b a, otherwise

push :: heap * -> * -> heap *
push h x = meld (Heap 1 x Nil Nil) h

|| A set of positive numbers, which branches on their binary digits.
set ::= None | Fork bool set set

has :: set -> num -> bool
has None n            = False
has (Fork here l r) 1 = here
has (Fork here l r) n = has l (n div 2), if n mod 2 = 0
                      = has r (n div 2), otherwise

add :: set -> num -> set
add None n            = add (Fork False None None) n
add (Fork here l r) 1 = Fork True l r
add (Fork here l r) n = Fork here (add l (n div 2)) r, if n mod 2 = 0
                      = Fork here l (add r (n div 2)), otherwise

height :: place -> num
height (x, y) = (x * x * 31 + y * y * 17 + x * y * 7) mod 23

roads :: num -> place -> [(num, place)]
roads side (x, y) = [(1 + abs (height (x, y) - height (u, v)), (u, v))
                    | (u, v) <- [(x+1, y), (x-1, y), (x, y+1), (x, y-1)]; 0 <= u < side; 0 <= v < side]

|| The distance to every place, nearest first.
distances :: num -> place -> [num]
distances side start
  = search None (push Nil (0, start))
    where
    key (x, y) = 1 + x * side + y
    search seen Nil = []
    search seen (Heap k (d, p) a b)
      = search seen (meld a b),                                if has seen (key p)
      = d : search (add seen (key p)) (foldl push (meld a b) next), otherwise
        where
        next = [(d + w, q) | (w, q) <- roads side p; ~ has seen (key q)]

report :: num -> [char]
report side = "the best town is " ++ show (min totals) ++ " from everywhere, the worst " ++ show (max totals)
              where
              totals = [sum (distances side (i * 37 mod side, i * 61 mod side)) | i <- [1..16]]

main :: [char]
main = report (numval ($*!1)) ++ "\n"
