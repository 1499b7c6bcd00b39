|| What the compiler's own output calls (operators, ranges, comprehensions, show
|| and readvals), and what the standard environment is built on.  No script can
|| name any of it.  Throughout the library, prim_x is the built-in x.


|| Operators

append :: [*] -> [*] -> [*]
append []     ys = ys
append (x:xs) ys = x : append xs ys

difference :: [*] -> [*] -> [*]
difference xs []     = xs
difference xs (y:ys) = difference (without y xs) ys

without :: * -> [*] -> [*]
without y []     = []
without y (x:xs) = xs,               if x = y
                 = x : without y xs, otherwise

compose :: (* -> **) -> (*** -> *) -> *** -> **
compose f g x = f (g x)

length :: [*] -> num
length xs = lengthfrom 0 xs

lengthfrom :: num -> [*] -> num
lengthfrom n []     = n
lengthfrom n (x:xs) = prim_seq m (lengthfrom m xs)
                      where m = n + 1

|| The errors are outside the loop, so that inlining gives them the caller's position.
subscript :: [*] -> num -> *
subscript xs n = prim_error "a subscript must be an integer", if ~ prim_integer n
               = prim_error "subscript out of range",         if n < 0
               = element (dropupto n xs),                     otherwise
                 where
                 element (y:ys) = y
                 element []     = prim_error "subscript out of range"

dropupto :: num -> [*] -> [*]
dropupto n xs     = xs, if n <= 0
dropupto n []     = []
dropupto n (x:xs) = dropupto (n - 1) xs


|| The same as lay and concat.  They hold the later lists while they work on one,
|| so that those are on offer to other workers.

laylines :: [[char]] -> [char]
laylines []     = []
laylines (s:ss) = layline s ss

layline :: [char] -> [[char]] -> [char]
layline []     ss = '\n' : laylines ss
layline (c:cs) ss = c : layline cs ss

concatlists :: [[*]] -> [*]
concatlists []       = []
concatlists (xs:xss) = concatlist xs xss

concatlist :: [*] -> [[*]] -> [*]
concatlist []     xss = concatlists xss
concatlist (x:xs) xss = x : concatlist xs xss


|| Ranges.  Every element is evaluated with its cell, so no chain of sums builds up.

from :: num -> [num]
from a = prim_seq a (a : from (a + 1))

fromto :: num -> num -> [num]
fromto a b = [],                   if a > b
           = a : fromto (a + 1) b, otherwise

fromthen :: num -> num -> [num]
fromthen a b = prim_seq step (fromby a step)
               where step = b - a

fromby :: num -> num -> [num]
fromby a step = prim_seq a (a : fromby (a + step) step)

fromthento :: num -> num -> num -> [num]
fromthento a b c = upto a step c,   if step >= 0
                 = downto a step c, otherwise
                   where step = b - a

upto, downto :: num -> num -> num -> [num]
upto a step c = [],                         if a > c
              = a : upto (a + step) step c, otherwise
downto a step c = [],                           if a < c
                = a : downto (a + step) step c, otherwise


|| Comprehensions

build :: ((* -> [*] -> [*]) -> [*] -> [*]) -> [*]
build g = g (:) []

foldr :: (* -> ** -> **) -> ** -> [*] -> **
foldr f z []     = z
foldr f z (x:xs) = f x (foldr f z xs)

flatten :: [[*]] -> [*]
flatten []       = []
flatten (xs:xss) = xs ++ flatten xss

iterate :: (* -> *) -> * -> [*]
iterate f x = x : iterate f (f x)

|| The step gives one successor, or none to end the list.
iteratewhile :: (* -> [*]) -> * -> [*]
iteratewhile step x = x : flatten [iteratewhile step y | y <- step x]

|| Each sweep takes one element from every row begun so far, and from one more.
diagonalise :: [[*]] -> [*]
diagonalise rows = sweep [] [] rows

|| The rows still to visit in this sweep; those visited, latest first; those not begun.
sweep :: [[*]] -> [[*]] -> [[*]] -> [*]
sweep ([]:begun)     seen rows          = sweep begun seen rows
sweep ((x:xs):begun) seen rows          = x : sweep begun (xs:seen) rows
sweep []             seen ([]:rows)     = sweep (onto seen []) [] rows
sweep []             seen ((x:xs):rows) = x : sweep (onto seen [xs]) [] rows
sweep []             []   []            = []
sweep []             seen []            = sweep (onto seen []) [] []

|| Reverses the first list onto the second.
onto :: [*] -> [*] -> [*]
onto []     ys = ys
onto (x:xs) ys = onto xs (x:ys)


|| Search trees, for mkset.  They are balanced as Andersson's are: a node has a
|| level, its left child is one level lower, and so is its right grandchild.

searchtree * ::= Tip | Node num! (searchtree *)! * (searchtree *)!

holds :: searchtree * -> * -> bool
holds Tip                       x = False
holds (Node level left y right) x = holds left x,           if x < y
                                  = x = y \/ holds right x, otherwise

