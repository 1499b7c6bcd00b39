|| Counts its own calls.  Nearly every call offers a spark, and does little else.
||
||     ariel bench examples/nfib.m 36 --policy none,steal,eager

nfib :: num -> num
nfib n = 1,                           if n < 2
       = nfib (n-1) + nfib (n-2) + 1, otherwise

main :: [char]
main = shownum (nfib (numval (hd (tl $* ++ ["30"])))) ++ "\n"
