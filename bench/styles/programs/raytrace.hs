-- Traces rays through a scene of spheres on a chequered floor, with shadows
-- and reflections.  The argument is the width of the picture in pixels.
module Main (main) where

import Data.List (foldl')
import System.Environment (getArgs)

data Vec     = Vec Double Double Double
data Ray     = Ray Vec Vec                -- origin, unit direction
data Surface = Plain Vec Double           -- colour, reflectance
             | Chequered Vec Vec Double
data Shape   = Sphere Vec Double Surface  -- centre, radius
             | Plane Vec Double Surface   -- unit normal, offset
data Light   = Light Vec Vec              -- position, colour

add, sub, mul, cross :: Vec -> Vec -> Vec
add (Vec a b c) (Vec x y z)   = Vec (a + x) (b + y) (c + z)
sub (Vec a b c) (Vec x y z)   = Vec (a - x) (b - y) (c - z)
mul (Vec a b c) (Vec x y z)   = Vec (a * x) (b * y) (c * z)
cross (Vec a b c) (Vec x y z) = Vec (b * z - c * y) (c * x - a * z) (a * y - b * x)

scale :: Double -> Vec -> Vec
scale k (Vec x y z) = Vec (k * x) (k * y) (k * z)

dot :: Vec -> Vec -> Double
dot (Vec a b c) (Vec x y z) = a * x + b * y + c * z

size :: Vec -> Double
size v = sqrt (dot v v)

unit :: Vec -> Vec
unit v = scale (1 / size v) v

black, sky :: Vec
black = Vec 0 0 0
sky   = Vec 0.2 0.3 0.5

epsilon :: Double
epsilon = 1.0e-6

scene :: [Shape]
scene = Plane (Vec 0 1 0) 0 (Chequered (Vec 0.9 0.9 0.9) (Vec 0.1 0.1 0.1) 0.3) :
        [Sphere (Vec (2.2 * x) 0.8 (2.2 * z)) 0.8 (Plain (Vec (0.5 + 0.2 * x) 0.4 (0.5 - 0.2 * z)) 0.5)
           | x <- [-1.5, -0.5, 0.5, 1.5], z <- [-1, 0, 1]]

lights :: [Light]
lights = [Light (Vec (-6) 8 (-5)) (Vec 0.7 0.6 0.6), Light (Vec 5 6 (-7)) (Vec 0.4 0.4 0.5)]

-- How far along a ray it first meets a shape.
meet :: Ray -> Shape -> Maybe Double
meet (Ray o d) (Sphere c r _)
  | disc < 0       = Nothing
  | near > epsilon = Just near
  | far > epsilon  = Just far
  | otherwise      = Nothing
  where
    v    = sub c o
    b    = dot v d
    disc = b * b - dot v v + r * r
    near = b - sqrt disc
    far  = b + sqrt disc
meet (Ray o d) (Plane n k _)
  | slope > -epsilon = Nothing
  | otherwise        = Just t
  where
    slope = dot n d
    t     = (k - dot n o) / slope

nearest :: Ray -> Maybe (Double, Shape)
nearest r = foldl' closer Nothing scene
  where
    closer best s = pick best (meet r s) s
    pick best Nothing _     = best
    pick Nothing (Just t) s = Just (t, s)
    pick (Just (u, b)) (Just t) s
      | t < u     = Just (t, s)
      | otherwise = Just (u, b)

normal :: Shape -> Vec -> Vec
normal (Sphere c _ _) p = unit (sub p c)
normal (Plane n _ _) _  = n

finish :: Shape -> Vec -> (Vec, Double)
finish (Sphere _ _ s) p = paint s p
finish (Plane _ _ s) p  = paint s p

paint :: Surface -> Vec -> (Vec, Double)
paint (Plain c k) _ = (c, k)
paint (Chequered a b k) (Vec x _ z)
  | (floor x + floor z) `mod` 2 == (0 :: Int) = (a, k)
  | otherwise                                 = (b, k)

-- What one lamp gives to a point whose normal is n.
lit :: Vec -> Vec -> Light -> Vec
lit p n (Light at c)
  | facing <= 0 || blocked (nearest (Ray p l)) = black
  | otherwise                                  = scale facing c
  where
    l      = unit (sub at p)
    facing = dot n l
    blocked Nothing       = False
    blocked (Just (t, _)) = t < size (sub at p)

trace :: Int -> Ray -> Vec
trace 0 _             = black
trace depth (Ray o d) = shade (nearest (Ray o d))
  where
    shade Nothing       = sky
    shade (Just (t, s)) = add (mul c direct) (scale k (trace (depth - 1) (Ray p bounce)))
      where
        p      = add o (scale t d)
        n      = normal s p
        (c, k) = finish s p
        direct = foldl' add black (map (lit p n) lights)
        bounce = sub d (scale (2 * dot d n) n)

pixel :: Int -> Int -> Int -> Int
pixel n i j = level r + level g + level b
  where
    eye       = Vec 0.3 4 (-8)
    ahead     = unit (sub (Vec 0 0.5 0) eye)
    right     = unit (cross (Vec 0 1 0) ahead)
    up        = cross ahead right
    offset k  = (fromIntegral k + 0.5) / fromIntegral n - 0.5
    Vec r g b = trace 5 (Ray eye (unit (add ahead (sub (scale (offset j) right) (scale (offset i) up)))))
    level x   = floor (255 * min 1 x)

report :: Int -> String
report n = "brightness " ++ show (sum rows) ++ ", checksum " ++ show (foldl' mix 0 rows)
  where
    rows      = [sum [pixel n i j | j <- [0 .. n - 1]] | i <- [0 .. n - 1]]
    mix acc x = (acc * 31 + x) `mod` 1000000007

main :: IO ()
main = getArgs >>= putStrLn . report . read . head
