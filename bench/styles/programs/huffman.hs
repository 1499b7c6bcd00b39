-- Compresses pages of made-up text, first by a Lempel-Ziv dictionary and then
-- by a Huffman code, and checks that decoding gives the codes back.  The
-- argument is the number of pages.
module Main (main) where

import Data.Char (ord)
import Data.List (foldl')
import System.Environment (getArgs)

data Bit     = Zero | One
data Huff    = Symbol Int | Fork Huff Huff
data Trie    = Trie Int [(Char, Trie)]  -- a phrase's code, and its extensions
data Table a = Tip | Bin (Table a) Int a (Table a)

randoms :: Int -> [Int]
randoms i = tail (iterate next (7919 * i + 3))
  where
    next x = x * 48271 `mod` 2147483647

vocabulary :: [String]
vocabulary = ["the", "isle", "is", "full", "of", "noises", "sounds", "and", "sweet", "airs",
              "that", "give", "delight", "hurt", "not", "sometimes", "a", "thousand"]

page :: Int -> String
page i = concat [vocabulary !! (r `div` 16 `mod` length vocabulary) ++ " " | r <- take 1500 (randoms i)]

-- The longest known phrase at the start of the text: its code, the rest of
-- the text, and the dictionary with that phrase extended by one letter.
longest :: Int -> Trie -> String -> (Int, String, Trie)
longest _ (Trie k kids) []          = (k, [], Trie k kids)
longest fresh (Trie k kids) (c : s) = descend [t | (d, t) <- kids, d == c]
  where
    descend []      = (k, c : s, Trie k ((c, Trie fresh []) : kids))
    descend (t : _) = (found, rest, Trie k ((c, grown) : [(d, v) | (d, v) <- kids, d /= c]))
      where
        (found, rest, grown) = longest fresh t s

phrases :: String -> [Int]
phrases = go 128 (Trie 0 [(c, Trie (ord c) []) | c <- " abcdefghijklmnopqrstuvwxyz"])
  where
    go _ _ []    = []
    go fresh t s = k : go (fresh + 1) grown rest
      where
        (k, rest, grown) = longest fresh t s

insertWith :: (a -> a -> a) -> Int -> a -> Table a -> Table a
insertWith _ k v Tip = Bin Tip k v Tip
insertWith f k v (Bin l j w r)
  | k < j     = Bin (insertWith f k v l) j w r
  | k > j     = Bin l j w (insertWith f k v r)
  | otherwise = Bin l j (f v w) r

find :: Table a -> Int -> a
find (Bin l j w r) k
  | k < j     = find l k
  | k > j     = find r k
  | otherwise = w

items :: Table a -> [(Int, a)]
items Tip           = []
items (Bin l k v r) = items l ++ (k, v) : items r

-- Spreads codes that come in order, so that the tables stay shallow.
scatter :: Int -> Int
scatter k = k * 2654435 `mod` 8191

sortBy :: (a -> Int) -> [a] -> [a]
sortBy _ []   = []
sortBy _ [x]  = [x]
sortBy key xs = join (sortBy key (take half xs)) (sortBy key (drop half xs))
  where
    half = length xs `div` 2
    join [] bs = bs
    join as [] = as
    join (a : as) (b : bs)
      | key a <= key b = a : join as (b : bs)
      | otherwise      = b : join (a : as) bs

build :: [Int] -> Huff
build ks = combine (sortBy fst [(n, Symbol k) | (k, n) <- items counts])
  where
    counts                         = foldl' note Tip ks
    note t k                       = insertWith (+) k 1 t
    combine [(_, t)]               = t
    combine ((m, a) : (n, b) : ts) = combine (place (m + n, Fork a b) ts)
    place x [] = [x]
    place x (y : ys)
      | fst x < fst y = x : y : ys
      | otherwise     = y : place x ys

codes :: Huff -> Table [Bit]
codes h = walk h [] Tip
  where
    walk (Symbol k) path t = insertWith const k (reverse path) t
    walk (Fork a b) path t = walk b (One : path) (walk a (Zero : path) t)

unpack :: Huff -> [Bit] -> [Int]
unpack h bits = go h bits
  where
    go (Symbol k) bs          = k : go h bs
    go _ []                   = []
    go (Fork a _) (Zero : bs) = go a bs
    go (Fork _ b) (One : bs)  = go b bs

-- The length of a page in bits.
squeeze :: String -> Int
squeeze text
  | unpack h bits == ks = length bits
  | otherwise           = error "decoding differs"
  where
    ks   = map scatter (phrases text)
    h    = build ks
    bits = concat (map (find (codes h)) ks)

report :: Int -> String
report n = show n ++ " pages in " ++ show (sum [squeeze (page i) | i <- [1 .. n]]) ++ " bits"

main :: IO ()
main = getArgs >>= putStrLn . report . read . head
