|| Differentiates expressions in x and y, simplifying as it goes, and expands the results into polynomials.
|| The argument is the number of expressions.

expr ::= Const num | Var char | Add expr expr | Mul expr expr | Pow expr num

derive :: char -> expr -> expr
derive v (Const n) = Const 0
derive v (Var w)   = Const 1, if v = w
                   = Const 0, otherwise
derive v (Add a b) = Add (derive v a) (derive v b)
derive v (Mul a b) = Add (Mul (derive v a) b) (Mul a (derive v b))
derive v (Pow a n) = Mul (Mul (Const n) (Pow a (n - 1))) (derive v a)

simplify, rewrite :: expr -> expr
simplify (Add a b) = rewrite (Add (simplify a) (simplify b))
simplify (Mul a b) = rewrite (Mul (simplify a) (simplify b))
simplify (Pow a n) = rewrite (Pow (simplify a) n)
simplify e         = e

rewrite (Add (Const m) (Const n))         = Const (m + n)
rewrite (Add (Const 0) b)                 = b
rewrite (Add a (Const 0))                 = a
rewrite (Add a b)                         = rewrite (Mul (Const 2) a), if a = b
rewrite (Mul (Const m) (Const n))         = Const (m * n)
rewrite (Mul (Const 0) b)                 = Const 0
rewrite (Mul (Const 1) b)                 = b
rewrite (Mul a (Const n))                 = rewrite (Mul (Const n) a)
rewrite (Mul (Const m) (Mul (Const n) b)) = Mul (Const (m * n)) b
rewrite (Pow a 0)                         = Const 1
rewrite (Pow a 1)                         = a
rewrite e                                 = e

|| Terms in rising order of their powers of x and y, each with its coefficient.
poly == [((num, num), num)]

plus, times :: poly -> poly -> poly
plus [] q = q
plus p [] = p
plus ((i, a) : p) ((j, b) : q) = (i, a) : plus p ((j, b) : q), if i < j
                               = (j, b) : plus ((i, a) : p) q, if j < i
                               = plus p q,                     if a + b = 0
                               = (i, a + b) : plus p q,        otherwise

times p q = foldr plus [] [[((i + k, j + l), a * b) | ((k, l), b) <- q] | ((i, j), a) <- p]

expand :: expr -> poly
expand (Const 0) = []
expand (Const n) = [((0, 0), n)]
expand (Var 'x') = [((1, 0), 1)]
expand (Var 'y') = [((0, 1), 1)]
expand (Add a b) = plus (expand a) (expand b)
expand (Mul a b) = times (expand a) (expand b)
expand (Pow a n) = foldr times (expand (Const 1)) (rep n (expand a))

invent :: num -> num -> expr
invent 0 r     = [Var 'x', Var 'y', Const (r mod 7 - 3)] ! (r mod 3)
invent depth r = Pow (Add (part 1) (Var 'x')) 2, if r mod 7 = 0
               = Mul (part 1) (part 2),          if r mod 7 < 3
               = Add (part 1) (part 2),          otherwise
                 where
                 part i = invent (depth - 1) ((r * r + i * 7919) mod 100003)

|| The sum of the coefficients of a third derivative.
score :: num -> num
score i = sum (map snd (expand (foldr step (invent 5 i) "xyx")))
          where
          step v e = simplify (derive v e)

main :: [char]
main = "checksum " ++ show (sum (map score [1..numval ($*!1)]) mod 1000000007) ++ "\n"
