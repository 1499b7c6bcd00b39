|| Dijkstra's shortest paths in a pseudo-random graph, with a set as the queue
|| and a map of distances.  The argument is the number of vertices.

%include <map>
%include <set>

scramble :: num -> num
scramble i = (x*x + i) mod 1000000007
             where
             x = (i*48271 + 12345) mod 1000000007

search :: num -> set (num, num) -> mapping num num -> mapping num num
search n queue known
    = known,                                        if setsize queue = 0
    = search n rest known,                          if maphas v known
    = search n (foldl reach rest [0..3]) settled,   otherwise
      where
      (d, v)    = setmin queue
      rest      = setdelete (d, v) queue
      settled   = mapinsert v d known
      reach q j = q,                                if maphas w known
                = setinsert (d + 1 + r mod 100, w) q, otherwise
                  where
                  r = scramble (4*v + j)
                  w = r div 100 mod n

result :: num -> (num, num)
result n = (mapsize known, sum (mapvalues known))
           where
           known = search n (setof [(0, 0)]) emptymap

main :: [char]
main = show (result (numval ($*!1))) ++ "\n"
