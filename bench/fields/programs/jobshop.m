|| Orders the jobs of a workshop so that few are late, by tabu search.  Each job
|| visits the machines in an order of its own.  The argument is the number of
|| moves that the search may make.

operation == (num,num)               || a machine, and minutes on it
job       ::= Job num num num [operation]      || number, due time, weight, route
plan      == [job]                   || in order of priority
slot      == (num,num)               || when a machine is busy: from, to
diary     == [[slot]]                || for each machine, in order of time
move      == (num,num)               || take the job at one place to another
state     ::= State plan [num] num plan        || current, tabu jobs, best cost, best

machines, jobcount, tenure, breadth :: num
machines = 6
jobcount = 24
tenure   = 7
breadth  = 40

|| The order book.

randoms :: num -> [num]
randoms seed = drop 2 (iterate next (seed * 6151 + 3))
               where
               next x = x * 69621 mod 2147483647

shuffle :: [num] -> [*] -> [*]
shuffle rs xs = map snd (sort (zip2 rs xs))

newjob :: num -> job
newjob i = Job i (work + a mod 900) (1 + b mod 4) route
           where
           (a:b:rs) = randoms i
           route    = zip2 (shuffle rs [0..machines-1]) [5 + r mod 80 | r <- drop machines rs]
           work     = sum (map snd route)

number, due :: job -> num
number (Job i d w route) = i
due    (Job i d w route) = d

|| Turning a plan into a timetable.

|| Books the first gap that is long enough, and gives the time at which it ends.
book :: num -> num -> [slot] -> (num,[slot])
book ready minutes [] = (ready + minutes, [(ready, ready + minutes)])
book ready minutes ((from,to):slots)
    = (ready + minutes, (ready, ready + minutes) : (from,to) : slots), if ready + minutes <= from
    = (end, (from,to) : rest),                                         otherwise
      where
      (end,rest) = book (max2 ready to) minutes slots

replace :: num -> * -> [*] -> [*]
replace 0 y (x:xs) = y : xs
replace i y (x:xs) = x : replace (i-1) y xs

perform :: (num,diary) -> operation -> (num,diary)
perform (ready,booked) (m,minutes) = (end, replace m slots booked)
                                     where
                                     (end,slots) = book ready minutes (booked ! m)

finishes :: plan -> [num]
finishes = go (rep machines [])
           where
           go booked [] = []
           go booked (Job i d w route : jobs) = end : go booked' jobs
                                                where
                                                (end,booked') = foldl perform (0,booked) route

|| The weighted tardiness.
cost :: plan -> num
cost p = sum [w * max2 0 (end - d) | (Job i d w route, end) <- zip2 p (finishes p)]

|| The search.

apply :: move -> plan -> plan
apply (from,to) p = take to others ++ [p ! from] ++ drop to others
                    where
                    others = take from p ++ drop (from+1) p

candidates :: num -> [move]
candidates t = take breadth (moves (randoms (1000 + t)))
               where
               moves (a:b:rs) = [(from,to) | from ~= to] ++ moves rs
                                where
                                from = a mod jobcount
                                to   = b mod jobcount

|| A job that has lately moved may move again only to beat the record.
bestmove :: state -> [move] -> (num,move)
bestmove (State p tabu record best)
    = foldl better (10^9, (0,0))
      where
      better (least,chosen) m = (c,m),          if c < least & allowed
                              = (least,chosen), otherwise
                                where
                                c       = cost (apply m p)
                                allowed = c < record \/ ~ member tabu (number (p ! fst m))

advance :: num -> state -> state
advance t (State p tabu record best)
    = State next tabu' c next,      if c < record
    = State next tabu' record best, otherwise
      where
      (c,m) = bestmove (State p tabu record best) (candidates t)
      next  = apply m p
      tabu' = take tenure (number (p ! fst m) : tabu)

search :: num -> num -> state -> plan
search t moves (State p tabu record best)
    = best,                                                      if t > moves \/ record = 0
    = search (t+1) moves (advance t (State p tabu record best)), otherwise

|| Reporting.

describe :: [char] -> plan -> [char]
describe title p = title ++ ": cost " ++ show (cost p) ++ ", " ++ show late ++
                   " late, all done at " ++ show (max ends)
                   where
                   ends = finishes p
                   late = #[j | (j,end) <- zip2 p ends; end > due j]

report :: num -> [[char]]
report n = [describe "by due time" start, describe "after search" final, show (map number final)]
           where
           start = map snd (sort [(due j, j) | j <- map newjob [1..jobcount]])
           final = search 1 n (State start [] (cost start) start)

main :: [char]
main = lay (report (numval ($*!1)))
