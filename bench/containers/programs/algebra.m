|| Builds two maps from n pairs each, and puts them through ten rounds of
|| union, intersection, difference and filtering.  The argument is n.

%include <map>

scramble :: num -> num
scramble i = (x*x + i) mod 1000000007
             where
             x = (i*48271 + 12345) mod 1000000007

table :: num -> num -> mapping num num
table n from = mapof [(scramble i mod (3*n), i) | i <- [from..from + n - 1]]

round :: mapping num num -> mapping num num -> num -> mapping num num
round b a r = mapunion (mapminus whole gone) (mapintersectwith (-) gone a)
              where
              whole     = mapunionwith (+) a b
              gone      = mapfilter third whole
              third k v = (k + v + r) mod 3 = 0

result :: num -> (num, num)
result n = (mapsize m, mapreduce (+) 0 m)
           where
           m = foldl (round (table n n)) (table n 0) [1..10]

main :: [char]
main = show (result (numval ($*!1))) ++ "\n"
