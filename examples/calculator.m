|| A reverse Polish calculator.  Its input is a lazy list, so it answers each line as it is typed.
||
||     ariel run examples/calculator.m
||     > 2 100 ^ 1 -

main :: [char]
main = "> " ++ concat [answer (words line) ++ "\n> " | line <- lines $-] ++ "\n"

words :: [char] -> [[char]]
words []         = []
words (' ' : cs) = words cs
words cs         = takewhile (~= ' ') cs : words (dropwhile (~= ' ') cs)

operators :: [([char], num -> num -> num)]
operators = [("+", (+)), ("-", (-)), ("*", (*)), ("/", (/)), ("^", (^))]

answer :: [[char]] -> [char]
answer = go []
         where
         go stack []       = concat [show n ++ " " | n <- reverse stack]
         go stack (w : ws) = go (numval w : stack) ws, if and (map digit w)
                           = apply [f | (name, f) <- operators; name = w] stack, otherwise
                             where
                             apply [f] (b : a : rest) = go (f a b : rest) ws
                             apply [f] short          = w ++ " needs two numbers"
                             apply none any           = "what is " ++ w ++ "?"
