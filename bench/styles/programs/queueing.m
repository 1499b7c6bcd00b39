|| Simulates customers passing through a network of service desks, event by
|| event, with a leftist heap for the agenda and a state monad for the random
|| numbers.  The argument is the number of days.

event  ::= Arrive | Finish num num          || the desk, and when the customer came in
heap   ::= Nil | Heap num num event heap heap  || rank, time
queue  ::= Queue [num] [num]
desk   ::= Idle | Busy queue
totals ::= Totals num num num               || customers served, their total time, the longest
world  ::= World heap [desk] totals

random * == num -> (*,num)

return :: * -> random *
return x seed = (x,seed)

bind :: random * -> (* -> random **) -> random **
bind m k seed = k x next
                where
                (x,next) = m seed

uniform :: random num
uniform seed = (next / 2147483647.0, next)
               where
               next = seed * 48271 mod 2147483647

exponential :: num -> random num
exponential mean = uniform $bind scaled
                   where
                   scaled u = return (-mean * log u)

rank :: heap -> num
rank Nil              = 0
rank (Heap r t e a b) = r

meld :: heap -> heap -> heap
meld Nil h = h
meld h Nil = h
meld (Heap r t e a b) (Heap q u f c d)
    = node t e a (meld b (Heap q u f c d)), if t <= u
    = node u f c (meld (Heap r t e a b) d), otherwise

node :: num -> event -> heap -> heap -> heap
node t e a b = Heap (rank b + 1) t e a b, if rank a >= rank b
             = Heap (rank a + 1) t e b a, otherwise

schedule :: num -> event -> world -> world
schedule t e (World h ds s) = World (meld (Heap 1 t e Nil Nil) h) ds s

desks :: num
desks = 8

replace :: num -> * -> [*] -> [*]
replace 0 y (x:xs) = y : xs
replace i y (x:xs) = x : replace (i-1) y xs

|| Desk i starts on a customer, with q still waiting.
serve :: num -> num -> num -> queue -> world -> random world
serve now i came q (World h ds s)
    = exponential (0.9 + 0.05*i) $bind started
      where
      started t = return (schedule (now + t) (Finish i came) (World h (replace i (Busy q) ds) s))

enter :: num -> num -> num -> world -> random world
enter now i came (World h ds s)
    = at (ds!i)
      where
      at Idle               = serve now i came (Queue [] []) (World h ds s)
      at (Busy (Queue f b)) = return (World h (replace i (Busy (Queue f (came:b))) ds) s)

release :: num -> num -> world -> random world
release now i (World h ds s)
    = at (ds!i)
      where
      at (Busy (Queue [] []))    = return (World h (replace i Idle ds) s)
      at (Busy (Queue [] b))     = at (Busy (Queue (reverse b) []))
      at (Busy (Queue (c:f) b))  = serve now i c (Queue f b) (World h ds s)

leave :: num -> world -> world
leave t (World h ds (Totals n total worst)) = World h ds (Totals (n+1) (total + t) (max2 worst t))

handle :: num -> event -> world -> random world
handle now Arrive w
    = exponential 1.2 $bind again
      where
      again gap = enter now 0 now (schedule (now + gap) Arrive w)
handle now (Finish i came) w
    = release now i w $bind onward
      where
      onward v  = uniform $bind route v
      route v u = return (leave (now - came) v), if next >= desks
                = enter now next came v,         otherwise
                  where
                  next = i + 1 + entier (2.0 * u)

run :: world -> random totals
run (World (Heap r t e a b) ds s) = return s,                                    if t > 600.0
                                  = handle t e (World (meld a b) ds s) $bind run, otherwise

day :: num -> totals
day i = fst (run (schedule 0.0 Arrive (World Nil (rep desks Idle) (Totals 0 0.0 0.0))) (7919*i + 11))

report :: num -> [char]
report n = show served ++ " served, mean " ++ thousandths (total / served) ++ ", longest " ++ thousandths worst
           where
           Totals served total worst            = foldl both (Totals 0 0.0 0.0) (map day [1..n])
           both (Totals a b c) (Totals x y z)   = Totals (a+x) (b+y) (max2 c z)
           thousandths x                        = show (entier (1000.0 * x)) ++ "e-3"

main :: [char]
main = report (numval ($*!1)) ++ "\n"
