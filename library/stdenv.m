|| The standard environment: the names that every script can use.  The types
|| num, char, bool and sys_message belong to it too, but are built in.


|| Functions and evaluation

id :: * -> *
id x = x

const :: * -> ** -> *
const x y = x

|| Swaps the two arguments of a function.
converse :: (* -> ** -> ***) -> ** -> * -> ***
converse f x y = f y x

fst :: (*, **) -> *
fst (x, y) = x

snd :: (*, **) -> **
snd (x, y) = y

|| Applies the step until the test holds.
until :: (* -> bool) -> (* -> *) -> * -> *
until done step x = x,                        if done x
                  = until done step (step x), otherwise

|| Ends the run, with a message.
error :: [char] -> *
error = prim_error

undef :: *
undef = prim_undef

|| Evaluates its first argument as far as the outermost constructor, then gives the second.
seq :: * -> ** -> **
seq = prim_seq

|| Evaluates every part of a value before giving it.
force :: * -> *
force x = prim_seq (prim_force x) x

|| Of two equal values, both give the first.
max2, min2 :: * -> * -> *
max2 x y = x, if x >= y
         = y, otherwise
min2 x y = y, if x > y
         = x, otherwise


|| Numbers

abs, neg :: num -> num
abs x = -x, if x < 0
      = x,  otherwise
neg = prim_negate

|| Stands in for the section (-x), which would mean a negative number.
subtract :: num -> num -> num
subtract x y = y - x

|| The largest integer that is no greater.
entier :: num -> num
entier = prim_entier

|| False for every fraction, even 1.0.
integer :: num -> bool
integer = prim_integer

|| Angles are in radians, and log is the natural logarithm.
sqrt, exp, log, log10, sin, cos, arctan :: num -> num
sqrt   = prim_sqrt
exp    = prim_exp
log    = prim_log
log10  = prim_log10
sin    = prim_sin
cos    = prim_cos
arctan = prim_arctan

|| The last two are the largest fraction and the smallest positive one.
e, pi, hugenum, tinynum :: num
e       = 2.718281828459045
pi      = 3.141592653589793
hugenum = 1.7976931348623157e308
tinynum = 5e-324

numval :: [char] -> num
numval = prim_numval

shownum, showhex, showoct :: num -> [char]
shownum = prim_shownum
showhex = prim_showhex
showoct = prim_showoct

|| The first argument is the number of digits after the point.
showfloat, showscaled :: num -> num -> [char]
showfloat  = prim_showfloat
showscaled = prim_showscaled


|| Taking lists apart.  An error is raised outside the loop, so that inlining
|| gives it the caller's position.

hd, last :: [*] -> *
hd (x:xs) = x
hd []     = error "hd of an empty list"
last (x:xs) = lastof x xs
last []     = error "last of an empty list"

lastof :: * -> [*] -> *
lastof x []     = x
lastof x (y:ys) = lastof y ys

tl, init :: [*] -> [*]
tl (x:xs) = xs
tl []     = error "tl of an empty list"
init (x:xs) = initof x xs
init []     = error "init of an empty list"

initof :: * -> [*] -> [*]
initof x []     = []
initof x (y:ys) = x : initof y ys

take, drop, takeupto :: num -> [*] -> [*]
take n xs = takeupto n xs,                          if integer n
          = error "take needs an integer, not a fraction", otherwise
drop n xs = dropupto n xs,                          if integer n
          = error "drop needs an integer, not a fraction", otherwise

takeupto n xs     = [], if n <= 0
takeupto n []     = []
takeupto n (x:xs) = x : takeupto (n - 1) xs

takewhile, dropwhile, filter :: (* -> bool) -> [*] -> [*]
takewhile test []     = []
takewhile test (x:xs) = x : takewhile test xs, if test x
                      = [],                    otherwise
dropwhile test []     = []
dropwhile test (x:xs) = dropwhile test xs, if test x
                      = x : xs,            otherwise
filter test []     = []
filter test (x:xs) = x : filter test xs, if test x
                   = filter test xs,     otherwise

|| The first element that equals the one after it.
limit :: [*] -> *
limit xs = found (settled xs)
           where
           found (y:ys) = y
           found []     = error "limit of a list in which no element repeats"

