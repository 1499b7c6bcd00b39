|| Divides a shop's customers into segments by k-means, after scaling their
|| habits to a common range, and describes each segment.  The argument is the
|| number of customers.

point   == [num]
centres == [point]

features :: [[char]]
features = ["visits", "basket", "fresh", "frozen", "drink", "offers", "evening", "returns"]

dimensions, segments, patience :: num
dimensions = #features
segments   = 12
patience   = 15

|| The customers.

uniforms :: num -> [num]
uniforms seed = [x / 2147483647 | x <- drop 3 (iterate next (seed * seed * 31 + seed * 7717 + 11))]
                where
                next x = x * 48271 mod 2147483647

|| Roughly normal, as sums of three uniform numbers.
normals :: [num] -> [num]
normals (a:b:c:us) = 2 * (a + b + c - 1.5) : normals us

archetypes :: [point]
archetypes = [map2 (*) units (uniforms (-k)) | k <- [1001..1009]]

units :: point
units = [30, 120, 1, 1, 1, 15, 1, 4]

customer :: num -> point
customer i = [abs (m + 0.2 * unit * z) | (m,unit,z) <- zip3 kind units (normals us)]
             where
             (u:us) = uniforms i
             kind   = archetypes ! entier (u * #archetypes)

|| Vectors.

add :: point -> point -> point
add = map2 (+)

scale :: num -> point -> point
scale k = map (* k)

distance :: point -> point -> num
distance p q = sum [(x-y) * (x-y) | (x,y) <- zip2 p q]

mean :: [num] -> num
mean xs = sum xs / #xs

|| Gives every feature a mean of 0 and a deviation of 1.
standardise :: [point] -> [point]
standardise ps = [[(x - m) / s | (x,(m,s)) <- zip2 p spreads] | p <- ps]
                 where
                 spreads   = map spread (transpose ps)
                 spread xs = (m, sqrt (mean [(x-m) * (x-m) | x <- xs]))
                             where
                             m = mean xs

|| Lloyd's algorithm.

nearest :: centres -> point -> num
nearest cs p = snd (min (zip2 (map (distance p) cs) [0..]))

members :: [(num,*)] -> num -> [*]
members labelled k = [p | (j,p) <- labelled; j = k]

centroid :: [point] -> point
centroid ps = scale (1 / #ps) (foldl1 add ps)

|| A centre that attracts nobody stays where it is.
recentre :: [point] -> centres -> centres
recentre ps cs = [moved c (members labelled k) | (k,c) <- zip2 [0..] cs]
                 where
                 labelled   = [(nearest cs p, p) | p <- ps]
                 moved c [] = c
                 moved c qs = centroid qs

settle :: num -> [point] -> centres -> (num,centres)
settle round ps cs = (round,new),             if shift < 1e-6 \/ round = patience
                   = settle (round+1) ps new, otherwise
                     where
                     new   = recentre ps cs
                     shift = max (map2 distance cs new)

|| How much nearer a point is to its own centre than to the next, from 0 to 1.
clarity :: centres -> point -> num
clarity cs p = 1 - sqrt (own / other)
               where
               (own:other:rest) = sort (map (distance p) cs)

|| Reporting.

percent :: num -> [char]
percent x = show (entier (100 * x + 0.5)) ++ "%"

describe :: [num] -> (num,point) -> [char]
describe labels (k,c) = rjustify 6 (show (#filter (= k) labels)) ++
                        "  high " ++ ljustify 8 (snd (max traits)) ++
                        " low " ++ snd (min traits)
                        where
                        traits = zip2 c features

report :: num -> [[char]]
report n = heading : map (describe labels) (zip2 [0..] cs)
           where
           ps          = standardise (map customer [1..n])
           (rounds,cs) = settle 1 ps (take segments ps)
           labels      = map (nearest cs) ps
           heading     = show rounds ++ " rounds, clarity " ++ percent (mean (map (clarity cs) ps))

main :: [char]
main = lay (report (numval ($*!1)))
