|| Parses regular expressions, and matches them against random words in two
|| ways: by derivatives, and by backtracking with continuations.  The argument
|| is the number of words.

regex ::= Never | Empty | Range char char | Seq regex regex | Alt regex regex | Star regex

patterns :: [[char]]
patterns = ["(a|b|c|d)*abb(a|b|c|d)*",
            ".*a.b.c.*",
            "([a-c]+d)*[a-c]*",
            "(ab|ba|c|d|aa|bb)*a?",
            ".*(abc|bcd|cda)+.?.?",
            "[a-d]*(a[b-d]*a[b-d]*)+"]

|| Each parser gives an expression and the rest of its input.
alternatives, sequence, repeated, atom :: [char] -> (regex,[char])
alternatives s = more (sequence s)
                 where
                 more (r,'|':t) = (Alt r q, u)
                                  where
                                  (q,u) = alternatives t
                 more done      = done

sequence s = (Empty, s),    if s = [] \/ member "|)" (hd s)
           = (follow r q, u), otherwise
             where
             (r,t) = repeated s
             (q,u) = sequence t

repeated s = suffix (atom s)
             where
             suffix (r,'*':t) = suffix (Star r, t)
             suffix (r,'+':t) = suffix (Seq r (Star r), t)
             suffix (r,'?':t) = suffix (Alt r Empty, t)
             suffix done      = done

atom ('(':s)             = (r, tl t)
                           where
                           (r,t) = alternatives s
atom ('[':a:'-':b:']':s) = (Range a b, s)
atom ('.':s)             = (Range 'a' 'z', s)
atom (c:s)               = (Range c c, s)

parse :: [char] -> regex
parse = fst . alternatives

|| Constructors that simplify, so that derivatives stay small.
follow, either :: regex -> regex -> regex
follow Never r = Never
follow Empty r = r
follow r Empty = r
follow r q     = Seq r q

either Never r     = r
either r Never     = r
either (Alt p q) r = either p (either q r)
either r q         = q,       if among r q
                   = Alt r q, otherwise

among :: regex -> regex -> bool
among r (Alt p q) = r = p \/ among r q
among r q         = r = q

nullable :: regex -> bool
nullable Never       = False
nullable Empty       = True
nullable (Range a b) = False
nullable (Seq r q)   = nullable r & nullable q
nullable (Alt r q)   = nullable r \/ nullable q
nullable (Star r)    = True

derive :: regex -> char -> regex
derive Never c       = Never
derive Empty c       = Never
derive (Range a b) c = Empty, if a <= c & c <= b
                     = Never, otherwise
derive (Seq r q) c   = either (follow (derive r c) q) (derive q c), if nullable r
                     = follow (derive r c) q,                       otherwise
derive (Alt r q) c   = either (derive r c) (derive q c)
derive (Star r) c    = follow (derive r c) (Star r)

accepts :: regex -> [char] -> bool
accepts r w = nullable (foldl derive r w)

|| Whether some prefix matches, and leaves a rest that k accepts.
try :: regex -> ([char] -> bool) -> [char] -> bool
try Never k s           = False
try Empty k s           = k s
try (Range a b) k []    = False
try (Range a b) k (c:s) = a <= c & c <= b & k s
try (Seq r q) k s       = try r (try q k) s
try (Alt r q) k s       = try r k s \/ try q k s
try (Star r) k s        = try r (try (Star r) k) s \/ k s

backtracks :: regex -> [char] -> bool
backtracks r = try r (= [])

word :: num -> [char]
word i = [decode (code 'a' + x div 1024 mod 4) | x <- take (10 + i mod 30) (tl (iterate next (7919*i + 1)))]
         where
         next x = x * 48271 mod 2147483647

report :: num -> [[char]]
report n = [p ++ " " ++ show (count (accepts r)) ++ " " ++ show (count (backtracks r)) | p <- patterns; r <- [parse p]]
           where
           count test = # [i | i <- [1..n]; test (word i)]

main :: [char]
main = lay (report (numval ($*!1)))
