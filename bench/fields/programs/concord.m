|| Builds an inverted index of a library of generated documents, and answers
|| some queries from it, ranked by tf-idf.  The argument is the number of
|| documents.

word     == [char]
posting  == (num,num)              || a document, and how often it has the word
entry    == (word,[posting])
concordance == [entry]             || in alphabetical order

|| The library.

randoms :: num -> [num]
randoms seed = tl (tl (iterate next (seed * 9973 + 17)))
               where
               next x = x * 48271 mod 2147483647

syllables, endings :: [word]
syllables = ["ba", "cor", "del", "fen", "gal", "hum", "lin", "mar", "nol", "pet", "ron", "tav"]
endings   = ["", "", "", "s", "ing", "ed", "ly", "ness", "ers"]

root :: num -> word
root k = syllables ! k,                            if k < 12
       = root (k div 12) ++ syllables ! (k mod 12), otherwise

|| A few words are common, and most are rare.
pick :: num -> num -> word
pick a b = stopwords ! (b mod #stopwords),                        if a mod 4 = 0
         = root (12 + a mod (1 + b mod 300)) ++ endings ! (a mod 9), otherwise

sentence :: [num] -> ([char],[num])
sentence (r:rs) = (capital (unwords (picks now)) ++ ". ", later)
                  where
                  now            = take size rs
                  later          = drop size rs
                  size           = 2 * (5 + r mod 12)
                  picks []       = []
                  picks (a:b:cs) = pick a b : picks cs
                  capital (c:cs) = decode (code c - 32) : cs

unwords :: [word] -> [char]
unwords = foldr1 join
          where
          join a b = a ++ " " ++ b

document :: num -> [char]
document d = write (40 + r mod 80) rs
             where
             (r:rs)     = randoms d
             write 0 xs = []
             write k xs = text ++ write (k-1) rest
                          where
                          (text,rest) = sentence xs

|| From text to terms.

stopwords :: [word]
stopwords = ["a", "and", "in", "is", "it", "of", "the", "to"]

lower :: char -> char
lower c = decode (code c + 32), if 'A' <= c <= 'Z'
        = c,                    otherwise

tokens :: [char] -> [word]
tokens text = [],                                                  if rest = []
            = takewhile letter rest : tokens (dropwhile letter rest), otherwise
              where
              rest = dropwhile ((~) . letter) text

|| Strips suffixes for as long as enough of the word is left.
stem :: word -> word
stem w = hd ([stem (take (#w - #s) w) | s <- suffixes; #w > #s + 3; endswith s w] ++ [w])
         where
         suffixes = ["ness", "ing", "ed", "er", "ly", "s"]

endswith :: word -> word -> bool
endswith s w = drop (#w - #s) w = s

terms :: [char] -> [word]
terms text = [stem w | w <- tokens (map lower text); ~ member stopwords w]

|| Indexing.

frequencies :: [word] -> [(word,num)]
frequencies = count . sort
              where
              count []     = []
              count (w:ws) = (w, 1 + #takewhile (= w) ws) : count (dropwhile (= w) ws)

single :: num -> concordance
single d = [(w, [(d,k)]) | (w,k) <- frequencies (terms (document d))]

combine :: concordance -> concordance -> concordance
combine [] ys = ys
combine xs [] = xs
combine ((v,ps):xs) ((w,qs):ys) = (v,ps) : combine xs ((w,qs):ys), if v < w
                                = (w,qs) : combine ((v,ps):xs) ys, if v > w
                                = (v, ps ++ qs) : combine xs ys,   otherwise

|| Merges neighbours until one index is left.
combineall :: [concordance] -> concordance
combineall []  = []
combineall [x] = x
combineall xs  = combineall (pairs xs)
                 where
                 pairs (a:b:rest) = combine a b : pairs rest
                 pairs rest       = rest

|| Searching.

postings :: concordance -> word -> [posting]
postings table w = concat [ps | (v,ps) <- table; v = w]

addscores :: [(num,num)] -> [(num,num)] -> [(num,num)]
addscores [] ys = ys
addscores xs [] = xs
addscores ((a,s):xs) ((b,t):ys) = (a,s) : addscores xs ((b,t):ys), if a < b
                                = (b,t) : addscores ((a,s):xs) ys, if a > b
                                = (a,s+t) : addscores xs ys,       otherwise

search :: num -> concordance -> [char] -> [num]
search n table query = take 3 (map snd (sort [(-s,d) | (d,s) <- scores]))
                       where
                       scores     = foldl addscores [] (map (weigh . postings table) (terms query))
                       weigh ps   = [(d, k * rarity) | (d,k) <- ps]
                                    where
                                    rarity = entier (1000 * log ((n+1) / #ps))

queries :: [[char]]
queries = ["the corba of delfens", "Marlining and humpeted", "corbagal tavronly", "fennolness"]

report :: num -> [[char]]
report n = summary : [q ++ ": " ++ show (search n table q) | q <- queries]
           where
           table   = combineall (map single [1..n])
           summary = show (#table) ++ " terms, " ++ show (sum [#ps | (w,ps) <- table]) ++ " postings"

main :: [char]
main = lay (report (numval ($*!1)))