settled :: [*] -> [*]
settled (x:y:ys) = [x],            if x = y
                 = settled (y:ys), otherwise
settled xs       = []


|| Making lists

map :: (* -> **) -> [*] -> [**]
map f []     = []
map f (x:xs) = f x : map f xs

map2 :: (* -> ** -> ***) -> [*] -> [**] -> [***]
map2 f (x:xs) (y:ys) = f x y : map2 f xs ys
map2 f xs     ys     = []

concat :: [[*]] -> [*]
concat []       = []
concat (xs:xss) = xs ++ concat xss

postfix :: * -> [*] -> [*]
postfix x xs = xs ++ [x]

reverse :: [*] -> [*]
reverse xs = onto xs []

|| The valid subscripts of a list.
index :: [*] -> [num]
index xs = indexfrom 0 xs

indexfrom :: num -> [*] -> [num]
indexfrom n []     = []
indexfrom n (x:xs) = seq n (n : indexfrom (n + 1) xs)

iterate :: (* -> *) -> * -> [*]
iterate f x = x : iterate f (f x)

repeat :: * -> [*]
repeat x = cycle
           where cycle = x : cycle

rep, copies :: num -> * -> [*]
rep n x = copies n x,                              if integer n
        = error "rep needs an integer, not a fraction", otherwise
copies n x = [],                   if n <= 0
           = x : copies (n - 1) x, otherwise

|| Stops at the first row that has run out, so the rows may grow shorter.
transpose :: [[*]] -> [[*]]
transpose rows = columns (takewhile (~= []) rows)
                 where
                 columns []   = []
                 columns full = map hd full : transpose (map tl full)

zip :: ([*], [**]) -> [(*, **)]
zip (xs, ys) = zip2 xs ys

|| Each is as long as its shortest argument.
zip2 :: [*] -> [**] -> [(*, **)]
zip2 (a:as) (b:bs) = (a, b) : zip2 as bs
zip2 as     bs     = []

zip3 (a:as) (b:bs) (c:cs) = (a, b, c) : zip3 as bs cs
zip3 as     bs     cs     = []

zip4 (a:as) (b:bs) (c:cs) (d:ds) = (a, b, c, d) : zip4 as bs cs ds
zip4 as     bs     cs     ds     = []

zip5 (a:as) (b:bs) (c:cs) (d:ds) (f:fs) = (a, b, c, d, f) : zip5 as bs cs ds fs
zip5 as     bs     cs     ds     fs     = []

zip6 (a:as) (b:bs) (c:cs) (d:ds) (f:fs) (g:gs) = (a, b, c, d, f, g) : zip6 as bs cs ds fs gs
zip6 as     bs     cs     ds     fs     gs     = []


|| Folding lists

foldr :: (* -> ** -> **) -> ** -> [*] -> **
foldr f z []     = z
foldr f z (x:xs) = f x (foldr f z xs)

|| Evaluates the result of each step, so it runs in constant space.
foldl :: (* -> ** -> *) -> * -> [**] -> *
foldl f z []     = z
foldl f z (x:xs) = seq next (foldl f next xs)
                   where next = f z x

foldl1, foldr1 :: (* -> * -> *) -> [*] -> *
foldl1 f (x:xs) = foldl f x xs
foldl1 f []     = error "foldl1 of an empty list"
foldr1 f (x:xs) = foldrfrom f x xs
foldr1 f []     = error "foldr1 of an empty list"

foldrfrom :: (* -> * -> *) -> * -> [*] -> *
foldrfrom f x []     = x
foldrfrom f x (y:ys) = f x (foldrfrom f y ys)

|| The left folds of all the initial segments, starting with the empty one.
scan :: (* -> ** -> *) -> * -> [**] -> [*]
scan f z xs = z : scanafter f z xs

scanafter :: (* -> ** -> *) -> * -> [**] -> [*]
scanafter f z []     = []
scanafter f z (x:xs) = next : scanafter f next xs
                       where next = f z x

and, or :: [bool] -> bool
and []     = True
and (x:xs) = x & and xs
or []     = False
or (x:xs) = x \/ or xs

sum, product :: [num] -> num
sum xs     = sumfrom 0 xs
product xs = productfrom 1 xs

sumfrom, productfrom :: num -> [num] -> num
sumfrom n []     = n
sumfrom n (x:xs) = seq m (sumfrom m xs)
                   where m = n + x
