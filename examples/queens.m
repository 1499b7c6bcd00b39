|| Counts the ways to place n queens on an n by n board, and draws the first.
||
||     ariel run examples/queens.m 11 --stats
||
|| Nothing here mentions parallelism.  Counting needs every branch of the search,
|| so idle workers may take any of them.

board == [num]    || the column of the queen on each row

queens :: num -> [board]
queens n = extend n []
           where
           extend 0 b    = [b]
           extend rows b = concat [extend (rows - 1) (q : b) | q <- [1..n]; safe q 1 b]

safe :: num -> num -> board -> bool
safe q d []      = True
safe q d (c : b) = q ~= c & abs (q - c) ~= d & safe q (d + 1) b

draw :: board -> [char]
draw b = lay [concat (rep (q - 1) " ." ++ [" Q"] ++ rep (# b - q) " .") | q <- b]

size :: num
size = hd (map numval (tl $*) ++ [8])

main :: [char]
main = show (# queens size) ++ " solutions\n" ++ concat (map draw (take 1 (queens size)))
