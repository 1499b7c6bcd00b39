-- Writes a pseudo-random text, fills it into lines, and counts its words.
-- The argument is the number of paragraphs.
-- The time goes into one table, built in order, so -DPAR changes nothing.
module Main (main) where

import Data.Char (chr, isAsciiLower, isAsciiUpper, ord)
import Data.List (foldl')
import System.Environment (getArgs)

type N = Int

randoms :: N -> [N]
randoms seed = map (`div` 256) (tail (iterate next seed))
  where
    next x = (x * 1103515245 + 12345) `mod` 2147483648

syllables :: [String]
syllables = ["ar", "i", "el", "mi", "ran", "da", "pros", "pe", "ro", "cal", "ban", "the"]

coin :: N -> String
coin r
  | r `mod` 5 < 2 = syllables !! fromIntegral (r `mod` 12)
  | otherwise     = syllables !! fromIntegral (r `mod` 12) ++ coin (r `div` 60)

sentence :: N -> String
sentence seed = capital (unwords (map coin (take (fromIntegral (4 + seed `mod` 9)) (randoms seed)))) ++ "."

paragraph :: N -> String
paragraph i = unwords (map sentence (take 10 (randoms i)))

capital, lower :: String -> String
capital (c : cs) = chr (ord c - 32) : cs
capital []       = error "no word"
lower = map small
  where
    small c
      | isAsciiUpper c = chr (ord c + 32)
      | otherwise      = c

letter :: Char -> Bool
letter c = isAsciiLower c || isAsciiUpper c

-- The longest runs of characters that pass the test.
runs :: (Char -> Bool) -> String -> [String]
runs ok text
  | null rest = []
  | otherwise = takeWhile ok rest : runs ok (dropWhile ok rest)
  where
    rest = dropWhile (not . ok) text

fill :: Int -> [String] -> [String]
fill _ []     = []
fill width ws = unwords (take n ws) : fill width (drop n ws)
  where
    n = maximum [1, length (takeWhile (<= width + 1) (tail (scanl (+) 0 [length w + 1 | w <- ws])))]

data Tally = Empty | Entry Tally String N Tally

count :: Tally -> String -> Tally
count Empty w = Entry Empty w 1 Empty
count (Entry l v n r) w
  | w < v     = l' `seq` Entry l' v n r
  | w > v     = r' `seq` Entry l v n r'
  | otherwise = n' `seq` Entry l v n' r
  where
    l' = count l w
    r' = count r w
    n' = n + 1

entries :: Tally -> [(N, String)]
entries Empty           = []
entries (Entry l w n r) = entries l ++ (n, w) : entries r

report :: N -> String
report n = show (length table) ++ " different words of " ++ show (sum (map fst table)) ++
           ", most often " ++ snd (maximum table)
  where
    text  = concat [unlines (fill 60 (runs (/= ' ') (paragraph i))) | i <- [1 .. n]]
    table = entries (foldl' count Empty (map lower (runs letter text)))

main :: IO ()
main = getArgs >>= putStrLn . report . read . head
