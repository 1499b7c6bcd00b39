|| Works out how many agents a call centre needs in each shift of the day, by
|| simulating its queue event by event, with callers who lose patience.  The
|| argument is the number of days to simulate for each trial.

call    ::= Call num num num                   || arrival, length, patience, in seconds
outcome ::= Answered num | Abandoned num       || after waiting so long
tally   ::= Tally num num num num              || calls, answered promptly, lost, seconds waited
shift   == ([char],num,num)                    || name, calls an hour, mean length

shifts :: [shift]
shifts = [("early", 40, 200), ("morning", 150, 240), ("lunch", 210, 180),
          ("afternoon", 130, 300), ("evening", 90, 270), ("night", 15, 420)]

duration, prompt :: num
duration = 4 * 3600
prompt   = 20

|| A priority queue, as a leftist heap.

heap * ::= Empty | Node num * (heap *) (heap *)

rank :: heap * -> num
rank Empty          = 0
rank (Node r x a b) = r

node :: * -> heap * -> heap * -> heap *
node x a b = Node (rank b + 1) x a b, if rank a >= rank b
           = Node (rank a + 1) x b a, otherwise

meld :: heap * -> heap * -> heap *
meld Empty h = h
meld h Empty = h
meld (Node r x a b) (Node s y c d) = node x a (meld b (Node s y c d)), if x <= y
                                   = node y c (meld (Node r x a b) d), otherwise

insert :: * -> heap * -> heap *
insert x = meld (Node 1 x Empty Empty)

|| The callers.

randoms :: num -> [num]
randoms seed = drop 3 (iterate next (seed * seed * 17 + seed * 4409 + 1))
               where
               next x = x * 48271 mod 2147483647

exponential :: num -> num -> num
exponential mean r = entier (0.5 - mean * log (r / 2147483647))

calls :: shift -> num -> [call]
calls (name,rate,length) day = from 0 (randoms (1000 * day + rate))
                               where
                               from t (a:b:c:rs) = [],             if now > duration
                                                 = new : from now rs, otherwise
                                                   where
                                                   now = t + exponential (3600 / rate) a
                                                   new = Call now (30 + exponential (length - 30) b)
                                                              (10 + exponential 90 c)

|| The queue.  The heap holds the time at which each agent is next free.

serve :: heap num -> [call] -> [outcome]
serve agents [] = []
serve (Node r free a b) (Call t length patience : rest)
    = Abandoned patience : serve (Node r free a b) rest,                  if wait > patience
    = Answered wait : serve (insert (t + wait + length) (meld a b)) rest, otherwise
      where
      wait = max2 0 (free - t)

nothing :: tally
nothing = Tally 0 0 0 0

record :: tally -> outcome -> tally
record (Tally n good lost waited) (Abandoned w) = Tally (n+1) good (lost+1) (waited+w)
record (Tally n good lost waited) (Answered w)  = Tally (n+1) (good+1) lost (waited+w), if w <= prompt
                                                = Tally (n+1) good lost (waited+w),     otherwise

plus :: tally -> tally -> tally
plus (Tally a b c d) (Tally p q r s) = Tally (a+p) (b+q) (c+r) (d+s)

simulate :: shift -> num -> num -> tally
simulate s agents day = foldl record nothing (serve team (calls s day))
                        where
                        team = foldr insert Empty (rep agents 0)

trial :: num -> shift -> num -> tally
trial days s agents = foldr (plus . simulate s agents) nothing [1..days]

|| Nine calls in ten are to be answered promptly, and one in fifty lost at most.
acceptable :: tally -> bool
acceptable (Tally n good lost waited) = 10 * good >= 9 * n & 50 * lost <= n

|| Starts from the fewest agents who could carry the load at all.
staff :: num -> shift -> (num,tally)
staff days (name,rate,length) = try (rate * length div 3600 + 1)
                                where
                                try agents = (agents,result), if acceptable result
                                           = try (agents+1),  otherwise
                                             where
                                             result = trial days (name,rate,length) agents

|| Reporting.

share :: num -> num -> [char]
share part whole = rjustify 5 (show (tenths div 10)) ++ "." ++ show (tenths mod 10) ++ "%"
                   where
                   tenths = 1000 * part div whole

row :: shift -> (num,tally) -> [char]
row (name,rate,length) (agents, Tally n good lost waited)
    = ljustify 10 name ++ rjustify 6 (show agents) ++ rjustify 8 (show n) ++
      share good n ++ share lost n ++ rjustify 5 (show (waited div n)) ++ "s"

report :: num -> [[char]]
report days = [heading] ++ map2 row shifts rota ++ [show hours ++ " agent hours a day"]
              where
              heading = "shift     agents   calls  prompt    lost  wait"
              rota    = map (staff days) shifts
              hours   = sum (map fst rota) * duration div 3600

main :: [char]
main = lay (report (numval ($*!1)))