insert :: * -> searchtree * -> searchtree *
insert x Tip                       = Node 1 Tip x Tip
insert x (Node level left y right) = skew level (insert x left) y right,  if x < y
                                   = split level left y (insert x right), otherwise

skew, split :: num -> searchtree * -> * -> searchtree * -> searchtree *
skew level (Node level a x b) y c = split level a x (Node level b y c)
skew level a                  y c = Node level a y c
split level a x (Node k b y (Node level c z d)) = Node (level + 1) (Node level a x b) y (Node level c z d)
split level a x b                               = Node level a x b


|| Showers.  Each puts the text of a value in front of the text that follows it.

shower * == * -> [char] -> [char]

shown :: shower * -> * -> [char]
shown s x = s x []

showswith :: (* -> [char]) -> shower *
showswith f x rest = f x ++ rest

showsconstant :: [char] -> shower *
showsconstant text x rest = text ++ rest

|| For a type that has no values.
showsnothing :: shower *
showsnothing x rest = prim_seq x (prim_error "a value of this type cannot be shown")

showsnum, showsfieldnum, showsexactnum :: shower num
showsnum n rest = prim_shownum n ++ rest
showsfieldnum n rest = '(' : showsnum n (')' : rest), if n < 0
                     = showsnum n rest,               otherwise
showsexactnum n rest = showsnum n rest,              if prim_integer n
                     = prim_showscaled 17 n ++ rest, otherwise

showsopen :: bool -> [char] -> [char] -> [char]
showsopen bracket name rest = '(' : name ++ rest, if bracket
                            = name ++ rest,       otherwise

showsclose :: bool -> [char] -> [char]
showsclose bracket rest = ')' : rest, if bracket
                        = rest,       otherwise

showslist :: shower * -> shower [*]
showslist s xs rest = '[' : first xs
                      where
                      first []      = ']' : rest
                      first (y:ys)  = s y (others ys)
                      others []     = ']' : rest
                      others (y:ys) = ',' : s y (others ys)

showschar, showsexactchar :: shower char
showschar c rest = '\'' : escaped c ('\'' : rest)
showsexactchar c rest = showschar c rest,      if prim_code c < 1000
                      = '\'' : c : '\'' : rest, otherwise

showsstring :: shower [char]
showsstring cs rest = '"' : inside cs
                      where
                      inside []     = '"' : rest
                      inside (d:ds) = '\\' : d : inside ds,  if d = '"'
                                    = escaped d (inside ds), otherwise

escaped :: shower char
escaped c rest = '\\' : c : rest,                            if c = '\\' \/ c = '\''
               = c : rest,                                   if 32 <= n < 127 \/ 160 <= n < 256
               = '\\' : "abtnvfr" ! (n - 7) : rest,          if 7 <= n <= 13
               = '\\' : digits 10 3 n rest,                  if n < 1000
               = '\\' : 'x' : digits 16 4 n rest,            if n < 0x10000
               = '\\' : 'X' : digits 16 6 n rest,            otherwise
                 where n = prim_code c

|| At least so many digits, in the given base.
digits :: num -> num -> shower num
digits base width n rest
    = rest,                                                                        if n = 0 & width <= 0
    = digits base (width - 1) (n div base) ("0123456789abcdef" ! (n mod base) : rest), otherwise


|| Readers.  Each gives the literal value at the front of a text, with the rest
|| of the text, or nothing.

reader * == [char] -> [(*, [char])]

|| A line that is not a literal value is evaluated as an expression, and the
|| text of its value is read instead.  That is empty if the line is blank after all.
readvalues :: ([char] -> [char]) -> * -> reader * -> [char] -> [*]
readvalues evaluate unreadable r [] = []
readvalues evaluate unreadable r text
    = later,                if finished line
    = next (whole line) [], otherwise
      where
      (line, rest)     = firstline [] text
      later            = readvalues evaluate unreadable r rest
      whole cs         = [x | (x, left) <- r cs; finished left]
      next (x:xs) seen = prim_seq x (x : later)
      next [] []       = shown (evaluate line)
      next [] seen     = prim_seq unreadable later
      shown []         = later
      shown cs         = next (whole cs) cs

firstline :: [char] -> [char] -> ([char], [char])
firstline seen []        = (onto seen [], [])
firstline seen ('\n':cs) = (onto seen [], cs)
firstline seen ('\r':cs) = (onto seen [], cs)
firstline seen (c:cs)    = firstline (c:seen) cs

|| True if only layout is left.
finished :: [char] -> bool
finished cs = ended (skip cs)
              where
              ended []           = True
              ended ('|':'|':ds) = True
              ended ds           = False

skip :: [char] -> [char]
skip (c:cs) = skip cs, if c = ' ' \/ '\t' <= c <= '\r'
skip cs     = cs

|| Splits a list before the first element that fails the test.
span :: (* -> bool) -> [*] -> ([*], [*])
span test xs = go [] xs
               where
               go seen (y:ys) = go (y:seen) ys, if test y
               go seen ys     = (onto seen [], ys)

readsnothing :: reader *
readsnothing cs = []

