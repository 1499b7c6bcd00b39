|| %include <synch>: lets two consumers of one value keep in step, so that a list
|| which both read is never all in memory (book 23.4.3).  Spark one of them with
|| `par', from <parallel>.  Neither function changes a result.

%export synch synchlist

|| Gives two copies of a value, which is evaluated once both are wanted,
|| or once it is clear that the second consumer cannot come.
synch :: * -> (*,*)
synch x = (y, y)
          where y = seq (prim_meet 1 x) x

|| Gives two copies of a list.  Neither is read far ahead of the other.
synchlist :: [*] -> ([*],[*])
synchlist xs = (ys, ys)
               where ys = gated xs

|| The list, with a gate before each stretch of 64 cells.
gated :: [*] -> [*]
gated xs = seq (prim_meet 64 xs) (stretch 64 xs)

stretch :: num -> [*] -> [*]
stretch n []     = []
stretch n (x:xs) = x : gated xs,              if n = 1
                 = seq m (x : stretch m xs),  otherwise
                   where m = n - 1
