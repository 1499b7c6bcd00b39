-- Takes 40 steps of a stencil round a ring of n cells, summing the array after
-- each.  The argument is n.
-- The containers have no parallel operations, so -DPAR changes nothing.
module Main (main) where

import Data.Array
import Data.List (foldl')
import System.Environment (getArgs)

scramble :: Int -> Int
scramble i = (x * x + i) `mod` 1000000007
  where
    x = (i * 48271 + 12345) `mod` 1000000007

tabulate :: Int -> (Int -> a) -> Array Int a
tabulate n f = listArray (0, n - 1) (map f [0 .. n - 1])

step :: Array Int Int -> Array Int Int
step a = tabulate n cell
  where
    n      = length a
    cell i = scramble (a ! ((i + n - 1) `mod` n) + a ! i + a ! ((i + 1) `mod` n)) `mod` 1000

result :: Int -> Int
result n = sum (map (foldl' (+) 0) (take 40 (iterate step (tabulate n id))))

main :: IO ()
main = getArgs >>= print . result . read . head
