-- Counts n pseudo-random words, of which a few are common and most are rare.
-- The argument is n.
-- The containers have no parallel operations, so -DPAR changes nothing.
module Main (main) where

import qualified Data.Map.Strict as M
import System.Environment (getArgs)

scramble :: Int -> Int
scramble i = (x * x + i) `mod` 1000000007
  where
    x = (i * 48271 + 12345) `mod` 1000000007

word :: Int -> String
word i = spell (scramble i `mod` 50000 `div` (1 + i `mod` 97) + 700)
  where
    spell 0 = []
    spell k = toEnum (97 + k `mod` 13) : spell (k `div` 13)

result :: Int -> (Int, (Int, String))
result n = (M.size counts, maximum [(c, w) | (w, c) <- M.toList counts])
  where
    counts = M.fromListWith (+) [(word i, 1) | i <- [1 .. n]]

main :: IO ()
main = getArgs >>= print . result . read . head
