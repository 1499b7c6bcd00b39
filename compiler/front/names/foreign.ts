// The names that people bring from Haskell, and what Miranda has in their place.

/** Functions that differ only in name. */
export const RENAMED: ReadonlyMap<string, string> = new Map(
  Object.entries({
    head: "hd",
    tail: "tl",
    flip: "converse",
    replicate: "rep",
    zipWith: "map2",
    unlines: "lay",
    maximum: "max",
    minimum: "min",
    nub: "mkset",
    floor: "entier",
    ord: "code",
    chr: "decode",
    undefined: "undef",
    negate: "neg",
    scanl: "scan",
    "foldl'": "foldl",
    print: "show",
    isDigit: "digit",
    isAlpha: "letter",
    getContents: "$-",
    atan: "arctan",
  }),
);

/** Functions that are prefix operators. */
export const PREFIXED: ReadonlyMap<string, readonly [operator: string, example: string]> = new Map([
  ["length", ["#", "#xs"]],
  ["not", ["~", "~b"]],
]);

const MAYBE = "a type of your own, such as  maybe * ::= Nothing | Just *";
const EITHER = "a type of your own, such as  either * ** ::= Left * | Right **";

/** The rest, with what to write. */
const REPHRASED: ReadonlyMap<string, string> = new Map(
  Object.entries({
    null: "xs = []",
    elem: "member xs x",
    notElem: "~member xs x",
    putStr: "main = the string itself",
    putStrLn: 'main = the string ++ "\\n"',
    interact: "main = f $-",
    getLine: "hd (lines $-)",
    getArgs: "tl $*",
    readFile: "read",
    return: "the value itself",
    concatMap: "concat (map f xs)",
    all: "and (map test xs)",
    any: "or (map test xs)",
    even: "n mod 2 = 0",
    odd: "n mod 2 = 1",
    rem: "a mod b, which takes the sign of b",
    quot: "a div b, which rounds down",
    splitAt: "(take n xs, drop n xs)",
    span: "(takewhile test xs, dropwhile test xs)",
    unzip: "(map fst ps, map snd ps)",
    lookup: "[v | (k, v) <- table; k = key]",
    cycle: "concat (repeat xs)",
    uncurry: "a definition of your own:  uncurry f (a, b) = f a b",
    curry: "a definition of your own:  curry f a b = f (a, b)",
    round: "entier (x + 0.5)",
    ceiling: "-entier (-x)",
    fromIntegral: "the number itself: integers and fractions are both num",
    Just: MAYBE,
    Nothing: MAYBE,
    Left: EITHER,
    Right: EITHER,
  }),
);

export const FOREIGN_NAMES: readonly string[] = [...RENAMED.keys(), ...PREFIXED.keys(), ...REPHRASED.keys()];

export function foreignNote(name: string): string | undefined {
  const own = RENAMED.get(name) ?? PREFIXED.get(name)?.[1] ?? REPHRASED.get(name);
  return own === undefined ? undefined : `in Miranda, write ${own}`;
}
