-- Parses regular expressions, and matches them against random words in two
-- ways: by derivatives, and by backtracking with continuations.  The argument
-- is the number of words.
module Main (main) where

import Data.Char (chr, ord)
import Data.List (foldl')
import Prelude hiding (either, sequence)
import System.Environment (getArgs)

data Regex = Never | Empty | Range Char Char | Seq Regex Regex | Alt Regex Regex | Star Regex
  deriving (Eq)

patterns :: [String]
patterns = ["(a|b|c|d)*abb(a|b|c|d)*",
            ".*a.b.c.*",
            "([a-c]+d)*[a-c]*",
            "(ab|ba|c|d|aa|bb)*a?",
            ".*(abc|bcd|cda)+.?.?",
            "[a-d]*(a[b-d]*a[b-d]*)+"]

-- Each parser gives an expression and the rest of its input.
alternatives, sequence, repeated, atom :: String -> (Regex, String)
alternatives s = more (sequence s)
  where
    more (r, '|' : t) = let (q, u) = alternatives t in (Alt r q, u)
    more done         = done

sequence s
  | null s || head s `elem` "|)" = (Empty, s)
  | otherwise                    = (follow r q, u)
  where
    (r, t) = repeated s
    (q, u) = sequence t

repeated s = suffix (atom s)
  where
    suffix (r, '*' : t) = suffix (Star r, t)
    suffix (r, '+' : t) = suffix (Seq r (Star r), t)
    suffix (r, '?' : t) = suffix (Alt r Empty, t)
    suffix done         = done

atom ('(' : s)                     = let (r, t) = alternatives s in (r, tail t)
atom ('[' : a : '-' : b : ']' : s) = (Range a b, s)
atom ('.' : s)                     = (Range 'a' 'z', s)
atom (c : s)                       = (Range c c, s)

parse :: String -> Regex
parse = fst . alternatives

-- Constructors that simplify, so that derivatives stay small.
follow, either :: Regex -> Regex -> Regex
follow Never _ = Never
follow Empty r = r
follow r Empty = r
follow r q     = Seq r q

either Never r     = r
either r Never     = r
either (Alt p q) r = either p (either q r)
either r q
  | among r q = q
  | otherwise = Alt r q

among :: Regex -> Regex -> Bool
among r (Alt p q) = r == p || among r q
among r q         = r == q

nullable :: Regex -> Bool
nullable Never       = False
nullable Empty       = True
nullable (Range _ _) = False
nullable (Seq r q)   = nullable r && nullable q
nullable (Alt r q)   = nullable r || nullable q
nullable (Star _)    = True

derive :: Regex -> Char -> Regex
derive Never _ = Never
derive Empty _ = Never
derive (Range a b) c
  | a <= c && c <= b = Empty
  | otherwise        = Never
derive (Seq r q) c
  | nullable r = either (follow (derive r c) q) (derive q c)
  | otherwise  = follow (derive r c) q
derive (Alt r q) c = either (derive r c) (derive q c)
derive (Star r) c  = follow (derive r c) (Star r)

accepts :: Regex -> String -> Bool
accepts r w = nullable (foldl' derive r w)

-- Whether some prefix matches, and leaves a rest that k accepts.
try :: Regex -> (String -> Bool) -> String -> Bool
try Never _ _             = False
try Empty k s             = k s
try (Range _ _) _ []      = False
try (Range a b) k (c : s) = a <= c && c <= b && k s
try (Seq r q) k s         = try r (try q k) s
try (Alt r q) k s         = try r k s || try q k s
try (Star r) k s          = try r (try (Star r) k) s || k s

backtracks :: Regex -> String -> Bool
backtracks r = try r null

word :: Int -> String
word i = [chr (ord 'a' + x `div` 1024 `mod` 4) | x <- take (10 + i `mod` 30) (tail (iterate next (7919 * i + 1)))]
  where
    next x = x * 48271 `mod` 2147483647

report :: Int -> [String]
report n = [p ++ " " ++ show (count (accepts r)) ++ " " ++ show (count (backtracks r)) | p <- patterns, let r = parse p]
  where
    count test = length [i | i <- [1 .. n], test (word i)]

main :: IO ()
main = getArgs >>= putStr . unlines . report . read . head
