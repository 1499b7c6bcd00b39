|| Makes sudoku puzzles by shuffling a full grid and rubbing out cells, and
|| solves them by pruning each cell's choices and guessing where they are
|| fewest.  The argument is the number of puzzles.

matrix * == [[*]]
grid     == matrix num      || 0 is a blank
choices  == [num]

digits :: [num]
digits = [1..9]

all, any :: (* -> bool) -> [*] -> bool
all p = and . map p
any p = or . map p

single :: [*] -> bool
single [x] = True
single xs  = False

chop :: num -> [*] -> [[*]]
chop n [] = []
chop n xs = take n xs : chop n (drop n xs)

span :: (* -> bool) -> [*] -> ([*],[*])
span p []     = ([],[])
span p (x:xs) = (x:ys, zs),  if p x
              = ([], x:xs),  otherwise
                where
                (ys,zs) = span p xs

|| Each of these three is its own inverse.
rows, cols, boxes :: matrix * -> matrix *
rows m        = m
cols [xs]     = [[x] | x <- xs]
cols (xs:xss) = map2 (:) xs (cols xss)
boxes m       = map concat (concat (map cols (chop 3 (map (chop 3) m))))

options :: grid -> matrix choices
options = map (map choice)
          where
          choice 0 = digits
          choice d = [d]

|| Strikes the settled digits of a group out of its other cells.
reduce :: [choices] -> [choices]
reduce group = map strike group
               where
               settled   = [d | [d] <- group]
               strike ds = ds,                                if single ds
                         = [d | d <- ds; ~ member settled d], otherwise

prune :: matrix choices -> matrix choices
prune = by boxes . by cols . by rows
        where
        by f = f . map reduce . f

distinct :: [num] -> bool
distinct []     = True
distinct (x:xs) = ~ member xs x & distinct xs

safe :: matrix choices -> bool
safe m = all ok (rows m) & all ok (cols m) & all ok (boxes m)
         where
         ok group = distinct [d | [d] <- group]

|| Tries each choice of the first cell that has the fewest.
expand :: matrix choices -> [matrix choices]
expand m = [above ++ [left ++ [c] : right] ++ below | c <- cs]
           where
           fewest             = min [# ds | ds <- concat m; ~ single ds]
           best ds            = # ds = fewest
           (above, row:below) = span ((~) . any best) m
           (left, cs:right)   = span ((~) . best) row

search :: matrix choices -> [grid]
search m = [],                             if any (any (= [])) p \/ ~ safe p
         = [map (map hd) p],               if all (all single) p
         = concat (map search (expand p)), otherwise
           where
           p = prune m

randoms :: num -> [num]
randoms i = tl (iterate next (7919*i + 13))
            where
            next x = x * 48271 mod 2147483647

shuffle :: [num] -> [*] -> [*]
shuffle rs []     = []
shuffle (r:rs) xs = xs!k : shuffle rs (take k xs ++ drop (k+1) xs)
                    where
                    k = r mod # xs

puzzle :: num -> grid
puzzle i = chop 9 (map2 rub (drop 9 rs) full)
           where
           rs      = randoms i
           names   = shuffle rs digits
           full    = [names ! ((3*r + r div 3 + c) mod 9) | r <- [0..8]; c <- [0..8]]
           rub r d = d, if r mod 100 < 42
                   = 0, otherwise

report :: num -> [char]
report n = show n ++ " puzzles, checksum " ++ show (foldl mix 0 (concat (concat answers)))
           where
           answers   = [hd (search (options (puzzle i))) | i <- [1..n]]
           mix acc d = (acc*31 + d) mod 1000000007

main :: [char]
main = report (numval ($*!1)) ++ "\n"