productfrom n []     = n
productfrom n (x:xs) = seq m (productfrom m xs)
                       where m = n * x

max, min :: [*] -> *
max (x:xs) = foldl max2 x xs
max []     = error "max of an empty list"
min (x:xs) = foldl min2 x xs
min []     = error "min of an empty list"


|| Searching and sorting

member :: [*] -> * -> bool
member []     y = False
member (x:xs) y = x = y \/ member xs y

|| Keeps the first of each set of equal elements.
mkset :: [*] -> [*]
mkset xs = unseen Tip xs

unseen :: searchtree * -> [*] -> [*]
unseen seen []     = []
unseen seen (x:xs) = unseen seen xs,                if holds seen x
                   = x : unseen (insert x seen) xs, otherwise

|| Interleaves two sorted lists.  Of equal elements, the first list's comes
|| first; but the lists change places whenever the second one gives an element.
merge :: [*] -> [*] -> [*]
merge []     ys     = ys
merge (x:xs) []     = x : xs
merge (x:xs) (y:ys) = x : merge xs (y:ys), if x <= y
                    = y : merge ys (x:xs), otherwise

|| A merge sort.
sort :: [*] -> [*]
sort [] = []
sort xs = sortfirst (#xs) xs

sortfirst :: num -> [*] -> [*]
sortfirst 1 (x:xs) = [x]
sortfirst n xs     = merge (sortfirst half xs) (sortfirst (n - half) (dropupto half xs))
                     where half = n div 2


|| Text

code :: char -> num
code = prim_code

decode :: num -> char
decode = prim_decode

|| Both know only ASCII.
digit, letter :: char -> bool
digit c  = '0' <= c <= '9'
letter c = 'a' <= c <= 'z' \/ 'A' <= c <= 'Z'

spaces :: num -> [char]
spaces n = rep n ' '

|| Each pads a string to a width.  An odd space goes on the right of a centred string.
ljustify, rjustify, cjustify :: num -> [char] -> [char]
ljustify width s = s ++ spaces (width - #s)
rjustify width s = spaces (width - #s) ++ s
cjustify width s = spaces (gap div 2) ++ s ++ spaces (gap - gap div 2)
                   where gap = width - #s

|| Each ends every string with a newline; layn also numbers the lines.
lay, layn :: [[char]] -> [char]
lay []     = []
lay (s:ss) = s ++ '\n' : lay ss
layn ss = lay [rjustify 4 (shownum n) ++ ") " ++ s | (n, s) <- zip2 [1..] ss]

|| The last line need not end with a newline.  A line is given out as it is read.
lines :: [char] -> [[char]]
lines []     = []
lines (c:cs) = seq c (line : later)
               where (line, later) = stretch (c:cs)

|| The rest of a line, and the lines after it.  Each half reads the text for
|| itself, a stretch at a time, so a line of any length takes constant space.
stretch :: [char] -> ([char], [[char]])
stretch text = (copy width text, later)
               where
               width         = 4096
               (more, later) = pass width text
               copy 0 cs     = more
               copy n []     = []
               copy n (c:cs) = [],                  if c = '\n'
                             = c : copy (n - 1) cs, otherwise
               pass 0 cs     = stretch cs
               pass n []     = ([], [])
               pass n (c:cs) = ([], lines cs),  if c = '\n'
                             = pass (n - 1) cs, otherwise


|| The outside world

|| The contents of a file, as UTF-8 text or as bytes.
read, readb :: [char] -> [char]
read  = prim_read
readb = prim_readb

|| "drwx", with a hyphen for each letter that does not apply; "" if there is no such file.
filemode :: [char] -> [char]
filemode = prim_filemode

|| ((inode, device), time of last change); ((0,-1),0) if there is no such file.
filestat :: [char] -> ((num, num), num)
filestat = prim_filestat

|| "" if the variable is not set.
getenv :: [char] -> [char]
getenv = prim_getenv

|| Runs a shell command, and gives its output, its error output and its status.
system :: [char] -> ([char], [char], num)
system = prim_system


%export + -lastof -initof -takeupto -settled -indexfrom -copies -foldrfrom -scanafter
          -sumfrom -productfrom -unseen -sortfirst -stretch
