|| Prices a shop's orders, day by day, and sums them up by region.
|| The argument is the number of days.

region   ::= North | South | East | West
standing ::= Casual | Member num | Trade

customer ::= Customer num region standing    || number, region, standing
item     ::= Item num num num num            || product, quantity, price in pence, weight in kilos
order    ::= Order customer [item] bool      || the flag asks for fast delivery
invoice  ::= Invoice region num num num      || region, goods, discount, postage
summary  ::= Summary num! num! num!          || orders, takings, largest bill

regions :: [region]
regions = [North, South, East, West]

hash :: num -> num -> num
hash a b = (x * x + a) mod 1000003
           where
           x = (a * 7919 + b * 104729 + 17) mod 1000003

newcustomer :: num -> customer
newcustomer n = Customer n (regions ! (n mod 4)) kind
                where
                kind = Trade,             if n mod 7 = 0
                     = Member (n mod 11), if n mod 3 = 0
                     = Casual,            otherwise

neworder :: num -> order
neworder r = Order (newcustomer (r mod 5000)) [newitem (hash r i) | i <- [0..r mod 6]] (r mod 5 = 0)
             where
             newitem s = Item (s mod 300) (1 + s mod 9) (99 + s mod 2400) ((1 + s mod 16) / 8)

cost, weight :: item -> num
cost   (Item product quantity price kilos) = quantity * price
weight (Item product quantity price kilos) = quantity * kilos

|| Every third one of an offered product is free.
offer :: item -> item
offer (Item product quantity price kilos)
  = Item product (quantity - quantity div 3) price kilos, if product mod 10 = 0
  = Item product quantity price kilos,                    otherwise

percentoff :: standing -> num
percentoff Casual         = 0
percentoff (Member years) = min [2 + years, 10]
percentoff Trade          = 15

bill :: order -> invoice
bill (Order (Customer n home kind) items fast)
  = Invoice home goods (goods * percentoff kind div 100) postage
    where
    goods   = sum (map (cost . offer) items)
    parcels = 1 + entier (sum (map weight items) / 5)
    postage = 700 * parcels, if fast
            = 0,             if goods > 20000
            = 300 * parcels, otherwise

due :: invoice -> num
due (Invoice home goods discount postage) = goods - discount + postage

regionof :: invoice -> region
regionof (Invoice home goods discount postage) = home

nothing :: summary
nothing = Summary 0 0 0

plus :: summary -> summary -> summary
plus (Summary a b c) (Summary x y z) = Summary (a + x) (b + y) (max2 c z)

day :: num -> [summary]
day d = [foldl plus nothing [Summary 1 (due v) (due v) | v <- invoices; regionof v = r] | r <- regions]
        where
        invoices = [bill (neworder (hash d i)) | i <- [1..500]]

report :: num -> [char]
report n = show orders ++ " orders, takings " ++ show takings ++ ", largest " ++ show largest
           where
           Summary orders takings largest = foldl plus nothing (concat (map day [1..n]))

main :: [char]
main = report (numval ($*!1)) ++ "\n"
