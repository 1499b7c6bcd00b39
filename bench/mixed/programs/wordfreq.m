|| Writes a pseudo-random text, fills it into lines, and counts its words.
|| The argument is the number of paragraphs.

word == [char]

randoms :: num -> [num]
randoms seed = map (div 256) (tl (iterate next seed))
               where
               next x = (x * 1103515245 + 12345) mod 2147483648

syllables :: [word]
syllables = ["ar", "i", "el", "mi", "ran", "da", "pros", "pe", "ro", "cal", "ban", "the"]

coin :: num -> word
coin r = syllables ! (r mod 12),                    if r mod 5 < 2
       = syllables ! (r mod 12) ++ coin (r div 60), otherwise

sentence :: num -> [char]
sentence seed = capital (unwords (map coin (take (4 + seed mod 9) (randoms seed)))) ++ "."

paragraph :: num -> [char]
paragraph i = unwords (map sentence (take 10 (randoms i)))

capital, lower :: word -> word
capital (c:cs) = decode (code c - 32) : cs
lower w = map small w
          where
          small c = decode (code c + 32), if 'A' <= c <= 'Z'
                  = c,                    otherwise

unwords :: [word] -> [char]
unwords []     = []
unwords [w]    = w
unwords (w:ws) = w ++ " " ++ unwords ws

|| The longest runs of characters that pass the test.
runs :: (char -> bool) -> [char] -> [word]
runs ok text = [],                                            if rest = []
             = takewhile ok rest : runs ok (dropwhile ok rest), otherwise
               where
               rest = dropwhile ((~) . ok) text

fill :: num -> [word] -> [[char]]
fill width [] = []
fill width ws = unwords (take n ws) : fill width (drop n ws)
                where
                n = max [1, # takewhile (<= width + 1) (tl (scan (+) 0 [# w + 1 | w <- ws]))]

tally ::= Empty | Entry tally word num tally

count :: tally -> word -> tally
count Empty w = Entry Empty w 1 Empty
count (Entry l v n r) w = seq l' (Entry l' v n r), if w < v
                        = seq r' (Entry l v n r'), if w > v
                        = seq n' (Entry l v n' r), otherwise
                          where
                          l' = count l w
                          r' = count r w
                          n' = n + 1

entries :: tally -> [(num, word)]
entries Empty           = []
entries (Entry l w n r) = entries l ++ (n, w) : entries r

report :: num -> [char]
report n = show (# table) ++ " different words of " ++ show (sum (map fst table)) ++
           ", most often " ++ snd (max table)
           where
           text  = concat [lay (fill 60 (runs (~= ' ') (paragraph i))) | i <- [1..n]]
           table = entries (foldl count Empty (map lower (runs letter text)))

main :: [char]
main = report (numval ($*!1)) ++ "\n"
