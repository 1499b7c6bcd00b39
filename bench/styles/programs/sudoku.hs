-- Makes sudoku puzzles by shuffling a full grid and rubbing out cells, and
-- solves them by pruning each cell's choices and guessing where they are
-- fewest.  The argument is the number of puzzles.
module Main (main) where

import Data.List (foldl')
import System.Environment (getArgs)

type Matrix a = [[a]]
type Grid     = Matrix Int  -- 0 is a blank
type Choices  = [Int]

digits :: [Int]
digits = [1 .. 9]

single :: [a] -> Bool
single [_] = True
single _   = False

chop :: Int -> [a] -> [[a]]
chop _ [] = []
chop n xs = take n xs : chop n (drop n xs)

-- Each of these three is its own inverse.
rows, cols, boxes :: Matrix a -> Matrix a
rows m          = m
cols [xs]       = [[x] | x <- xs]
cols (xs : xss) = zipWith (:) xs (cols xss)
boxes m         = map concat (concat (map cols (chop 3 (map (chop 3) m))))

options :: Grid -> Matrix Choices
options = map (map choice)
  where
    choice 0 = digits
    choice d = [d]

-- Strikes the settled digits of a group out of its other cells.
reduce :: [Choices] -> [Choices]
reduce group = map strike group
  where
    settled = [d | [d] <- group]
    strike ds
      | single ds = ds
      | otherwise = [d | d <- ds, d `notElem` settled]

prune :: Matrix Choices -> Matrix Choices
prune = by boxes . by cols . by rows
  where
    by f = f . map reduce . f

distinct :: [Int] -> Bool
distinct []       = True
distinct (x : xs) = x `notElem` xs && distinct xs

safe :: Matrix Choices -> Bool
safe m = all ok (rows m) && all ok (cols m) && all ok (boxes m)
  where
    ok group = distinct [d | [d] <- group]

-- Tries each choice of the first cell that has the fewest.
expand :: Matrix Choices -> [Matrix Choices]
expand m = [above ++ [left ++ [c] : right] ++ below | c <- cs]
  where
    fewest               = minimum [length ds | ds <- concat m, not (single ds)]
    best ds              = length ds == fewest
    (above, row : below) = span (not . any best) m
    (left, cs : right)   = span (not . best) row

search :: Matrix Choices -> [Grid]
search m
  | any (any null) p || not (safe p) = []
  | all (all single) p               = [map (map head) p]
  | otherwise                        = concat (map search (expand p))
  where
    p = prune m

randoms :: Int -> [Int]
randoms i = tail (iterate next (7919 * i + 13))
  where
    next x = x * 48271 `mod` 2147483647

shuffle :: [Int] -> [a] -> [a]
shuffle _ []        = []
shuffle (r : rs) xs = xs !! k : shuffle rs (take k xs ++ drop (k + 1) xs)
  where
    k = r `mod` length xs

puzzle :: Int -> Grid
puzzle i = chop 9 (zipWith rub (drop 9 rs) full)
  where
    rs    = randoms i
    names = shuffle rs digits
    full  = [names !! ((3 * r + r `div` 3 + c) `mod` 9) | r <- [0 .. 8], c <- [0 .. 8]]
    rub r d
      | r `mod` 100 < 42 = d
      | otherwise        = 0

report :: Int -> String
report n = show n ++ " puzzles, checksum " ++ show (foldl' mix 0 (concat (concat answers)))
  where
    answers   = [head (search (options (puzzle i))) | i <- [1 .. n]]
    mix acc d = (acc * 31 + d) `mod` 1000000007

main :: IO ()
main = getArgs >>= putStrLn . report . read . head
