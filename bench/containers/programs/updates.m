|| Inserts n pseudo-random keys into a map one at a time, looks up 2n, and
|| deletes half.  The argument is n.

%include <map>

scramble :: num -> num
scramble i = (x*x + i) mod 1000000007
             where
             x = (i*48271 + 12345) mod 1000000007

result :: num -> (num, num, num)
result n = (mapsize full, sum [mapgetor 0 (key i) full | i <- [1..2*n]], mapsize rest)
           where
           key i    = scramble i mod (4*n)
           full     = foldl add emptymap [1..n]
           rest     = foldl cut full [1..n div 2]
           add m i  = mapinsert (key i) i m
           cut m i  = mapdelete (key (2*i)) m

main :: [char]
main = show (result (numval ($*!1))) ++ "\n"
