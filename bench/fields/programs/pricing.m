|| Values a bank's book of options desk by desk, with binomial lattices and Monte
|| Carlo paths, and again after a crash.  The argument is the number of trades
|| that each trader holds.

right    ::= Call | Put
contract ::= American right num num |          || strike, years
             Asian right num num |             || on the average price
             Knockout right num num num |      || void once the price falls to a barrier
             Spread contract contract          || the first bought, the second sold
book     ::= Trade num contract | Desk [char] [book]
valued   ::= Valued [char] num [valued]
market   ::= Market num num num                || price, volatility, interest

today, crash :: market
today = Market 100 0.2 0.03
crash = Market 80 0.45 0.02

|| The book.

randoms :: num -> [num]
randoms seed = drop 3 (iterate next (seed * seed * 13 + seed * 5003 + 7))
               where
               next x = x * 16807 mod 2147483647

deal :: [num] -> contract
deal (a:b:c:d:rs) = American side strike years,                   if a mod 10 < 5
                  = Asian side strike years,                      if a mod 10 < 7
                  = Knockout side strike years (60 + hd rs mod 25), if a mod 10 < 9
                  = Spread (American side strike years) (deal rs), otherwise
                    where
                    side   = [Call, Put] ! (b mod 2)
                    strike = 80 + c mod 41
                    years  = (1 + d mod 8) / 4

trader :: num -> num -> [char] -> book
trader n k name = Desk name [trade (randoms (1000 * k + i)) | i <- [1..n]]
                  where
                  trade (r:rs) = Trade (r mod 200 - 80) (deal rs)

bank :: num -> book
bank n = Desk "bank" [Desk "Europe" [trader n 1 "index", trader n 2 "shares", trader n 3 "exotics"],
                      Desk "America" [trader n 4 "index", trader n 5 "shares"],
                      trader n 6 "Asia"]

|| Lattices.

payoff :: right -> num -> num -> num
payoff Call strike s = max2 0 (s - strike)
payoff Put strike s  = max2 0 (strike - s)

lattice :: market -> (num -> num) -> num -> num
lattice (Market spot vol interest) exercise years
    = back prices (map exercise prices)
      where
      steps  = 30 + entier (40 * years)
      dt     = years / steps
      up     = exp (vol * sqrt dt)
      growth = exp (interest * dt)
      p      = (growth - 1/up) / (up - 1/up)
      prices = [spot * up ^ (2*k - steps) | k <- [0..steps]]
      back ss [v] = v
      back ss vs  = back earlier (map2 max2 (map exercise earlier) (map2 hold vs (tl vs)))
                    where
                    earlier = map (/ up) (tl ss)
      hold low high = (p * high + (1-p) * low) / growth

|| Paths.

|| By the Box-Muller transform.
normals :: [num] -> [num]
normals (a:b:rs) = radius * cos angle : radius * sin angle : normals rs
                   where
                   radius = sqrt (-2 * log (a / 2147483647))
                   angle  = 2 * pi * b / 2147483647

path :: market -> num -> num -> [num]
path (Market spot vol interest) years seed
    = scan move spot (take fixings (normals (randoms seed)))
      where
      fixings  = 24
      dt       = years / fixings
      move s z = s * exp ((interest - vol * vol / 2) * dt + vol * sqrt dt * z)

montecarlo :: market -> ([num] -> num) -> num -> num
montecarlo m pays years = discount m * average [pays (path m years seed) | seed <- [1..150]]
                          where
                          discount (Market spot vol interest) = exp (-interest * years)

average :: [num] -> num
average xs = sum xs / #xs

|| Valuation.

price :: market -> contract -> num
price m (American side strike years) = lattice m (payoff side strike) years
price m (Asian side strike years)    = montecarlo m (payoff side strike . average) years
price m (Spread bought sold)         = price m bought - price m sold
price m (Knockout side strike years barrier)
    = montecarlo m pays years
      where
      pays ss = 0,                            if min ss <= barrier
              = payoff side strike (last ss), otherwise

value :: market -> book -> valued
value m (Trade quantity c) = Valued "" (quantity * price m c) []
value m (Desk name parts)  = Valued name (sum (map worth results)) [r | r <- results; title r ~= ""]
                             where
                             results = map (value m) parts

worth :: valued -> num
worth (Valued name v parts) = v

title :: valued -> [char]
title (Valued name v parts) = name

|| Reporting.

money :: num -> [char]
money x = rjustify 10 (show (entier (x + 0.5)))

statement :: num -> valued -> valued -> [[char]]
statement indent (Valued name v parts) (Valued same w shocked)
    = line : concat (map2 (statement (indent+2)) parts shocked)
      where
      line = ljustify 14 (spaces indent ++ name) ++ money v ++ money w ++ money (w-v)

report :: num -> [[char]]
report n = "desk               today     crash    change" : statement 0 (value today b) (value crash b)
           where
           b = bank n

main :: [char]
main = lay (report (numval ($*!1)))