readsvalue :: * -> reader *
readsvalue x cs = [(x, cs)]

readsthen :: reader (* -> **) -> reader * -> reader **
readsthen rf rx cs = [(f x, es) | (f, ds) <- rf cs; (x, es) <- rx ds]

readseither :: reader * -> reader * -> reader *
readseither r s cs = choose (r cs)
                     where
                     choose []    = s cs
                     choose found = found

readsafter :: char -> reader * -> reader *
readsafter c r cs = after (skip cs)
                    where
                    after (d:ds) = r ds, if d = c
                    after ds     = []

readsbrackets, readsbracketed :: reader * -> reader *
readsbrackets r cs = [done | (x, ds) <- readsafter '(' r cs; done <- readsafter ')' (readsvalue x) ds]
readsbracketed r cs = readseither r (readsbrackets (readsbracketed r)) cs

readsword :: [char] -> * -> reader *
readsword word x cs = [(x, rest) | found = word]
                      where
                      (found, rest) = span inword (skip cs)
                      inword c = isdigit c \/ 'a' <= c <= 'z' \/ 'A' <= c <= 'Z' \/ c = '_' \/ c = '\''

isdigit :: char -> bool
isdigit c = '0' <= c <= '9'

readsnum :: reader num
readsnum cs = readsbracketed (readseither unsigned (readsafter '-' (readsthen (readsvalue prim_negate) unsigned))) cs
              where
              unsigned ds = [(prim_numval (w ++ f ++ e), gs) | (w, es) <- run (skip ds); (f, fs) <- fraction es;
                                                               (e, gs) <- scale fs]
              run ds = [(found, es) | (found, es) <- [span isdigit ds]; found ~= []]
              marked mark ds = [(mark ++ found, es) | (found, es) <- run ds]
              fraction ('.':ds)  = marked "." ds
              fraction ds        = [([], ds)]
              scale ('e':'-':ds) = marked "e-" ds
              scale ('e':'+':ds) = marked "e" ds
              scale ('e':ds)     = marked "e" ds
              scale ds           = [([], ds)]

readschar :: reader char
readschar cs = [(c, ds) | (c, '\'':ds) <- readsafter '\'' quoted cs]

|| One character between quotes.  A hexadecimal escape is left to the compiler.
quoted :: reader char
quoted ('\\':a:b:c:cs) = [(prim_decode (prim_numval [a, b, c]), cs)], if isdigit a & isdigit b & isdigit c
quoted ('\\':c:cs)     = [(meaning, cs) | (letter, meaning) <- escapes; letter = c]
quoted (c:cs)          = [(c, cs)]
quoted []              = []

escapes :: [(char, char)]
escapes = [('a', '\a'), ('b', '\b'), ('t', '\t'), ('n', '\n'), ('v', '\v'), ('f', '\f'), ('r', '\r'),
           ('\\', '\\'), ('\'', '\''), ('"', '"')]

readsstring :: reader [char]
readsstring cs = readseither (readsafter '"' (inside [])) (readslist readschar) cs
                 where
                 inside seen ('"':ds) = [(onto seen [], ds)]
                 inside seen ds       = continue seen (quoted ds)
                 continue seen []          = []
                 continue seen ((d, ds):r) = inside (d:seen) ds

readslist :: reader * -> reader [*]
readslist r cs = readsafter '[' (readseither (close []) (item [])) cs
                 where
                 close seen   = readsafter ']' (readsvalue (onto seen []))
                 item seen ds = continue seen (r ds)
                 continue seen []             = []
                 continue seen ((x, ds):more) = next (x:seen) (skip ds)
                 next seen (',':ds) = item seen ds
                 next seen ds       = close seen ds


|| Many equations on constant lists become a ternary search tree.  The search gives
|| the number of the list that matches, or 0, and evaluates what the patterns would.

keytree * ::= Nokey | Endkey num (keytree *) | Stemkey [*] (keytree *) |
              Forkkey * (keytree *) (keytree *) (keytree *)

whichkey :: keytree * -> [*] -> num
whichkey Nokey                xs     = 0
whichkey (Stemkey ks t)       xs     = afterstem ks t xs
whichkey (Endkey n t)         []     = n
whichkey (Endkey n t)         (x:xs) = whichkey t (x:xs)
whichkey (Forkkey k lo eq hi) []     = 0
whichkey (Forkkey k lo eq hi) (x:xs) = whichkey eq xs,     if x = k
                                     = whichkey lo (x:xs), if x < k
                                     = whichkey hi (x:xs), otherwise

afterstem :: [*] -> keytree * -> [*] -> num
afterstem []     t xs     = whichkey t xs
afterstem (k:ks) t []     = 0
afterstem (k:ks) t (x:xs) = afterstem ks t xs, if x = k
                          = 0,                 otherwise

|| No pattern matches a fraction, not even one that equals an integer.
whichintegers :: keytree num -> [num] -> num
whichintegers t xs = whichkey t [exact x | x <- xs]
                     where exact x = x,   if prim_integer x
                                   = 0.5, otherwise
