|| The build runs this script, and keeps V8's compiled form of every function of Ariel that the run used.
|| So it uses the common parts of the language.

tree * ::= Leaf | Node (tree *) * (tree *)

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

main = lay [show tree, show (size tree), show (average rows), (reverse . filter (~= ' ')) "a b"]
       where
       tree = foldr insert Leaf [n * n mod 7 | n <- [1..9]; n ~= 4 & n > 0]
       rows = zip2 ["one", "two"] [fib 10, 2.5]
