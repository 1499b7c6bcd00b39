|| A search whose branches give pairs.
best room [] = (0, [])
best room ((w, v) : items) = skip, if w > room
                           = skip, if fst skip >= v + a
                           = (v + a, w : ws), otherwise
                             where skip = best room items
                                   (a, ws) = best (room - w) items
main = show (best (n * 12) [(i*i mod 23 + 3, i*7 mod 31) | i <- [1..n]]) ++ "\n" where n = numval ($*!1)
