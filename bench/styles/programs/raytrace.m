|| Traces rays through a scene of spheres on a chequered floor, with shadows
|| and reflections.  The argument is the width of the picture in pixels.

vec      ::= Vec num num num
ray      ::= Ray vec vec                 || origin, unit direction
surface  ::= Plain vec num |             || colour, reflectance
             Chequered vec vec num
shape    ::= Sphere vec num surface |    || centre, radius
             Plane vec num surface       || unit normal, offset
light    ::= Light vec vec               || position, colour
maybe *  ::= Nothing | Just *

add, sub, mul, cross :: vec -> vec -> vec
add (Vec a b c) (Vec x y z)   = Vec (a+x) (b+y) (c+z)
sub (Vec a b c) (Vec x y z)   = Vec (a-x) (b-y) (c-z)
mul (Vec a b c) (Vec x y z)   = Vec (a*x) (b*y) (c*z)
cross (Vec a b c) (Vec x y z) = Vec (b*z - c*y) (c*x - a*z) (a*y - b*x)

scale :: num -> vec -> vec
scale k (Vec x y z) = Vec (k*x) (k*y) (k*z)

dot :: vec -> vec -> num
dot (Vec a b c) (Vec x y z) = a*x + b*y + c*z

size :: vec -> num
size v = sqrt (dot v v)

unit :: vec -> vec
unit v = scale (1.0 / size v) v

black, sky :: vec
black = Vec 0.0 0.0 0.0
sky   = Vec 0.2 0.3 0.5

epsilon :: num
epsilon = 1.0e-6

scene :: [shape]
scene = Plane (Vec 0.0 1.0 0.0) 0.0 (Chequered (Vec 0.9 0.9 0.9) (Vec 0.1 0.1 0.1) 0.3) :
        [Sphere (Vec (2.2*x) 0.8 (2.2*z)) 0.8 (Plain (Vec (0.5 + 0.2*x) 0.4 (0.5 - 0.2*z)) 0.5)
           | x <- [-1.5,-0.5,0.5,1.5]; z <- [-1.0,0.0,1.0]]

lights :: [light]
lights = [Light (Vec (-6.0) 8.0 (-5.0)) (Vec 0.7 0.6 0.6), Light (Vec 5.0 6.0 (-7.0)) (Vec 0.4 0.4 0.5)]

|| How far along a ray it first meets a shape.
meet :: ray -> shape -> maybe num
meet (Ray o d) (Sphere c r s)
    = Nothing,   if disc < 0.0
    = Just near, if near > epsilon
    = Just far,  if far > epsilon
    = Nothing,   otherwise
      where
      v    = sub c o
      b    = dot v d
      disc = b*b - dot v v + r*r
      near = b - sqrt disc
      far  = b + sqrt disc
meet (Ray o d) (Plane n k s)
    = Nothing, if slope > -epsilon
    = Just t,  otherwise
      where
      slope = dot n d
      t     = (k - dot n o) / slope

nearest :: ray -> maybe (num,shape)
nearest r = foldl closer Nothing scene
            where
            closer best s = pick best (meet r s) s
            pick best Nothing s            = best
            pick Nothing (Just t) s        = Just (t,s)
            pick (Just (u,b)) (Just t) s   = Just (t,s), if t < u
                                           = Just (u,b), otherwise

normal :: shape -> vec -> vec
normal (Sphere c r s) p = unit (sub p c)
normal (Plane n k s) p  = n

finish :: shape -> vec -> (vec,num)
finish (Sphere c r s) p = paint s p
finish (Plane n k s) p  = paint s p

paint :: surface -> vec -> (vec,num)
paint (Plain c k) p                 = (c,k)
paint (Chequered a b k) (Vec x y z) = (a,k), if (entier x + entier z) mod 2 = 0
                                    = (b,k), otherwise

|| What one lamp gives to a point whose normal is n.
lit :: vec -> vec -> light -> vec
lit p n (Light at c) = black,          if facing <= 0.0 \/ blocked (nearest (Ray p l))
                     = scale facing c, otherwise
                       where
                       l      = unit (sub at p)
                       facing = dot n l
                       blocked Nothing      = False
                       blocked (Just (t,s)) = t < size (sub at p)

trace :: num -> ray -> vec
trace 0 r = black
trace depth (Ray o d)
    = shade (nearest (Ray o d))
      where
      shade Nothing      = sky
      shade (Just (t,s)) = add (mul c direct) (scale k (trace (depth-1) (Ray p bounce)))
                           where
                           p      = add o (scale t d)
                           n      = normal s p
                           (c,k)  = finish s p
                           direct = foldl add black (map (lit p n) lights)
                           bounce = sub d (scale (2.0 * dot d n) n)

pixel :: num -> num -> num -> num
pixel n i j = level r + level g + level b
              where
              eye       = Vec 0.3 4.0 (-8.0)
              ahead     = unit (sub (Vec 0.0 0.5 0.0) eye)
              right     = unit (cross (Vec 0.0 1.0 0.0) ahead)
              up        = cross ahead right
              offset k  = (k + 0.5) / n - 0.5
              Vec r g b = trace 5 (Ray eye (unit (add ahead (sub (scale (offset j) right) (scale (offset i) up)))))
              level x   = entier (255.0 * min2 1.0 x)

report :: num -> [char]
report n = "brightness " ++ show (sum rows) ++ ", checksum " ++ show (foldl mix 0 rows)
           where
           rows      = [sum [pixel n i j | j <- [0..n-1]] | i <- [0..n-1]]
           mix acc x = (acc*31 + x) mod 1000000007

main :: [char]
main = report (numval ($*!1)) ++ "\n"
