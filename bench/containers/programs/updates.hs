-- Inserts n pseudo-random keys into a map one at a time, looks up 2n, and
-- deletes half.  The argument is n.
-- The containers have no parallel operations, so -DPAR changes nothing.
module Main (main) where

import Data.List (foldl')
import qualified Data.Map.Strict as M
import System.Environment (getArgs)

scramble :: Int -> Int
scramble i = (x * x + i) `mod` 1000000007
  where
    x = (i * 48271 + 12345) `mod` 1000000007

result :: Int -> (Int, Int, Int)
result n = (M.size full, sum [M.findWithDefault 0 (key i) full | i <- [1 .. 2 * n]], M.size rest)
  where
    key i   = scramble i `mod` (4 * n)
    full    = foldl' add M.empty [1 .. n]
    rest    = foldl' cut full [1 .. n `div` 2]
    add m i = M.insert (key i) i m
    cut m i = M.delete (key (2 * i)) m

main :: IO ()
main = getArgs >>= print . result . read . head
