-- Simulates customers passing through a network of service desks, event by
-- event, with a leftist heap for the agenda and a state monad for the random
-- numbers.  The argument is the number of days.
module Main (main) where

import Data.List (foldl')
import Prelude hiding (return)
import System.Environment (getArgs)

data Event  = Arrive | Finish Int Double             -- the desk, and when the customer came in
data Heap   = Nil | Heap Int Double Event Heap Heap  -- rank, time
data Queue  = Queue [Double] [Double]
data Desk   = Idle | Busy Queue
data Totals = Totals Int Double Double               -- customers served, their total time, the longest
data World  = World Heap [Desk] Totals

type Random a = Int -> (a, Int)

return :: a -> Random a
return x seed = (x, seed)

bind :: Random a -> (a -> Random b) -> Random b
bind m k seed = k x next
  where
    (x, next) = m seed

uniform :: Random Double
uniform seed = (fromIntegral next / 2147483647, next)
  where
    next = seed * 48271 `mod` 2147483647

exponential :: Double -> Random Double
exponential mean = uniform `bind` \u -> return (-mean * log u)

rank :: Heap -> Int
rank Nil              = 0
rank (Heap r _ _ _ _) = r

meld :: Heap -> Heap -> Heap
meld Nil h = h
meld h Nil = h
meld g@(Heap _ t e a b) h@(Heap _ u f c d)
  | t <= u    = node t e a (meld b h)
  | otherwise = node u f c (meld g d)

node :: Double -> Event -> Heap -> Heap -> Heap
node t e a b
  | rank a >= rank b = Heap (rank b + 1) t e a b
  | otherwise        = Heap (rank a + 1) t e b a

schedule :: Double -> Event -> World -> World
schedule t e (World h ds s) = World (meld (Heap 1 t e Nil Nil) h) ds s

desks :: Int
desks = 8

replace :: Int -> a -> [a] -> [a]
replace 0 y (_ : xs) = y : xs
replace i y (x : xs) = x : replace (i - 1) y xs

-- Desk i starts on a customer, with q still waiting.
serve :: Double -> Int -> Double -> Queue -> World -> Random World
serve now i came q (World h ds s) = exponential (0.9 + 0.05 * fromIntegral i) `bind` started
  where
    started t = return (schedule (now + t) (Finish i came) (World h (replace i (Busy q) ds) s))

enter :: Double -> Int -> Double -> World -> Random World
enter now i came (World h ds s) = at (ds !! i)
  where
    at Idle               = serve now i came (Queue [] []) (World h ds s)
    at (Busy (Queue f b)) = return (World h (replace i (Busy (Queue f (came : b))) ds) s)

release :: Double -> Int -> World -> Random World
release now i (World h ds s) = at (ds !! i)
  where
    at (Busy (Queue [] []))     = return (World h (replace i Idle ds) s)
    at (Busy (Queue [] b))      = at (Busy (Queue (reverse b) []))
    at (Busy (Queue (c : f) b)) = serve now i c (Queue f b) (World h ds s)

leave :: Double -> World -> World
leave t (World h ds (Totals n total worst)) = World h ds (Totals (n + 1) (total + t) (max worst t))

handle :: Double -> Event -> World -> Random World
handle now Arrive w = exponential 1.2 `bind` again
  where
    again gap = enter now 0 now (schedule (now + gap) Arrive w)
handle now (Finish i came) w = release now i w `bind` onward
  where
    onward v = uniform `bind` route v
    route v u
      | next >= desks = return (leave (now - came) v)
      | otherwise     = enter now next came v
      where
        next = i + 1 + floor (2 * u)

run :: World -> Random Totals
run (World (Heap _ t e a b) ds s)
  | t > 600   = return s
  | otherwise = handle t e (World (meld a b) ds s) `bind` run

day :: Int -> Totals
day i = fst (run (schedule 0 Arrive (World Nil (replicate desks Idle) (Totals 0 0 0))) (7919 * i + 11))

report :: Int -> String
report n = show served ++ " served, mean " ++ thousandths (total / fromIntegral served) ++ ", longest " ++ thousandths worst
  where
    Totals served total worst          = foldl' both (Totals 0 0 0) (map day [1 .. n])
    both (Totals a b c) (Totals x y z) = Totals (a + x) (b + y) (max c z)
    thousandths x                      = show (floor (1000 * x) :: Int) ++ "e-3"

main :: IO ()
main = getArgs >>= putStrLn . report . read . head
