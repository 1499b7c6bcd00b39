|| A tree with lists of children, built and then summarised in a pair.
tree * ::= Node * [tree *]
grow d s = Node (churn 30 s) [grow (d-1) (s*3 + i) | d > 0; i <- [1..3]]
churn 0 s = s
churn k s = churn (k-1) ((s*s + k) mod 10007)
summary (Node v ts) = (1 + sum (map fst rs), v + sum (map snd rs)) where rs = map summary ts
main = show (summary (grow (numval ($*!1)) 1)) ++ "\n"
