{-# LANGUAGE CPP #-}
-- Prints JSON documents, and reads them back with list-of-successes parser combinators.
-- The argument is the number of documents.
module Main (main) where

import Data.Char (isDigit, ord)
import Data.List (foldl')
import System.Environment (getArgs)
#ifdef PAR
import Control.Parallel.Strategies (parBuffer, rseq, withStrategy)
#endif

type N = Int

data Json = Null | Flag Bool | Number N | Text String | Array [Json] | Object [(String, Json)] deriving Eq

type Parser a = String -> [(a, String)]

infixr 5 `alt`

succeed :: a -> Parser a
succeed x input = [(x, input)]

satisfy :: (Char -> Bool) -> Parser Char
satisfy ok (c : cs) | ok c = [(c, cs)]
satisfy _ _                = []

alt :: Parser a -> Parser a -> Parser a
alt p q input = p input ++ q input

bind :: Parser a -> (a -> Parser b) -> Parser b
bind p f input = [result | (x, rest) <- p input, result <- f x rest]

using :: Parser a -> (a -> b) -> Parser b
using p f = p `bind` (succeed . f)

andThen :: Parser a -> Parser b -> Parser (a, b)
andThen p q = p `bind` \x -> q `using` \y -> (x, y)

xthen :: Parser a -> Parser b -> Parser b
xthen p q = (p `andThen` q) `using` snd

thenx :: Parser a -> Parser b -> Parser a
thenx p q = (p `andThen` q) `using` fst

-- These take as much as they can, and give no shorter reading.
many, some :: Parser a -> Parser [a]
many p = take 1 . (some p `alt` succeed [])
some p = (p `andThen` many p) `using` cons

cons :: (a, [a]) -> [a]
cons (x, xs) = x : xs

string :: String -> Parser String
string []       = succeed []
string (c : cs) = (satisfy (== c) `andThen` string cs) `using` cons

symbol :: String -> Parser String
symbol s = string s `thenx` many (satisfy (== ' '))

between :: String -> Parser a -> String -> Parser [a]
between open p close = symbol open `xthen` (items `thenx` symbol close)
  where
    items = ((p `andThen` many (symbol "," `xthen` p)) `using` cons) `alt` succeed []

value :: Parser Json
value = (symbol "null" `using` const Null) `alt`
        (symbol "true" `using` const (Flag True)) `alt`
        (symbol "false" `using` const (Flag False)) `alt`
        (some (satisfy isDigit) `using` (Number . foldl' shift 0)) `alt`
        (quoted `using` Text) `alt`
        (between "[" value "]" `using` Array) `alt`
        (between "{" ((quoted `thenx` symbol ":") `andThen` value) "}" `using` Object)
  where
    shift n c = 10 * n + fromIntegral (ord c - ord '0')

quoted :: Parser String
quoted = string "\"" `xthen` (many (satisfy (/= '"')) `thenx` symbol "\"")

render :: Json -> String
render Null         = "null"
render (Flag True)  = "true"
render (Flag False) = "false"
render (Number n)   = show n
render (Text s)     = "\"" ++ s ++ "\""
render (Array xs)   = "[" ++ commas (map render xs) ++ "]"
render (Object kvs) = "{" ++ commas [render (Text k) ++ ": " ++ render v | (k, v) <- kvs] ++ "}"

commas :: [String] -> String
commas []       = []
commas [s]      = s
commas (s : ss) = s ++ ", " ++ commas ss

document :: N -> N -> Json
document 0 r = [Null, Flag (r `mod` 8 < 4), Number r, Text ("item " ++ show r)] !! fromIntegral (r `mod` 4)
document depth r
  | r `mod` 2 == 0 = Array parts
  | otherwise      = Object (zip ["id", "name", "tags", "owner", "size"] parts)
  where
    parts = [document (depth - 1) ((r * r + i * 7919) `mod` 100003) | i <- [0 .. 1 + r `mod` 4]]

total :: Json -> N
total (Number n)   = n
total (Text s)     = fromIntegral (length s)
total (Array xs)   = sum (map total xs)
total (Object kvs) = sum (map (total . snd) kvs)
total _            = 1

check :: N -> N
check i
  | parsed == original = total parsed
  | otherwise          = error "the document changed"
  where
    original = document 4 i
    parsed   = head [x | (x, []) <- value (render original)]

solve :: N -> N
#ifdef PAR
-- One spark for each document.
solve n = sum (withStrategy (parBuffer 64 rseq) (map check [1 .. n]))
#else
solve n = sum (map check [1 .. n])
#endif

main :: IO ()
main = getArgs >>= putStrLn . ("total " ++) . show . solve . read . head
