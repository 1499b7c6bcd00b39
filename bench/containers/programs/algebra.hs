-- Builds two maps from n pairs each, and puts them through ten rounds of
-- union, intersection, difference and filtering.  The argument is n.
-- The containers have no parallel operations, so -DPAR changes nothing.
module Main (main) where

import Data.List (foldl')
import qualified Data.Map.Strict as M
import System.Environment (getArgs)

scramble :: Int -> Int
scramble i = (x * x + i) `mod` 1000000007
  where
    x = (i * 48271 + 12345) `mod` 1000000007

table :: Int -> Int -> M.Map Int Int
table n from = M.fromList [(scramble i `mod` (3 * n), i) | i <- [from .. from + n - 1]]

step :: M.Map Int Int -> M.Map Int Int -> Int -> M.Map Int Int
step b a r = M.union (M.difference whole gone) (M.intersectionWith (-) gone a)
  where
    whole     = M.unionWith (+) a b
    gone      = M.filterWithKey third whole
    third k v = (k + v + r) `mod` 3 == 0

result :: Int -> (Int, Int)
result n = (M.size m, M.foldl' (+) 0 m)
  where
    m = foldl' (step (table n n)) (table n 0) [1 .. 10]

main :: IO ()
main = getArgs >>= print . result . read . head
