// Work that grows in step with `size`, in each of the shapes that sparks are found in.
import { form, type Form } from "./forms.ts";

/** Each gives a digest, so a large run has little to print. */
const DIGESTS = [
  "sum [<int -> int> i | i <- [1 .. size]]",
  "sum (map <a -> int> (map <int -> a> [1 .. size]))",
  "# (filter <int -> bool> [1 .. size])",
  "sum [g i j | i <- [1 .. size div 8]; j <- [1 .. 8]; (i + j) mod 3 ~= 0]\nwhere g = <int -> int -> int>",
  "foldr mix 0 (map <int -> int> [1 .. size])",
  "foldl mix 0 (parmap <int -> int> [1 .. size])",
  "sum (parbuffer 16 (map <int -> int> [1 .. size]))",
  "fold mix (grow <int -> int> 1 size)",
  "fold (+) t - sum (leaves t) + fold max2 t\nwhere t = grow <int -> int> 1 size",
  "split 1 size\nwhere\nsplit a b = <int -> int> a, if a >= b\n          = split a m - split (m + 1) b, otherwise\n            where m = (a + b) div 2",
  "both 1 size\nwhere\nboth a b = <int -> int> a, if a >= b\n         = par r (mix l r), otherwise\n           where\n           l = both a ((a + b) div 2)\n           r = both ((a + b) div 2 + 1) b",
  "mix x y\nwhere\n(x, y) = two 1 size\ntwo a b = (<int -> int> a, a), if a >= b\n        = (p + r, q - s), otherwise\n          where\n          (p, q) = two a ((a + b) div 2)\n          (r, s) = two ((a + b) div 2 + 1) b",
  "sum xs + max xs * 2 - sum (reverse xs) div 3\nwhere xs = map <int -> int> [1 .. size]",
  "sum (map f xs) - sum (map g xs)\nwhere\nxs = map <int -> a> [1 .. size]\nf = <a -> int>\ng = <a -> int>",
  "sum xs\nwhere xs = take size (1 : 2 : map2 mix (map <int -> int> xs) (tl xs))",
  "sum (map at [1 .. size])\nwhere\ntable = grow entry 1 size\nentry i = <int -> int> i, if i < 3\n        = mix (at (i div 2)) (at (i div 3)), otherwise\nat i = find table 1 size\n       where\n       find (Leaf x) a b = x\n       find (Fork l r) a b = find l a m, if i <= m\n                           = find r (m + 1) b, otherwise\n                             where m = (a + b) div 2",
  "foldl mix 0 (sort (map <int -> int> [1 .. size]))",
  "loop 0 size\nwhere\nloop acc 0 = acc\nloop acc n = loop (acc + <int -> int> n) (n - 1)",
  "digest (concat (map <int -> [char]> [1 .. size]))",
  "entier (1000 * sin (sum (map <int -> real> [1 .. size])))",
  "sum (take (size div 2) (map <int -> int> [1 .. size div 2] ++ bottom size))",
  "# (takewhile (< size) [seq (<int -> a> i) i | i <- [1 ..]])",
  "walk 0 1 0.5 size\nwhere\nwalk a b x 0 = a + b + entier x\nwalk a b x n = walk b (mix a (<int -> int> n)) (x + sin (<int -> real> n)) (n - 1)",
  "sum ys * 3 + sum zs\nwhere (ys, zs) = partition <int -> bool> (map <int -> int> [1 .. size])",
  "hd (merging [1 .. size])\nwhere\nmerging [x] = [<int -> int> x]\nmerging xs = merge (merging (take h xs)) (merging (drop h xs)) where h = # xs div 2",
  "sum [sum (map2 mix r c) | r <- m; c <- transpose m]\nwhere m = [[<int -> int -> int> i j | j <- [1 .. 4]] | i <- [1 .. size div 16 + 1]]",
  "# (search 3 [])\nwhere\nsearch 0 path = [path]\nsearch n path = concat [search (n - 1) (i : path) | i <- [1 .. entier (size ^ 0.34)]; <int -> bool> (i + sum path) \\/ i mod 2 = 1]",
  "best 1 size\nwhere\nbest a b = <int -> int> a, if b - a < 3\n         = max [- best c (c + w - 1) | c <- [a, a + w, a + 2 * w]], otherwise\n           where w = (b - a + 1) div 3",
  "product [abs (<int -> int> i) mod 10 ^ 12 + 1 | i <- [1 .. size]] mod (2 ^ 89 - 1)",
  "sum [shared + <int -> int> i | i <- [1 .. size]]\nwhere shared = sum (map <int -> int> [1 .. size div 4])",
  "sum [f i | (f, i) <- zip2 (map <int -> int -> int> [1 .. size]) [7 ..]]",
  "# (filter id (map (t =) [t, grow f 1 (size div 2)]))\nwhere\nt = grow f 1 (size div 2)\nf = <int -> int>",
  "foldl mix 0 (parchunk 5 (map force (map <int -> int> [1 .. size])))",
  "cond (or [i > size div 2 & seq (<int -> a> i) True | i <- [1 .. size] ++ bottom size]) 1 0",
].map((text) => form("int", text));

