// The expressions that programs are made of. In each, `<type>` is a place for an expression of that type.
//
// Every form ends if its parts do, and none makes a number much longer than its operands, so no loop can make one
// that is too long to compute with.
import { parseType, type Type } from "./types.ts";

export interface Form {
  readonly result: Type;
  /** Text, and the types of the places between. */
  readonly pieces: readonly (string | Type)[];
  readonly weight: number;
  /** It may raise an error. */
  readonly risky?: boolean;
}

export function form(result: string, text: string, weight = 1): Form {
  const pieces = text.split(/<(?=[\w[(])((?:->|[^>])+)>/).map((piece, index) => (index % 2 ? parseType(piece) : piece));
  return { result: parseType(result), pieces, weight };
}

function forms(table: Record<string, readonly (string | readonly [string, number])[]>, scale = 1): Form[] {
  return Object.entries(table).flatMap(([result, rows]) =>
    rows.map((row) => (typeof row === "string" ? form(result, row, scale) : form(result, row[0], row[1] * scale))),
  );
}

const TOTAL = forms({
  int: [
    ["<int> + <int>", 10],
    ["<int> - <int>", 5],
    ["<int> * 3", 2],
    ["<int> mod 7", 2],
    "- <int>",
    "abs <int>",
    "<int> div 2",
    "<int> div (-3)",
    "<int> mod (-5)",
    "<int> div (abs <int> + 1)",
    "<int> div (-1 - abs <int>)",
    "<int> mod (-1 - abs <int>)",
    "<int> - size",
    "<int> mod (abs <int> + 1)",
    ["(<int> * <int>) mod 1000000007", 2],
    "(<int> mod 4294967311) * (<int> mod 4294967291)",
    "(<int> * <int>) mod (10 ^ 30)",
    "(<int> mod 100 - 50) ^ (<int> mod 24)",
    "entier <real>",
    "code <char>",
    ["# <[a]>", 3],
    ["sum <[int]>", 5],
    "product [n mod 1000 + 1 | n <- take 12 <[int]>]",
    "numval (shownum <int>)",
    "until (> 40) (+ 7) (<int> mod 40)",
    "(<int> * <int> * 3 ^ 90) div (abs <int> + 2 ^ 70) mod (-(7 ^ 60))",
    "(<int> mod 10 ^ 25) ^ 9 mod (abs <int> * 2 ^ 64 + 1) mod 2 ^ 127",
    "euclid (abs <int>) (abs <int>)",
    "cond (<int> < 0) 1 2 + <int>",
  ],
  real: [
    ["<int>", 3],
    ["<real> + <real>", 4],
    ["<real> - <real>", 2],
    "<real> * 0.75",
    "sin <real> * <real>",
    "<real> / 3",
    "<real> / (abs <real> + 1)",
    "- <real>",
    "sqrt (abs <real>)",
    "log (abs <real> + 1)",
    "exp (cos <real>)",
    "arctan <real>",
    "<int> mod 2 ^ 70 * 1.0",
    "<real> * 0",
    "1.5 ^ (<int> mod 9 - 4)",
    ["sum <[real]>", 2],
  ],
  bool: [
    ["<int> < <int>", 4],
    ["<int> mod 2 = 0", 4],
    ["<int> mod 3 ~= 1", 2],
    "<int> = <int>",
    "<real> <= <real>",
    "<real> = <real>",
    "<int> <= <int> < <int>",
    "<e> = <e>",
    "<e> ~= <e>",
    "<e> >= <e>",
    "<e> > <e>",
    ["<bool> & <bool>", 2],
    ["<bool> \\/ <bool>", 2],
    "~ <bool>",
    "and <[bool]>",
    "or <[bool]>",
    "member <[e]> <e>",
    "integer <real>",
    "letter <char>",
    "<[e]> = []",
  ],
  char: [["decode (<int> mod 95 + 32)", 4], "decode (<int> mod 2000)"],
  "[char]": [["shownum <real>", 3], "showhex <int>", "showfloat 3 <real>", "rjustify 6 <[char]>", "lay <[[char]]>"],
  "[int]": [
    ["[1 .. <int> mod 12]", 6],
    ["[<int> mod 5, 7 .. 30]", 2],
    "take 6 [<int> .. <int>]",
    "take 5 [<int>, <int> .. <int>]",
    "index <[a]>",
  ],
  "[real]": ["[0, 0.25 .. cos <real> + 1]"],
  "[e]": ["sort <[e]>", "mkset <[e]>", "<[e]> -- <[e]>", "merge <[e]> <[e]>"],
  "[a]": [
    ["<a> : <[a]>", 4],
    ["[<a>, <a>, <a>]", 2],
    ["<[a]> ++ <[a]>", 3],
    ["map <b -> a> <[b]>", 6],
    ["filter <a -> bool> <[a]>", 3],
    ["take (<int> mod 9) <stream a>", 3],
    "take (<int> mod 6) <[a]>",
    "drop (<int> mod 3) <[a]>",
    "takewhile <a -> bool> <[a]>",
    "dropwhile <a -> bool> <[a]>",
    "reverse <[a]>",
    "concat <[[a]]>",
    "map2 <b -> c -> a> <[b]> <[c]>",
    "scan <a -> b -> a> <a> <[b]>",
    "rep (<int> mod 5) <a>",
    "leaves <tree a>",
    "fst (partition <a -> bool> <[a]>)",
    "uncurry (++) (partition <a -> bool> <[a]>)",
    "alternate <[a]>",
    "postfix <a> <[a]>",
    "concat (transpose (take 3 <[[a]]>))",
    "map ($apply <b>) <[b -> a]>",
    ["parmap <b -> a> <[b]>", 0.5],
    ["parbuffer 3 <[a]>", 0.3],
    ["parchunk 2 <[a]>", 0.3],
    ["take 1 (<a> : bottom <int>)", 0.5],
  ],
  "[(a, b)]": [["zip2 <[a]> <[b]>", 4], "zip2 <[a]> <stream b>"],
  "stream int": [["[<int> ..]", 4], "[<int>, <int> ..]"],
  "stream a": [["iterate <a -> a> <a>", 4], ["map <b -> a> <stream b>", 2], "<[a]> ++ <stream a>", "tl <stream a>"],
  "(a, b)": [["(<a>, <b>)", 14], "swap <(b, a)>", "times (<int> mod 6) <a -> b -> (a, b)> <a> <b>"],
  "tree a": [["Fork <tree a> <tree a>", 4], ["grow <int -> a> 1 (<int> mod 8 + 1)", 6], "Leaf <a>"],
  "a -> a": ["id"],
  "a -> b": [["<c -> b> . <a -> c>", 2], "const <b>", ["<c -> a -> b> <c>", 2]],
  "a -> b -> c": ["converse <b -> a -> c>"],
  "int -> int": [["(+ <int>)", 3], "(<int> -)", "(* 2)", "(mod 11)", "neg", "foldr (.) id <[int -> int]>"],
  "int -> int -> int": [["(+)", 8], "(-)"],
  "real -> real -> real": [["(+)", 6]],
  "e -> e -> e": ["max2", "min2"],
  "e -> bool": [["(< <e>)", 2], "(~= <e>)"],
  "a -> [a] -> [a]": [["(:)", 4]],
  "[a] -> [a] -> [a]": [["(++)", 4]],
  "[int] -> int": [["sum", 4]],
});

/** These fit every type, so they are given less weight. */
const GENERAL = forms(
  {
    a: [
      ["cond <bool> <a> <a>", 3],
      ["<b -> a> <b>", 3],
      ["foldr <b -> a -> a> <a> <[b]>", 2],
      ["foldl <a -> b -> a> <a> <[b]>", 2],
      "fst <(a, b)>",
      "snd <(b, a)>",
      "hd (<[a]> ++ [<a>])",
      "last (<a> : <[a]>)",
      "<stream a> ! (<int> mod 8)",
      "fold <a -> a -> a> <tree a>",
      "twice <a -> a> <a>",
      ["hide <a>", 2],
      ["seq <b -> c> <a>", 0.3],
      ["uncurry <b -> c -> a> <(b, c)>", 0.5],
      ["foldr1 <a -> a -> a> (<a> : <[a]>)", 0.5],
      ["foldl1 <a -> a -> a> (<a> : <[a]>)", 0.5],
      ["foldr compose id <[a -> a]> <a>", 0.5],
      ["cond <bool> <b -> a> <b -> a> <b>", 0.5],
      "seq <b> <a>",
      ["par <b> <a>", 0.5],
      ["par (bottom <int>) <a>", 0.2],
      ["const <a> (bottom <int>)", 0.5],
      ["snd (bottom <int>, <a>)", 0.5],
    ],
    e: ["max (<e> : <[e]>)", "force <e>"],
  },
  0.6,
);

const PARTIAL = forms({
  int: ["<int> div <int>", "<int> mod <int>", "<real> mod 3"],
  real: ["<real> / <real>", "sqrt <real>", "log <real>", "exp <real>"],
  char: ["decode <int>"],
  "[a]": ["tl <[a]>", "init <[a]>", '<[a]> ++ error "no more"'],
  a: ["hd <[a]>", "<[a]> ! <int>", 'cond (<int> mod 13 = 5) (error ("at " ++ shownum <int>)) <a>', ["undef", 0.2]],
}).map((each) => ({ ...each, risky: true }));

export const FORMS: readonly Form[] = [...TOTAL, ...GENERAL, ...PARTIAL];

/** Integers lie on both sides of each size at which their representation may change. */
export const LITERALS: Readonly<Record<string, readonly string[]>> = {
  int: ["0", "1", "1", "2", "2", "3", "4", "5", "7", "10", "17", "100", "1023", "(-1)", "(-8)"],
  edge: [31n, 32n, 53n, 59n, 60n, 61n, 62n, 63n, 64n, 100n].flatMap((bits) =>
    [-1n, 0n, 1n].flatMap((offset) => [`${2n ** bits + offset}`, `(-${2n ** bits + offset})`]),
  ),
  real: ["0.5", "0.0", "1.0", "2.0", "0.1", "(-2.5)", "3.14159", "1e-7", "1e15", "4.5e18", "1e100", "3"],
  bool: ["True", "False"],
  char: ["'a'", "'b'", "'z'", "' '", "'\\n'", "'0'", "'\\955'"],
};

/** What the forms use, by name. `bottom` fails or never ends, and stands only where it is not needed. */
export const HELPERS: Readonly<Record<string, string>> = {
  cond: "cond True a b = a\ncond False a b = b",
  twice: "twice f = f . f",
  bottom: 'bottom n = error "not needed", if n mod 2 = 0\n         = bottom (n + 2), otherwise',
  leaves: "leaves (Leaf x) = [x]\nleaves (Fork l r) = leaves l ++ leaves r",
  fold: "fold f (Leaf x) = x\nfold f (Fork l r) = f (fold f l) (fold f r)",
  grow: "grow f a b = Leaf (f a), if a >= b\n           = Fork (grow f a m) (grow f (m + 1) b), otherwise\n             where m = (a + b) div 2",
  // The optimiser cannot see through it, so what it hides is met at run time.
  hide: "hide x = iterate id x ! (size mod 3)",
  apply: "apply f x = f x",
  compose: "compose f g x = g (f x)",
  uncurry: "uncurry f (a, b) = f a b",
  swap: "swap (a, b) = (b, a)",
  euclid: "euclid a 0 = a\neuclid a b = euclid b (a mod b)",
  times: "times 0 f a b = (a, b)\ntimes (n + 1) f a b = times n f c d where (c, d) = f a b",
  partition:
    "partition p [] = ([], [])\npartition p (x : xs)\n  = (x : ys, zs), if p x\n  = (ys, x : zs), otherwise\n    where (ys, zs) = partition p xs",
  alternate: "alternate [] = []\nalternate (x : xs) = x : skipping xs",
  skipping: "skipping [] = []\nskipping (x : xs) = alternate xs",
  mix: "mix a b = (a * 31 + b) mod 1000000007",
  digest: "digest = foldl mix 0 . map code",
};
