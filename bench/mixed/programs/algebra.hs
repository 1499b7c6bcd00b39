{-# LANGUAGE CPP #-}
-- Differentiates expressions in x and y, simplifying as it goes, and expands the results into polynomials.
-- The argument is the number of expressions.
module Main (main) where

import System.Environment (getArgs)
#ifdef PAR
import Control.Parallel.Strategies (parBuffer, rseq, withStrategy)
#endif

type N = Int

data Expr = Const N | Var Char | Add Expr Expr | Mul Expr Expr | Pow Expr N deriving Eq

derive :: Char -> Expr -> Expr
derive _ (Const _) = Const 0
derive v (Var w)
  | v == w         = Const 1
  | otherwise      = Const 0
derive v (Add a b) = Add (derive v a) (derive v b)
derive v (Mul a b) = Add (Mul (derive v a) b) (Mul a (derive v b))
derive v (Pow a n) = Mul (Mul (Const n) (Pow a (n - 1))) (derive v a)

simplify, rewrite :: Expr -> Expr
simplify (Add a b) = rewrite (Add (simplify a) (simplify b))
simplify (Mul a b) = rewrite (Mul (simplify a) (simplify b))
simplify (Pow a n) = rewrite (Pow (simplify a) n)
simplify e         = e

rewrite (Add (Const m) (Const n))         = Const (m + n)
rewrite (Add (Const 0) b)                 = b
rewrite (Add a (Const 0))                 = a
rewrite (Add a b) | a == b                = rewrite (Mul (Const 2) a)
rewrite (Mul (Const m) (Const n))         = Const (m * n)
rewrite (Mul (Const 0) _)                 = Const 0
rewrite (Mul (Const 1) b)                 = b
rewrite (Mul a (Const n))                 = rewrite (Mul (Const n) a)
rewrite (Mul (Const m) (Mul (Const n) b)) = Mul (Const (m * n)) b
rewrite (Pow _ 0)                         = Const 1
rewrite (Pow a 1)                         = a
rewrite e                                 = e

-- Terms in rising order of their powers of x and y, each with its coefficient.
type Poly = [((N, N), N)]

plus, times :: Poly -> Poly -> Poly
plus [] q = q
plus p [] = p
plus ((i, a) : p) ((j, b) : q)
  | i < j      = (i, a) : plus p ((j, b) : q)
  | j < i      = (j, b) : plus ((i, a) : p) q
  | a + b == 0 = plus p q
  | otherwise  = (i, a + b) : plus p q

times p q = foldr plus [] [[((i + k, j + l), a * b) | ((k, l), b) <- q] | ((i, j), a) <- p]

expand :: Expr -> Poly
expand (Const 0) = []
expand (Const n) = [((0, 0), n)]
expand (Var 'x') = [((1, 0), 1)]
expand (Var _)   = [((0, 1), 1)]
expand (Add a b) = plus (expand a) (expand b)
expand (Mul a b) = times (expand a) (expand b)
expand (Pow a n) = foldr times (expand (Const 1)) (replicate (fromIntegral n) (expand a))

invent :: N -> N -> Expr
invent 0 r = [Var 'x', Var 'y', Const (r `mod` 7 - 3)] !! fromIntegral (r `mod` 3)
invent depth r
  | r `mod` 7 == 0 = Pow (Add (part 1) (Var 'x')) 2
  | r `mod` 7 < 3  = Mul (part 1) (part 2)
  | otherwise      = Add (part 1) (part 2)
  where
    part i = invent (depth - 1) ((r * r + i * 7919) `mod` 100003)

-- The sum of the coefficients of a third derivative.
score :: N -> N
score i = sum (map snd (expand (foldr step (invent 5 i) "xyx")))
  where
    step v e = simplify (derive v e)

solve :: N -> N
#ifdef PAR
-- One spark for each expression.
solve n = sum (withStrategy (parBuffer 64 rseq) (map score [1 .. n]))
#else
solve n = sum (map score [1 .. n])
#endif

main :: IO ()
main = getArgs >>= putStrLn . ("checksum " ++) . show . (`mod` 1000000007) . solve . read . head
