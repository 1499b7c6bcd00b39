|| Decides random formulas in conjunctive normal form by the Davis-Putnam
|| procedure, and checks each model that it finds.  The argument is the number
|| of formulas.

literal == num              || a variable, or its negation
clause  == [literal]
formula == [clause]

verdict ::= Unsatisfiable num |        || the number of guesses made
            Satisfied num [literal]

maybe * ::= Nothing | Just *

tally ::= Tip | Bin tally literal num tally

variables, clauses :: num
variables = 40
clauses   = 170

randoms :: num -> [num]
randoms i = tl (iterate next (104729*i + 7))
            where
            next x = x * 48271 mod 2147483647

|| Three literals on different variables in each clause.
generate :: num -> formula
generate i = take clauses (triples (map toliteral (randoms i)))
             where
             toliteral r = r div 64 mod variables + 1,    if r div 8 mod 2 = 0
                         = -(r div 64 mod variables + 1), otherwise
             triples (a:b:c:ls) = [a,b,c] : triples ls, if abs a ~= abs b & abs b ~= abs c & abs a ~= abs c
                                = triples ls,           otherwise

|| What is left to satisfy once a literal is true.
assume :: literal -> formula -> formula
assume l f = [filter (~= -l) c | c <- f; ~ member c l]

|| An empty clause cannot be satisfied.
conflict :: formula -> bool
conflict f = or [c = [] | c <- f]

|| A literal that is forced, as nothing else is left in its clause.
unitclause :: formula -> maybe literal
unitclause []      = Nothing
unitclause ([l]:f) = Just l
unitclause (c:f)   = unitclause f

bump :: num -> tally -> literal -> tally
bump w Tip l = Bin Tip l w Tip
bump w (Bin left k n right) l = Bin (bump w left l) k n right, if l < k
                              = Bin left k n (bump w right l), if l > k
                              = Bin left k (n+w) right,        otherwise

entries :: tally -> [(literal,num)] -> [(literal,num)]
entries Tip rest                  = rest
entries (Bin left k n right) rest = entries left ((k,n) : entries right rest)

|| The literal that occurs most, with short clauses counting for more.
busiest :: formula -> literal
busiest f = fst (foldl1 better (entries (foldl note Tip f) []))
            where
            note t c           = foldl (bump (weight c)) t c
            weight [a,b]       = 4
            weight c           = 1
            better (k,m) (l,n) = (l,n), if n > m
                               = (k,m), otherwise

|| Follows the forced literals, and then tries the busiest one both ways.
solve :: num -> [literal] -> formula -> verdict
solve guesses model []
    = Satisfied guesses model
solve guesses model f
    = Unsatisfiable guesses, if conflict f
    = step (unitclause f),   otherwise
      where
      step (Just l) = solve guesses (l:model) (assume l f)
      step Nothing  = retry (solve (guesses+1) (pick:model) (assume pick f))
      pick          = busiest f
      retry (Unsatisfiable n) = solve n (-pick:model) (assume (-pick) f)
      retry found             = found

satisfies :: [literal] -> formula -> bool
satisfies model f = and [or [member model l | l <- c] | c <- f]

|| The formulas satisfied, and the guesses made.
score :: (num,num) -> formula -> (num,num)
score (good,total) f
    = judge (solve 0 [] f)
      where
      judge (Unsatisfiable n)   = (good, total + n)
      judge (Satisfied n model) = (good + 1, total + n),  if satisfies model f
                                = error "a wrong model", otherwise

report :: num -> [char]
report n = show good ++ " of " ++ show n ++ " satisfiable, " ++ show total ++ " guesses"
           where
           (good,total) = foldl score (0,0) (map generate [1..n])

main :: [char]
main = report (numval ($*!1)) ++ "\n"
