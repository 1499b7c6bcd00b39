{-# LANGUAGE CPP #-}
-- Finds the shortest routes across a hilly grid from several towns, by Dijkstra's algorithm.
-- The argument is the side of the grid.
module Main (main) where

import Data.List (foldl')
import System.Environment (getArgs)
#ifdef PAR
import Control.Parallel.Strategies (parList, rseq, withStrategy)
#endif

type N = Int

type Place = (N, N)

-- A leftist heap.  Each node holds the length of its rightmost path.
data Heap a = Nil | Heap N a (Heap a) (Heap a)

rank :: Heap a -> N
rank Nil            = 0
rank (Heap k _ _ _) = k

meld :: Ord a => Heap a -> Heap a -> Heap a
meld Nil h = h
meld h Nil = h
meld (Heap j x a b) (Heap k y c d)
  | x <= y    = node x a (meld b (Heap k y c d))
  | otherwise = node y c (meld (Heap j x a b) d)

node :: a -> Heap a -> Heap a -> Heap a
node x a b
  | rank a >= rank b = Heap (rank b + 1) x a b
  | otherwise        = Heap (rank a + 1) x b a

push :: Ord a => Heap a -> a -> Heap a
push h x = meld (Heap 1 x Nil Nil) h

-- A set of positive numbers, which branches on their binary digits.
data Set = None | Fork Bool Set Set

has :: Set -> N -> Bool
has None _            = False
has (Fork here _ _) 1 = here
has (Fork _ l r) n
  | n `mod` 2 == 0 = has l (n `div` 2)
  | otherwise      = has r (n `div` 2)

add :: Set -> N -> Set
add None n         = add (Fork False None None) n
add (Fork _ l r) 1 = Fork True l r
add (Fork here l r) n
  | n `mod` 2 == 0 = Fork here (add l (n `div` 2)) r
  | otherwise      = Fork here l (add r (n `div` 2))

height :: Place -> N
height (x, y) = (x * x * 31 + y * y * 17 + x * y * 7) `mod` 23

roads :: N -> Place -> [(N, Place)]
roads side (x, y) = [ (1 + abs (height (x, y) - height (u, v)), (u, v))
                    | (u, v) <- [(x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)]
                    , 0 <= u && u < side, 0 <= v && v < side ]

-- The distance to every place, nearest first.
distances :: N -> Place -> [N]
distances side start = search None (push Nil (0, start))
  where
    key (x, y) = 1 + x * side + y
    search _ Nil = []
    search seen (Heap _ (d, p) a b)
      | has seen (key p) = search seen (meld a b)
      | otherwise        = d : search (add seen (key p)) (foldl' push (meld a b) next)
      where
        next = [(d + w, q) | (w, q) <- roads side p, not (has seen (key q))]

spread :: [N] -> [N]
#ifdef PAR
-- One spark for each town.
spread = withStrategy (parList rseq)
#else
spread = id
#endif

report :: N -> String
report side = "the best town is " ++ show (minimum totals) ++ " from everywhere, the worst " ++ show (maximum totals)
  where
    totals = spread [sum (distances side (i * 37 `mod` side, i * 61 `mod` side)) | i <- [1 .. 16]]

main :: IO ()
main = getArgs >>= putStrLn . report . read . head
