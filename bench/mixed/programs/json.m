|| Prints JSON documents, and reads them back with list-of-successes parser combinators.
|| The argument is the number of documents.

json ::= Null | Flag bool | Number num | Text [char] | Array [json] | Object [([char], json)]

parser * == [char] -> [(*, [char])]

succeed :: * -> parser *
succeed x input = [(x, input)]

satisfy :: (char -> bool) -> parser char
satisfy ok (c:cs) = [(c, cs)], if ok c
satisfy ok input  = []

alt :: parser * -> parser * -> parser *
alt p q input = p input ++ q input

bind :: parser * -> (* -> parser **) -> parser **
bind p f input = [result | (x, rest) <- p input; result <- f x rest]

using :: parser * -> (* -> **) -> parser **
using p f = p $bind (succeed . f)

then :: parser * -> parser ** -> parser (*, **)
then p q = p $bind pair
           where
           pair x    = q $using tuple x
           tuple x y = (x, y)

xthen :: parser * -> parser ** -> parser **
xthen p q = (p $then q) $using snd

thenx :: parser * -> parser ** -> parser *
thenx p q = (p $then q) $using fst

|| These take as much as they can, and give no shorter reading.
many, some :: parser * -> parser [*]
many p = take 1 . (some p $alt succeed [])
some p = (p $then many p) $using cons

cons :: (*, [*]) -> [*]
cons (x, xs) = x : xs

string :: [char] -> parser [char]
string []     = succeed []
string (c:cs) = (satisfy (= c) $then string cs) $using cons

symbol :: [char] -> parser [char]
symbol s = string s $thenx many (satisfy (= ' '))

between :: [char] -> parser * -> [char] -> parser [*]
between open p close = symbol open $xthen (items $thenx symbol close)
                       where
                       items = ((p $then many (symbol "," $xthen p)) $using cons) $alt succeed []

value :: parser json
value = (symbol "null" $using const Null) $alt
        (symbol "true" $using const (Flag True)) $alt
        (symbol "false" $using const (Flag False)) $alt
        (some (satisfy digit) $using (Number . foldl shift 0)) $alt
        (quoted $using Text) $alt
        (between "[" value "]" $using Array) $alt
        (between "{" ((quoted $thenx symbol ":") $then value) "}" $using Object)
        where
        shift n c = 10 * n + code c - code '0'

quoted :: parser [char]
quoted = string "\"" $xthen (many (satisfy (~= '"')) $thenx symbol "\"")

render :: json -> [char]
render Null         = "null"
render (Flag True)  = "true"
render (Flag False) = "false"
render (Number n)   = show n
render (Text s)     = "\"" ++ s ++ "\""
render (Array xs)   = "[" ++ commas (map render xs) ++ "]"
render (Object kvs) = "{" ++ commas [render (Text k) ++ ": " ++ render v | (k, v) <- kvs] ++ "}"

commas :: [[char]] -> [char]
commas []     = []
commas [s]    = s
commas (s:ss) = s ++ ", " ++ commas ss

document :: num -> num -> json
document 0 r = [Null, Flag (r mod 8 < 4), Number r, Text ("item " ++ show r)] ! (r mod 4)
document depth r = Array parts,                                               if r mod 2 = 0
                 = Object (zip2 ["id", "name", "tags", "owner", "size"] parts), otherwise
                   where
                   parts = [document (depth - 1) ((r * r + i * 7919) mod 100003) | i <- [0..1 + r mod 4]]

total :: json -> num
total (Number n)   = n
total (Text s)     = # s
total (Array xs)   = sum (map total xs)
total (Object kvs) = sum (map (total . snd) kvs)
total other        = 1

check :: num -> num
check i = total parsed, if parsed = original
        = error "the document changed", otherwise
          where
          original = document 4 i
          parsed   = hd [x | (x, []) <- value (render original)]

main :: [char]
main = "total " ++ show (sum (map check [1..numval ($*!1)])) ++ "\n"
