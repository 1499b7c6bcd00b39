-- Decides random formulas in conjunctive normal form by the Davis-Putnam
-- procedure, and checks each model that it finds.  The argument is the number
-- of formulas.
module Main (main) where

import Data.List (foldl', foldl1')
import System.Environment (getArgs)

type Literal = Int  -- a variable, or its negation
type Clause  = [Literal]
type Formula = [Clause]

data Verdict = Unsatisfiable Int  -- the number of guesses made
             | Satisfied Int [Literal]

data Tally = Tip | Bin Tally Literal Int Tally

variables, clauses :: Int
variables = 40
clauses   = 170

randoms :: Int -> [Int]
randoms i = tail (iterate next (104729 * i + 7))
  where
    next x = x * 48271 `mod` 2147483647

-- Three literals on different variables in each clause.
generate :: Int -> Formula
generate i = take clauses (triples (map toLiteral (randoms i)))
  where
    toLiteral r
      | r `div` 8 `mod` 2 == 0 = r `div` 64 `mod` variables + 1
      | otherwise              = -(r `div` 64 `mod` variables + 1)
    triples (a : b : c : ls)
      | abs a /= abs b && abs b /= abs c && abs a /= abs c = [a, b, c] : triples ls
      | otherwise                                          = triples ls

-- What is left to satisfy once a literal is true.
assume :: Literal -> Formula -> Formula
assume l f = [filter (/= -l) c | c <- f, l `notElem` c]

conflict :: Formula -> Bool
conflict f = or [null c | c <- f]

unitClause :: Formula -> Maybe Literal
unitClause []        = Nothing
unitClause ([l] : _) = Just l
unitClause (_ : f)   = unitClause f

bump :: Int -> Tally -> Literal -> Tally
bump w Tip l = Bin Tip l w Tip
bump w (Bin left k n right) l
  | l < k     = Bin (bump w left l) k n right
  | l > k     = Bin left k n (bump w right l)
  | otherwise = Bin left k (n + w) right

entries :: Tally -> [(Literal, Int)] -> [(Literal, Int)]
entries Tip rest                  = rest
entries (Bin left k n right) rest = entries left ((k, n) : entries right rest)

-- The literal that occurs most, with short clauses counting for more.
busiest :: Formula -> Literal
busiest f = fst (foldl1' better (entries (foldl' note Tip f) []))
  where
    note t c      = foldl' (bump (weight c)) t c
    weight [_, _] = 4
    weight _      = 1
    better (k, m) (l, n)
      | n > m     = (l, n)
      | otherwise = (k, m)

solve :: Int -> [Literal] -> Formula -> Verdict
solve guesses model [] = Satisfied guesses model
solve guesses model f
  | conflict f = Unsatisfiable guesses
  | otherwise  = step (unitClause f)
  where
    step (Just l) = solve guesses (l : model) (assume l f)
    step Nothing  = retry (solve (guesses + 1) (pick : model) (assume pick f))
    pick          = busiest f
    retry (Unsatisfiable n) = solve n (-pick : model) (assume (-pick) f)
    retry found             = found

satisfies :: [Literal] -> Formula -> Bool
satisfies model f = and [or [l `elem` model | l <- c] | c <- f]

-- The formulas satisfied, and the guesses made.
score :: (Int, Int) -> Formula -> (Int, Int)
score (good, total) f = judge (solve 0 [] f)
  where
    judge (Unsatisfiable n) = (good, total + n)
    judge (Satisfied n model)
      | satisfies model f = (good + 1, total + n)
      | otherwise         = error "a wrong model"

report :: Int -> String
report n = show good ++ " of " ++ show n ++ " satisfiable, " ++ show total ++ " guesses"
  where
    (good, total) = foldl' score (0, 0) (map generate [1 .. n])

main :: IO ()
main = getArgs >>= putStrLn . report . read . head
