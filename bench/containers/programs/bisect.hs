-- Makes 5n binary searches in a sorted array of n numbers.  The argument is n.
-- The containers have no parallel operations, so -DPAR changes nothing.
module Main (main) where

import Data.Array
import System.Environment (getArgs)

scramble :: Int -> Int
scramble i = (x * x + i) `mod` 1000000007
  where
    x = (i * 48271 + 12345) `mod` 1000000007

-- The number of elements that are below x.
rank :: Array Int Int -> Int -> Int
rank a x = go 0 (length a)
  where
    go low high
      | low == high    = low
      | a ! middle < x = go (middle + 1) high
      | otherwise      = go low middle
      where
        middle = (low + high) `div` 2

result :: Int -> Int
result n = sum [rank a (scramble i `mod` (10 * n)) | i <- [1 .. 5 * n]]
  where
    a = listArray (0, n - 1) [10 * i + scramble i `mod` 10 | i <- [0 .. n - 1]]

main :: IO ()
main = getArgs >>= print . result . read . head
