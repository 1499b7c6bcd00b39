// Random pipelines of the list functions that fuse. Errors lie in wait in elements, in tails and in counts, each with
// its own message, so a change in what is evaluated, or in what order, shows in the result.
import fc, { type Arbitrary } from "fast-check";

const PRELUDE = `
size = 3 + #$*
opaque xs = xs,             if size > 0
          = opaque (tl xs), otherwise
trap name k x = error name, if x = k
              = x,          otherwise
numbers :: [num] -> [num]
numbers xs = xs
plus a b = a + b
second a b = b
swap (a, b) x = (b + x, a)
onward x k a = k (2 * a + x)
upto n = [x * x | x <- [1..n]]
total xs = sum (map (* 2) xs)
`;

const oneOf = (...texts: string[]): Arbitrary<string> => fc.constantFrom(...texts);

/** Fills `$l` with a list of numbers, `$n` with a number, `$f` with a function and `$p` with a test. */
function fill(parts: Record<string, () => Arbitrary<string>>, ...forms: string[]): Arbitrary<string> {
  return oneOf(...forms).chain((form) =>
    fc
      .tuple(...form.split(/(\$[lnfp])/).map((piece) => parts[piece]?.() ?? fc.constant(piece)))
      .map((pieces) => `(${pieces.join("")})`),
  );
}

const SOURCES = [
  "numbers []",
  "[$n]",
  "[$n, $n, $n]",
  "[1..$n]",
  "[$n, $n..9]",
  "opaque [2, 5, 1, 4]",
  'opaque [1, error "element", 3]',
  'opaque (1 : 2 : error "tail")',
  "rep $n 7",
  "upto $n",
  "take 6 [$n..]",
  "take 5 [1, $n..]",
  "take 4 (iterate $f 1)",
];

const STAGES = [
  "map $f $l",
  "filter $p $l",
  "takewhile $p $l",
  "take $n $l",
  "drop $n $l",
  "dropwhile $p $l",
  "tl $l",
  "scan plus $n $l",
  "map2 plus $l [$n..$n]",
  "map2 plus [$n..$n] $l",
  "map2 plus [$n..] $l",
  "$l ++ $l",
  "$n : $l",
  "index $l",
  "reverse $l",
  "map2 plus $l $l",
  "map2 second $l [$n..]",
  "concat [$l, $l]",
  "concat (map upto (take 3 $l))",
  "foldr (:) $l $l",
  "[$f x | x <- $l; $p x]",
  "[x + y | x <- $l; $p x; y <- $l]",
  "[y | x <- $l; y <- [x, $n]]",
  "[a * b | (a, b) <- zip2 $l $l]",
  "[a * b + c | (a, b, c) <- zip3 $l $l $l]",
  "[x - sum $l | x <- $l]",
  "[x | $p size; x <- $l]",
  "[x | 1 <- $l; x <- $l]",
];

const CONSUMERS = [
  "$l",
  "sum $l",
  "product $l",
  "# $l",
  "max $l",
  "min $l",
  "hd $l",
  "last $l",
  "$l ! $n",
  "total $l",
  "member $l $n",
  "and (map $p $l)",
  "or (map $p $l)",
  "foldl second 0 $l",
  "foldl1 plus $l",
  "foldl swap (0, 1) $l",
  "foldr const 0 $l",
  "foldr onward id $l 1",
  "lay (map show $l)",
];

function parts(depth: number): Record<string, () => Arbitrary<string>> {
  return {
    $n: () => oneOf("0", "1", "2", "2", "3", "size", "size", "(-1)", "2.5", '(0 + error "number")'),
    $f: () => oneOf("(+ 1)", "(* size)", "(const 3)", '(trap "function" 2)', "id"),
    $p: () => oneOf("(< 4)", "(~= 2)", "(const True)", '((> 0) . trap "test" 3)'),
    $l: () => (depth === 0 ? fill(parts(0), ...SOURCES) : fc.nat(depth - 1).chain((less) => stage(less))),
  };
}

const stage = (depth: number): Arbitrary<string> => fill(parts(depth), ...STAGES);

export const pipelines: Arbitrary<string> = fc
  .nat(3)
  .chain((depth) => fill(parts(depth), ...CONSUMERS))
  .map((expression) => `${PRELUDE}main = show ${expression}\n`);
