|| Each line of input is a case.  Prints the laws that fail, and then how many were tried.
%include <map>
%include <set>

main :: [char]
main = lay [name ++ " fails on " ++ show c | (c, (name, False)) <- results] ++ show (# results)
       where results = [(c, law) | c <- $+; law <- maplaws c ++ setlaws c]

case == ([(num, num)], [(num, num)], num)

|| The model of a map is a sorted list of pairs.
keys xs      = sort (mkset (map fst xs))
values k xs  = [v | (j, v) <- xs; j = k]
model f xs   = [(k, foldl1 f (values k xs)) | k <- keys xs]
second a b   = b
without k xs = [(j, v) | (j, v) <- xs; j ~= k]

maplaws :: case -> [([char], bool)]
maplaws (xs, ys, k)
    = [("mapof",            mappairs m = a),
       ("mapofwith",        mappairs (mapofwith (++) singles) = model (++) singles),
       ("mapkeys",          zip2 (mapkeys m) (mapvalues m) = a),
       ("mapsize",          mapsize m = # a),
       ("maphas",           maphas k m = member (keys a) k),
       ("maplookup",        maplookup k m = values k a),
       ("mapget",           [mapget j m | j <- keys a] = map snd a),
       ("mapgetor",         mapgetor 0.5 k m = hd (values k a ++ [0.5])),
       ("mapmin",           a = [] \/ (mapmin m, mapmax m) = (hd a, last a)),
       ("mapinsert",        mappairs n = b),
       ("mapinsertwith",    mappairs (mapinsertwith (-) k 7 m) = model (-) (a ++ [(k, 7)])),
       ("mapadjust",        mappairs (mapadjust neg k m) = sort (without k a ++ [(k, -v) | v <- values k a])),
       ("mapdelete",        mappairs (foldr mapdelete m (map fst ys)) = foldr without a (map fst ys)),
       ("mapsplit",         map mappairs [below, above] = [filter ((< k) . fst) a, filter ((> k) . fst) a]),
       ("mapunion",         mappairs (mapunion m n) = model const (a ++ b)),
       ("mapunionwith",     mappairs (mapunionwith (-) m n) = model (-) (a ++ b)),
       ("mapintersect",     mappairs (mapintersect m n) = [(j, v) | (j, v) <- a; values j b ~= []]),
       ("mapintersectwith", mappairs (mapintersectwith (-) m n) = [(j, v - w) | (j, v) <- a; w <- values j b]),
       ("mapminus",         mappairs (mapminus m n) = [(j, v) | (j, v) <- a; values j b = []]),
       ("mapmap",           mappairs (mapmap (/ 2) m) = [(j, v / 2) | (j, v) <- a]),
       ("mapmapwithkey",    mappairs (mapmapwithkey (-) m) = [(j, j - v) | (j, v) <- a]),
       ("mapfilter",        mappairs (mapfilter (<) m) = [(j, v) | (j, v) <- a; j < v]),
       ("mapreduce",        mapreduce (++) [] (mapmap (: []) m) = map snd a),
       ("equal maps",       mapseq (mapof (reverse b)) = n),
       ("ordered maps",     (m < n, m = n) = (a < b, a = b))]
      where
      (a, b)         = (model second xs, model second ys)
      m              = mapof xs
      n              = foldl put emptymap ys
      put t (j, v)   = mapinsert j v t
      singles        = [(j, [v]) | (j, v) <- xs]
      (below, above) = mapsplit k m

|| The elements are strings, to be unlike the keys above.
setlaws :: case -> [([char], bool)]
setlaws (xs, ys, k)
    = [("setof",        setlist s = a),
       ("setinsert",    setlist t = b),
       ("setsize",      setsize s = # a),
       ("sethas",       sethas x s = member a x),
       ("setmin",       a = [] \/ (setmin s, setmax s) = (hd a, last a)),
       ("setwithin",    (setwithin s t, setwithin s (setunion t s)) = ((a -- b) = [], True)),
       ("setdelete",    setlist (setdelete x s) = (a -- [x])),
       ("setsplit",     map setlist [below, above] = [filter (< x) a, filter (> x) a]),
       ("setunion",     setlist (setunion s t) = sort (mkset (a ++ b))),
       ("setintersect", setlist (setintersect s t) = filter (member b) a),
       ("setminus",     setlist (setminus s t) = (a -- b)),
       ("setmap",       setlist (setmap last s) = sort (mkset (map last a))),
       ("setfilter",    setlist (setfilter (> x) s) = filter (> x) a),
       ("setreduce",    setreduce (++) [] s = concat a),
       ("sets of sets", map setlist (setlist (setof [s, t, setof (reverse b)])) = sort (mkset [a, b]))]
      where
      texts zs       = map (shownum . fst) zs
      (a, b)         = (sort (mkset (texts xs)), sort (mkset (texts ys)))
      (s, t)         = (setof (texts xs), foldr setinsert emptyset (texts ys))
      x              = shownum k
      (below, above) = setsplit x s
