-- The longest common subsequence of two texts, by a lazy table that is defined
-- in terms of itself.  The argument is their length.
-- The containers have no parallel operations, so -DPAR changes nothing.
module Main (main) where

import Data.Array
import System.Environment (getArgs)

scramble :: Int -> Int
scramble i = (x * x + i) `mod` 1000000007
  where
    x = (i * 48271 + 12345) `mod` 1000000007

tabulate :: Int -> (Int -> a) -> Array Int a
tabulate n f = listArray (0, n - 1) (map f [0 .. n - 1])

result :: Int -> Int
result n = table ! (side * side - 1)
  where
    side  = n + 1
    a     = listArray (0, n) [scramble i `mod` 4 | i <- [0 .. n]]
    b     = listArray (0, n) [scramble (n + i) `mod` 4 | i <- [1 .. side]]
    table = tabulate (side * side) cell
    cell k
      | i == 0 || j == 0 = 0
      | a ! i == b ! j   = table ! (k - side - 1) + 1
      | otherwise        = max (table ! (k - side)) (table ! (k - 1))
      where
        i = k `div` side
        j = k `mod` side

main :: IO ()
main = getArgs >>= print . result . read . head
