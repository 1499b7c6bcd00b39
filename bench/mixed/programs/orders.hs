{-# LANGUAGE CPP #-}
-- Prices a shop's orders, day by day, and sums them up by region.
-- The argument is the number of days.
module Main (main) where

import Data.List (foldl')
import System.Environment (getArgs)
#ifdef PAR
import Control.Parallel.Strategies (evalList, parBuffer, rseq, using)
#endif

type N = Int

data Region   = North | South | East | West deriving Eq
data Standing = Casual | Member N | Trade

data Customer = Customer N Region Standing    -- number, region, standing
data Item     = Item N N N Double             -- product, quantity, price in pence, weight in kilos
data Order    = Order Customer [Item] Bool    -- the flag asks for fast delivery
data Invoice  = Invoice Region N N N          -- region, goods, discount, postage
data Summary  = Summary !N !N !N              -- orders, takings, largest bill

regions :: [Region]
regions = [North, South, East, West]

hash :: N -> N -> N
hash a b = (x * x + a) `mod` 1000003
  where
    x = (a * 7919 + b * 104729 + 17) `mod` 1000003

newCustomer :: N -> Customer
newCustomer n = Customer n (regions !! fromIntegral (n `mod` 4)) kind
  where
    kind
      | n `mod` 7 == 0 = Trade
      | n `mod` 3 == 0 = Member (n `mod` 11)
      | otherwise      = Casual

newOrder :: N -> Order
newOrder r = Order (newCustomer (r `mod` 5000)) [newItem (hash r i) | i <- [0 .. r `mod` 6]] (r `mod` 5 == 0)
  where
    newItem s = Item (s `mod` 300) (1 + s `mod` 9) (99 + s `mod` 2400) (fromIntegral (1 + s `mod` 16) / 8)

cost :: Item -> N
cost (Item _ quantity price _) = quantity * price

weight :: Item -> Double
weight (Item _ quantity _ kilos) = fromIntegral quantity * kilos

-- Every third one of an offered product is free.
offer :: Item -> Item
offer (Item code quantity price kilos)
  | code `mod` 10 == 0 = Item code (quantity - quantity `div` 3) price kilos
  | otherwise          = Item code quantity price kilos

percentOff :: Standing -> N
percentOff Casual         = 0
percentOff (Member years) = minimum [2 + years, 10]
percentOff Trade          = 15

bill :: Order -> Invoice
bill (Order (Customer _ home kind) items fast) = Invoice home goods (goods * percentOff kind `div` 100) postage
  where
    goods   = sum (map (cost . offer) items)
    parcels = 1 + floor (sum (map weight items) / 5)
    postage
      | fast          = 700 * parcels
      | goods > 20000 = 0
      | otherwise     = 300 * parcels

due :: Invoice -> N
due (Invoice _ goods discount postage) = goods - discount + postage

regionOf :: Invoice -> Region
regionOf (Invoice home _ _ _) = home

nothing :: Summary
nothing = Summary 0 0 0

plus :: Summary -> Summary -> Summary
plus (Summary a b c) (Summary x y z) = Summary (a + x) (b + y) (max c z)

day :: N -> [Summary]
day d = [foldl' plus nothing [Summary 1 (due v) (due v) | v <- invoices, regionOf v == r] | r <- regions]
  where
    invoices = [bill (newOrder (hash d i)) | i <- [1 .. 500]]

days :: N -> [[Summary]]
#ifdef PAR
-- One spark for each day.
days n = map day [1 .. n] `using` parBuffer 64 (evalList rseq)
#else
days n = map day [1 .. n]
#endif

report :: N -> String
report n = show orders ++ " orders, takings " ++ show takings ++ ", largest " ++ show largest
  where
    Summary orders takings largest = foldl' plus nothing (concat (days n))

main :: IO ()
main = getArgs >>= putStrLn . report . read . head
