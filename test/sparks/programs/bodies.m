|| Steps of a simulation, each a map over records.
body ::= Body num num num num
pull (Body x y u v) (Body a b c d) = (dx / r, dy / r)
                                     where dx = a - x
                                           dy = b - y
                                           r = (dx*dx + dy*dy + 0.1) * sqrt (dx*dx + dy*dy + 0.1)
move all (Body x y u v) = Body (x + u2/100) (y + v2/100) u2 v2
                          where fs = map (pull (Body x y u v)) all
                                u2 = u + sum (map fst fs) / 100
                                v2 = v + sum (map snd fs) / 100
step bs = map (move bs) bs
energy bs = sum [u*u + v*v | Body x y u v <- bs]
main = show (energy (iterate step [Body (sin i) (cos (3*i)) 0.0 0.0 | i <- [1..numval ($*!1)]] ! 4)) ++ "\n"
