|| Packs a server's log into an archive of blocks, each compressed by the
|| Burrows-Wheeler transform, move-to-front and a Huffman code, and lists the
|| archive's directory.  The argument is the number of lines in the log.

byte    == num
huffman ::= Symbol num | Fork huffman huffman
block   ::= Block num num [(num,num)] [byte]   || size, rotation, code lengths, packed bits

blocksize :: num
blocksize = 1500

|| The log.

randoms :: [num]
randoms = tl (iterate next 20011)
          where
          next x = x * 16807 mod 2147483647

logfile :: num -> [char]
logfile n = lay (take n (entries 0 randoms))
            where
            entries t (a:b:c:d:rs) = entry t b c d : entries (t + a mod 7) rs

entry :: num -> num -> num -> num -> [char]
entry t a b c = clock ++ " user" ++ show (a mod 40) ++ " " ++ verb ++ " /" ++ page ++ " " ++ status
                where
                clock  = two (t div 3600 mod 24) ++ ":" ++ two (t div 60 mod 60) ++ ":" ++ two (t mod 60)
                two k  = tl (show (100 + k))
                verb   = ["GET", "GET", "GET", "POST", "PUT"] ! (b mod 5)
                page   = ["index", "basket", "search", "item/" ++ show (c mod 500), "help", "login"] ! (b mod 6)
                status = "404",                       if c mod 17 = 0
                       = "200 " ++ show (c mod 9000), otherwise

chunks :: num -> [*] -> [[*]]
chunks k [] = []
chunks k xs = take k xs : chunks k (drop k xs)

|| The transforms.

|| The byte before each suffix, in the suffixes' order, and the place of the whole.
burrows :: [byte] -> (num,[byte])
burrows bs = (#takewhile (~= 0) before, filter (~= 0) before)
             where
             before = map snd (sort (zip2 (tails bs) (0:bs)))

tails :: [*] -> [[*]]
tails []     = [[]]
tails (x:xs) = (x:xs) : tails xs

movetofront :: [byte] -> [num]
movetofront = go (map code "\n /:" ++ [48..57] ++ [65..90] ++ [97..122])
              where
              go recent []     = []
              go recent (b:bs) = #ahead : go (b : ahead ++ tl (drop (#ahead) recent)) bs
                                 where
                                 ahead = takewhile (~= b) recent

|| A run of zeros becomes one symbol, from 100 upwards.
runs :: [num] -> [num]
runs []     = []
runs (0:xs) = 100 + k : runs (drop k xs)
              where
              k = #takewhile (= 0) (take 30 xs)
runs (x:xs) = x : runs xs

|| Huffman coding.

weights :: [num] -> [(num,huffman)]
weights = sort . count . sort
          where
          count []     = []
          count (x:xs) = (1 + #takewhile (= x) xs, Symbol x) : count (dropwhile (= x) xs)

build :: [(num,huffman)] -> huffman
build [(w,t)]            = t
build ((v,s):(w,t):rest) = build (merge [(v+w, Fork s t)] rest)

codes :: huffman -> [(num,[num])]
codes (Symbol x) = [(x,[])]
codes (Fork s t) = [(x, 0:bits) | (x,bits) <- codes s] ++ [(x, 1:bits) | (x,bits) <- codes t]

lookup :: [(*,**)] -> * -> **
lookup ((k,v):rest) key = v,               if k = key
                        = lookup rest key, otherwise

pack :: [num] -> [byte]
pack bits = [foldl shift 0 (take 8 (group ++ repeat 0)) | group <- chunks 8 bits]
            where
            shift b bit = 2 * b + bit

compress :: [char] -> block
compress text = Block (#text) rotation [(x,#bits) | (x,bits) <- table] (pack (concat (map (lookup table) symbols)))
                where
                (rotation,sorted) = burrows (map code text)
                symbols           = runs (movetofront sorted)
                table             = codes (build (weights symbols))

|| The archive.

word :: num -> [byte]
word k = [k div 256, k mod 256]

serialise :: block -> [byte]
serialise (Block size rotation lengths bytes)
    = word size ++ word rotation ++ [#lengths] ++ concat [[x,k] | (x,k) <- lengths] ++ word (#bytes) ++ bytes

adler :: num -> [byte] -> num
adler check = go (check mod 65536) (check div 65536)
              where
              go a b []     = b * 65536 + a
              go a b (x:xs) = go a' ((b + a') mod 65521) xs
                              where
                              a' = (a + x) mod 65521

|| Lists every tenth block, with its offset and the checksum so far.
directory :: num -> num -> num -> [block] -> [[char]]
directory i offset check [] = [show i ++ " blocks, " ++ show offset ++ " bytes, checksum " ++ show check]
directory i offset check (b:bs)
    = [line | i mod 10 = 0] ++ directory (i+1) (offset + #bytes) (adler check bytes) bs
      where
      bytes = serialise b
      line  = rjustify 4 (show i) ++ rjustify 8 (show offset) ++ rjustify 5 (show (#bytes)) ++ " " ++ show check

main :: [char]
main = lay (directory 0 0 1 (map compress (chunks blocksize (logfile (numval ($*!1))))))
