|| A reverse Polish calculator.  Its input is a lazy list, so it answers each line as it is typed.
||
||     ariel run examples/calculator.m
||     > 2 100 ^ 1 -

main :: [char]
main = "> " ++ concat [answer (words line) ++ "\n> " | line <- lines (newlines $-)] ++ "\n"

|| A line may also end in CRLF or CR.
newlines :: [char] -> [char]
newlines []          = []
newlines ('\r' : cs) = '\n' : newlines (after cs)
                       where
                       after ('\n' : ds) = ds
                       after ds          = ds
newlines (c : cs)    = c : newlines cs

words :: [char] -> [[char]]
words []       = []
words (c : cs) = words cs,                                                  if ~ visible c
               = takewhile visible (c : cs) : words (dropwhile visible cs), otherwise

|| Not a space, a tab, a no-break space or a byte-order mark.
visible :: char -> bool
visible c = c > ' ' & ~ member "\xa0\x200b\x202f\xfeff" c

|| Such as 12, -3 or 0.5.
numeral :: [char] -> bool
numeral ('-' : w) = unsigned w
numeral w         = unsigned w

unsigned :: [char] -> bool
unsigned w = figures ~= [] & and (map digit figures)
             where figures = w -- "."

operators :: [([char], num -> num -> num)]
operators = [("+", (+)), ("-", (-)), ("*", (*)), ("/", (/)), ("^", (^))]

answer :: [[char]] -> [char]
answer = go []
         where
         go stack []       = concat [show n ++ " " | n <- reverse stack]
         go stack (w : ws) = go (numval w : stack) ws, if numeral w
                           = apply [f | (name, f) <- operators; name = w] stack, otherwise
                             where
                             apply [f] (b : a : rest) = go (f a b : rest) ws
                             apply [f] short          = w ++ " needs two numbers"
                             apply none any           = "what is " ++ w ++ "?"
