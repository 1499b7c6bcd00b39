|| Counts n pseudo-random words, of which a few are common and most are rare.
|| The argument is n.

%include <map>

scramble :: num -> num
scramble i = (x*x + i) mod 1000000007
             where
             x = (i*48271 + 12345) mod 1000000007

word :: num -> [char]
word i = spell (scramble i mod 50000 div (1 + i mod 97) + 700)
         where
         spell 0 = []
         spell k = decode (97 + k mod 13) : spell (k div 13)

result :: num -> (num, (num, [char]))
result n = (mapsize counts, max [(c, w) | (w, c) <- mappairs counts])
           where
           counts = mapofwith (+) [(word i, 1) | i <- [1..n]]

main :: [char]
main = show (result (numval ($*!1))) ++ "\n"
