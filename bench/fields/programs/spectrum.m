|| Transcribes a recording of a tune: cuts it into overlapping frames, finds the
|| pitch of each by a fast Fourier transform, and joins the frames into notes.
|| The argument is the number of notes that are played.

complex == (num,num)
signal  == [num]
sound   ::= Silence | Pitch num          || in semitones, with 69 for concert A

rate, framesize, hop :: num
rate      = 8000
framesize = 512
hop       = 256

|| The recording.

randoms :: num -> [num]
randoms seed = tl (iterate next seed)
               where
               next x = x * 48271 mod 2147483647

frequency :: num -> num
frequency p = 440 * 2 ^ ((p - 69) / 12)

|| A walk on the major scale with some rests, and the samples in each note.
tune :: [(sound,num)]
tune = walk 4 (randoms 1685)
       where
       scale = [67, 69, 71, 72, 74, 76, 78, 79, 81, 83]
       walk at (a:b:rs) = (Silence, 1500) : walk at rs,                             if a mod 9 = 0
                        = (Pitch (scale ! to), 1500 * (1 + b mod 3)) : walk to rs, otherwise
                          where
                          to = (at + [1, 2, 8, 9] ! (a mod 4)) mod #scale

play :: (sound,num) -> signal
play (Silence,samples) = rep samples 0
play (Pitch p,samples) = [exp (-t / 4000) * (sin (w*t) + 0.4 * sin (2*w*t)) | t <- [0..samples-1]]
                         where
                         w = 2 * pi * frequency p / rate

recording :: num -> signal
recording n = map2 hiss (concat (map play (take n tune))) (randoms 44100)
              where
              hiss x r = x + (r mod 201 - 100) / 2000

|| The Fourier transform.

cadd, csub, cmul :: complex -> complex -> complex
cadd (a,b) (c,d) = (a+c, b+d)
csub (a,b) (c,d) = (a-c, b-d)
cmul (a,b) (c,d) = (a*c - b*d, a*d + b*c)

power :: complex -> num
power (a,b) = a*a + b*b

evens :: [*] -> [*]
evens (x:y:rest) = x : evens rest
evens rest       = rest

|| The roots of unity for each level of the recursion.
twiddles :: [[complex]]
twiddles = iterate evens [(cos (angle k), sin (angle k)) | k <- [0..framesize div 2 - 1]]
           where
           angle k = -2 * pi * k / framesize

fft :: [[complex]] -> [complex] -> [complex]
fft levels [x]         = [x]
fft (roots:levels) xs = map2 cadd front back ++ map2 csub front back
                        where
                        front = fft levels (evens xs)
                        back  = map2 cmul roots (fft levels (evens (tl xs)))

|| Finding the notes.

frames :: signal -> [signal]
frames xs = [],                          if #frame < framesize
          = frame : frames (drop hop xs), otherwise
            where
            frame = take framesize xs

hann :: signal
hann = [0.5 - 0.5 * cos (2 * pi * k / framesize) | k <- [0..framesize-1]]

listen :: signal -> sound
listen frame = Silence,                                             if peak < 50
             = Pitch (entier (69.5 + 12 * log (hertz / 440) / log 2)), otherwise
               where
               bins       = fft twiddles [(x*w, 0) | (x,w) <- zip2 frame hann]
               (peak,bin) = max (zip2 (map power (tl bins)) [1..framesize div 2])
               hertz      = bin * rate / framesize

|| A frame that differs from two neighbours that agree is a mistake.
smooth :: [sound] -> [sound]
smooth (a:b:c:rest) = a : smooth (a:c:rest), if a = c
                    = a : smooth (b:c:rest), otherwise
smooth rest         = rest

notes :: [sound] -> [(sound,num)]
notes []     = []
notes (s:ss) = held 1 ss
               where
               held k (t:ts) = held (k+1) ts, if t = s
               held k ts     = [(s,k) | k > 1] ++ notes ts

|| Reporting.

name :: sound -> [char]
name Silence   = "r"
name (Pitch p) = names ! (p mod 12) ++ show (p div 12 - 1)
                 where
                 names = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"]

written :: (sound,num) -> [char]
written (s,k) = ljustify 6 (name s ++ rep (beats - 1) '-')
                where
                beats = (k * hop + 750) div 1500

staves :: [[char]] -> [[char]]
staves [] = []
staves ws = (concat (take 12 ws) ++ "|") : staves (drop 12 ws)

main :: [char]
main = (lay . staves . map written . notes . smooth . map listen . frames . recording) (numval ($*!1))
