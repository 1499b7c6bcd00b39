|| Compresses pages of made-up text, first by a Lempel-Ziv dictionary and then
|| by a Huffman code, and checks that decoding gives the codes back.  The
|| argument is the number of pages.

bit     ::= Zero | One
huff    ::= Symbol num | Fork huff huff
trie    ::= Trie num [(char,trie)]        || a phrase's code, and its extensions
table * ::= Tip | Bin (table *) num * (table *)

randoms :: num -> [num]
randoms i = tl (iterate next (7919*i + 3))
            where
            next x = x * 48271 mod 2147483647

vocabulary :: [[char]]
vocabulary = ["the", "isle", "is", "full", "of", "noises", "sounds", "and", "sweet", "airs",
              "that", "give", "delight", "hurt", "not", "sometimes", "a", "thousand"]

page :: num -> [char]
page i = concat [vocabulary ! (r div 16 mod # vocabulary) ++ " " | r <- take 1500 (randoms i)]

|| The longest known phrase at the start of the text: its code, the rest of
|| the text, and the dictionary with that phrase extended by one letter.
longest :: num -> trie -> [char] -> (num,[char],trie)
longest fresh (Trie k kids) []    = (k, [], Trie k kids)
longest fresh (Trie k kids) (c:s)
    = descend [t | (d,t) <- kids; d = c]
      where
      descend []    = (k, c:s, Trie k ((c, Trie fresh []) : kids))
      descend (t:u) = (found, rest, Trie k ((c,grown) : [(d,v) | (d,v) <- kids; d ~= c]))
                      where
                      (found,rest,grown) = longest fresh t s

phrases :: [char] -> [num]
phrases = go 128 (Trie 0 [(c, Trie (code c) []) | c <- " abcdefghijklmnopqrstuvwxyz"])
          where
          go fresh t [] = []
          go fresh t s  = k : go (fresh+1) grown rest
                          where
                          (k,rest,grown) = longest fresh t s

insertwith :: (* -> * -> *) -> num -> * -> table * -> table *
insertwith f k v Tip           = Bin Tip k v Tip
insertwith f k v (Bin l j w r) = Bin (insertwith f k v l) j w r, if k < j
                               = Bin l j w (insertwith f k v r), if k > j
                               = Bin l j (f v w) r,              otherwise

find :: table * -> num -> *
find (Bin l j w r) k = find l k, if k < j
                     = find r k, if k > j
                     = w,        otherwise

items :: table * -> [(num,*)]
items Tip           = []
items (Bin l k v r) = items l ++ (k,v) : items r

|| Spreads codes that come in order, so that the tables stay shallow.
scatter :: num -> num
scatter k = k * 2654435 mod 8191

sortby :: (* -> num) -> [*] -> [*]
sortby key []  = []
sortby key [x] = [x]
sortby key xs  = join (sortby key (take half xs)) (sortby key (drop half xs))
                 where
                 half = # xs div 2
                 join [] bs         = bs
                 join as []         = as
                 join (a:as) (b:bs) = a : join as (b:bs), if key a <= key b
                                    = b : join (a:as) bs, otherwise

build :: [num] -> huff
build ks = combine (sortby fst [(n, Symbol k) | (k,n) <- items counts])
           where
           counts                   = foldl note Tip ks
           note t k                 = insertwith (+) k 1 t
           combine [(n,t)]          = t
           combine ((m,a):(n,b):ts) = combine (place (m+n, Fork a b) ts)
           place x []               = [x]
           place x (y:ys)           = x : y : ys,     if fst x < fst y
                                    = y : place x ys, otherwise

codes :: huff -> table [bit]
codes h = walk h [] Tip
          where
          walk (Symbol k) path t = insertwith const k (reverse path) t
          walk (Fork a b) path t = walk b (One:path) (walk a (Zero:path) t)

unpack :: huff -> [bit] -> [num]
unpack h bits = go h bits
                where
                go (Symbol k) bs        = k : go h bs
                go t []                 = []
                go (Fork a b) (Zero:bs) = go a bs
                go (Fork a b) (One:bs)  = go b bs

|| The length of a page in bits.
squeeze :: [char] -> num
squeeze text = # bits,                   if unpack h bits = ks
             = error "decoding differs", otherwise
               where
               ks   = map scatter (phrases text)
               h    = build ks
               bits = concat (map (find (codes h)) ks)

report :: num -> [char]
report n = show n ++ " pages in " ++ show (sum [squeeze (page i) | i <- [1..n]]) ++ " bits"

main :: [char]
main = report (numval ($*!1)) ++ "\n"
