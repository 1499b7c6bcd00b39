-- Dijkstra's shortest paths in a pseudo-random graph, with a set as the queue
-- and a map of distances.  The argument is the number of vertices.
-- The containers have no parallel operations, so -DPAR changes nothing.
module Main (main) where

import Data.List (foldl')
import qualified Data.Map.Strict as M
import qualified Data.Set as S
import System.Environment (getArgs)

scramble :: Int -> Int
scramble i = (x * x + i) `mod` 1000000007
  where
    x = (i * 48271 + 12345) `mod` 1000000007

search :: Int -> S.Set (Int, Int) -> M.Map Int Int -> M.Map Int Int
search n queue known
  | S.null queue     = known
  | M.member v known = search n rest known
  | otherwise        = search n (foldl' reach rest [0 .. 3]) settled
  where
    (d, v)  = S.findMin queue
    rest    = S.delete (d, v) queue
    settled = M.insert v d known
    reach q j
      | M.member w known = q
      | otherwise        = S.insert (d + 1 + r `mod` 100, w) q
      where
        r = scramble (4 * v + j)
        w = r `div` 100 `mod` n

result :: Int -> (Int, Int)
result n = (M.size known, sum (M.elems known))
  where
    known = search n (S.singleton (0, 0)) M.empty

main :: IO ()
main = getArgs >>= print . result . read . head
