-- Adds n pseudo-random weights into 1,000 bins.  The argument is n.
-- The containers have no parallel operations, so -DPAR changes nothing.
module Main (main) where

import Data.Array
import System.Environment (getArgs)

scramble :: Int -> Int
scramble i = (x * x + i) `mod` 1000000007
  where
    x = (i * 48271 + 12345) `mod` 1000000007

result :: Int -> (Int, Int)
result n = (minimum bins, maximum bins)
  where
    bins = accumArray (+) 0 (0, 999) [(scramble i `mod` 1000, i `mod` 7) | i <- [1 .. n]]

main :: IO ()
main = getArgs >>= print . result . read . head
