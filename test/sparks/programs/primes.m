|| The work is in a filter.
prime n = and [n mod d ~= 0 | d <- takewhile small [2..]] where small d = d*d <= n
main = show (# ps, last ps) ++ "\n" where ps = filter prime [2..numval ($*!1)]
