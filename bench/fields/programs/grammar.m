|| Tests an ambiguous grammar of English on a corpus of generated sentences, some
|| of them garbled, with a CYK chart parser that counts the parses and keeps the
|| cheapest.  The argument is the number of sentences.

category ::= S | NP | VP | PP | Nom | Det | Adj | Verb | Prep | Conj | AndS | AndNP | Rel | Clause
tree     ::= Leaf category [char] | Branch category tree tree
verdict  ::= Rejected num | Parsed num num tree      || parses, and the best one's cost

sentence == [[char]]
rule     == (category,category,category,num)         || head, left, right, cost
item     == (category,num,num,tree)                  || parses, least cost, best tree
cell     == [item]

rules :: [rule]
rules = [(S, NP, VP, 1),      (S, S, AndS, 4),     (AndS, Conj, S, 0),
         (NP, Det, Nom, 1),   (NP, NP, PP, 3),     (NP, NP, AndNP, 4),
         (NP, NP, Clause, 4), (AndNP, Conj, NP, 0), (Clause, Rel, VP, 0),
         (Nom, Adj, Nom, 2),  (Nom, Nom, Nom, 5),  (VP, Verb, NP, 1),
         (VP, VP, PP, 2),     (PP, Prep, NP, 1)]

lexicon :: [(category,[[char]])]
lexicon = [(Det,  ["the", "a", "every", "that"]),
           (Nom,  ["man", "saw", "park", "duck", "watch", "telescope", "hill", "light"]),
           (NP,   ["she", "time", "fish", "people"]),
           (Adj,  ["old", "light", "green", "quiet"]),
           (Verb, ["saw", "watch", "like", "found", "park", "fish"]),
           (VP,   ["sleeps", "duck", "fish"]),
           (Prep, ["in", "with", "on", "like", "near"]),
           (Conj, ["and", "or"]),
           (Rel,  ["that", "who"])]

|| The corpus.

randoms :: num -> [num]
randoms seed = drop 3 (iterate next (seed * 7907 + 5))
               where
               next x = x * 16807 mod 2147483647

choose :: num -> [*] -> *
choose r xs = xs ! (r mod #xs)

|| A phrase of about the given length, and the random numbers left over.
phrase :: category -> num -> [num] -> (sentence,[num])
phrase c size (r:s:rs) = ([choose r known], rs), if options = [] \/ (size <= 1 & known ~= [])
                       = (front ++ back, rs2),   otherwise
                         where
                         known       = concat [ws | (d,ws) <- lexicon; d = c]
                         options     = [(l,m) | (h,l,m,k) <- rules; h = c]
                         (a,b)       = hd options,       if size <= 2
                                     = choose r options, otherwise
                         (front,rs1) = phrase a (1 + s mod max2 1 (size-1)) rs
                         (back,rs2)  = phrase b (size - #front) rs1

|| One sentence in four loses a word.
example :: num -> sentence
example i = take gap ws ++ drop (gap+1) ws, if a mod 4 = 0
          = ws,                             otherwise
            where
            (a:b:rs)  = randoms i
            (ws,rest) = phrase S (14 + b mod 22) rs
            gap       = hd rest mod #ws

|| Parsing.

lexical :: [char] -> cell
lexical w = [(c, 1, 0, Leaf c w) | (c,ws) <- lexicon; member ws w]

|| A cell has one item for each category.
additem :: cell -> item -> cell
additem [] new = [new]
additem ((c,n,k,t):items) (d,m,j,u)
    = (c,n,k,t) : additem items (d,m,j,u), if c ~= d
    = (c,n+m,k,t) : items,                 if k <= j
    = (c,n+m,j,u) : items,                 otherwise

joins :: cell -> cell -> [item]
joins left right = [(h, n*m, k+j+cost, Branch h t u) | (a,n,k,t) <- left; (b,m,j,u) <- right;
                                                       (h,l,r,cost) <- rules; l = a & r = b]

|| The chart grows by one length of span at a time.  For each position it keeps
|| the cells that start there, shortest first, and those that end there, longest
|| first, so that the two halves of every split line up.
chart :: sentence -> cell
chart ws = grow [[c] | c <- cells] [[c] | c <- cells]
           where
           cells = map lexical ws

grow :: [[cell]] -> [[cell]] -> cell
grow [starts] ends = last starts
grow starts ends   = grow (map2 postfix new starts) (map2 (:) new (tl ends))
                     where
                     new      = map2 fill starts (tl ends)
                     fill s t = foldl additem [] (concat (map2 joins s t))

parse :: sentence -> verdict
parse ws = hd ([Parsed n k t | (c,n,k,t) <- chart ws; c = S] ++ [Rejected (#ws)])

|| Reporting.

bracket :: tree -> [char]
bracket (Leaf c w)     = w
bracket (Branch c l r) = "(" ++ bracket l ++ " " ++ bracket r ++ ")"

depth :: tree -> num
depth (Leaf c w)     = 0
depth (Branch c l r) = 1 + max2 (depth l) (depth r)

|| Splits the verdicts into the sentences that parse and those that do not.
separate :: [(num,verdict)] -> ([(num,num,tree)],[num])
separate [] = ([],[])
separate ((i,Rejected size):rest) = (good, i:bad)
                                    where
                                    (good,bad) = separate rest
separate ((i,Parsed n k t):rest)  = ((n,k,t):good, bad)
                                    where
                                    (good,bad) = separate rest

report :: num -> [[char]]
report n = [show (#good) ++ " parsed, " ++ show (#bad) ++ " rejected, first " ++ show (take 5 bad),
            "total cost " ++ show (sum [k | (m,k,t) <- good]) ++
              ", greatest depth " ++ show (max [depth t | (m,k,t) <- good]),
            "most ambiguous, with " ++ show most ++ " parses: " ++ bracket best]
           where
           (good,bad)  = separate [(i, parse (example i)) | i <- [1..n]]
           (most,best) = max [(m,t) | (m,k,t) <- good]

main :: [char]
main = lay (report (numval ($*!1)))
