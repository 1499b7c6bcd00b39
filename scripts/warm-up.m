|| The build runs this script, and keeps V8's compiled form of every function of Ariel that the run used.
|| So it uses the common parts of the language, and the shapes of loop that the optimiser and spark placement treat.

%include <parallel>

tree * ::= Leaf | Node (tree *) * (tree *)
shape ::= Circle num! | Box num num | Dot

abstype stack *
with empty :: stack *
     push :: * -> stack * -> stack *
     height :: stack * -> num
stack * == [*]
empty = []
push = (:)
height = (#)

insert :: * -> tree * -> tree *
insert x Leaf = Node Leaf x Leaf
insert x (Node l y r) = Node (insert x l) y r, if x < y
                      = Node l y (insert x r), otherwise

size Leaf = 0
size (Node l x r) = size l + 1 + size r

table == [([char], num)]

average :: table -> num
average rows = total / count
               where
               (total, count) = (sum (map snd rows), # rows)

fib 0 = 0
fib 1 = 1
fib (n+2) = fib (n+1) + fib n

area (Circle r) = pi * r ^ 2
area (Box w h) = sqrt (w * h + 0.5) - abs (-w)
area other = error "no area"

orbit n x y = n, if n >= 9 \/ x * x + y * y > 4.0
            = orbit (n + 1) (x * x - y * y) (2.0 * x * y + 0.1), otherwise

halve [] = ([], [])
halve (x:xs) = (x : zs, ys)
               where (ys, zs) = halve xs

ordered [] = []
ordered [x] = [x]
ordered xs = merge (ordered ys) (ordered zs)
             where (ys, zs) = halve xs

choices 0 xs = [[]]
choices k xs = [x : rest | x <- xs; rest <- choices (k - 1) (xs -- [x]); ~ member rest x]

kind ' ' = "space"
kind c = "digit", if '0' <= c <= '9'
       = [decode (code c + 1)], otherwise

token ::= Plus | Minus | Times | Open | Close | Number num
spelling Plus = "+"
spelling Minus = "-"
spelling Times = "*"
spelling Open = "("
spelling Close = ")\n"
spelling (Number n) = shownum n

drawn Leaf = "."
drawn (Node l x r) = "(" ++ drawn l ++ shownum x ++ drawn r ++ ")"

runs = go []
       where
       go seen []     = [seen]
       go seen (x:xs) = go (x : seen) xs, if x > 0
                      = seen : go [] xs, otherwise

even 0 = True
even n = odd (n - 1)
odd 0 = False
odd n = even (n - 1)

moved []           (x, y) = (x, y)
moved (step:steps) place  = (x + dx, y), if x < y
                          = (x, y - dx), otherwise
                            where
                            (x, y) = moved steps place
                            (dx : more) = step x y

m = # $* + numval "4"

loops = [sum [fib k | k <- [1..m]], hd [k | k <- [1..m]; fib k > 3], # [1 | x <- [1..m]; y <- [1..m]; x < y],
         max (map (orbit 0 0.5 . (/ 7)) [1, 3..m]), foldl (+) 0 (take m (iterate (* 2) (10 ^ 20))),
         # concat (choices 2 [1..m]), sum (parmap fib (ordered [m, 1, m div 2])), entier (area (Box m 2)),
         product (map2 (*) (takewhile (< m) [1..]) (drop 1 (rep m 2))), height (push Dot empty)]

main = lay [show tree, show (size tree), show (average rows), (concat . map kind . reverse . filter (~= 'b')) "a b1",
            show loops, show (lookup "one", tree = Leaf), drawn tree, concat (map spelling (take m [Plus, Open, Number m])),
            show (runs [m, 0], even m, moved (take m [pair, pair . fib]) (m, 3 * 4))]
       where
       tree = foldr insert Leaf [n * n mod 7 | n <- [1..m]; n ~= 4 & n > 0]
       rows = zip2 ["one", "two"] [fib m, 2.5]
       pair a b = [a, b]
       lookup key = [v | (k, v) <- rows; k = key] ! 0