/** These are printed as they are produced. */
const STREAMS = [
  form("[int]", "map <int -> int> [1 .. size]"),
  form("[real]", "scan (+) 0 (map <int -> real> [1 .. size])"),
  form("[[int]]", "[take 3 (<int -> [int]> i) | i <- [1 .. size]]"),
];

/** One element fails. Those after it, which sparks reach first, fail in other ways or never end. */
const FAILING =
  "\nwhere\nf i = <int -> int> i, if i < size * 2 div 3\n    = error (shownum (<int -> int> i)), if i < size * 3 div 4\n    = bottom i, otherwise";
/** The same from the first turns, where a loop has yet to be shared out, and with a choice of errors. */
const EARLY =
  "\nwhere\nf i = sum (map <int -> int> [i .. i + 3]), if i ~= 1 + size mod 7 mod 2\n" +
  '    = error "one", if <int -> bool> i\n    = error "other", otherwise';
const FAILURES = [
  form("int", `sum (map f [1 .. size])${EARLY}`),
  form("int", `foldl mix 0 (map f [1 .. size])${EARLY}`),
  form("int", `sum (map f [1 .. size])${FAILING}`),
  form("int", `foldl mix 0 (parmap f [1 .. size])${FAILING}`),
  form("int", `fold (+) (grow f 1 size)${FAILING}`),
  form("[int]", `parbuffer 8 (map f [1 .. size])${FAILING}`),
  form(
    "int",
    "sum (map at [1 .. size])\nwhere\ncells = map cell [0 .. size]\nat i = cells ! i\ncell i = <int -> int> i, if i < size - 2\n       = at (2 * size - 3 - i) + 1, if i < size\n       = 0, otherwise",
  ),
];

/** Each needs `f` up to `size` and no further, which nothing proves. So guesses go on to what is planted beyond. */
const GUESSED = [
  "hd [i | i <- [1 ..]; f i = 0.5 \\/ i = size]",
  "cond (and [f i ~= 0.5 & i < size | i <- [1 .. 2 * size]]) 0 1",
  "foldl mix 0 (take size (map f [1 ..]))",
  "sum (map snd (takewhile ((<= size) . fst) [(i, f i) | i <- [1 ..]]))",
  "sum (take size (parbuffer 8 (map f [1 ..])))",
  "sum (take size xs) - sum (reverse (take size xs))\nwhere\nxs = map f [1 .. 2 * size]",
  "cond (find 1 (2 * size)) 1 0\nwhere\nfind a b = seq (f a) (a = size), if a >= b\n         = find a m \\/ find (m + 1) b, otherwise\n           where m = (a + b) div 2",
];
/** An error, a loop, a hoard, a runaway recursion, a black hole, an effect that is refused, and a huge number. */
const PLANTED = `
f i = <int -> int> i, if i <= size
    = planted ((i + size div 100) mod 7) i, otherwise
planted 0 i = error "planted"
planted 1 i = bottom (2 * i + 1)
planted 2 i = sum (reverse [i .. 10 ^ 12])
planted 3 i = 1 + planted 3 (i + 1)
planted 4 i = hole where hole = hole + i
planted 5 i = # read "planted"
planted 6 i = 3 ^ (10 ^ 9 + i) mod 7`;
export const PLANTS = GUESSED.map((text) =>
  form("int", `${text}${text.includes("\nwhere") ? "" : "\nwhere"}${PLANTED}`),
);

export const WORKLOADS = { total: [...DIGESTS, ...STREAMS, ...PLANTS], failing: FAILURES } satisfies Record<
  string,
  Form[]
>;
