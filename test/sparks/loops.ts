// Scripts that are one fold over a comprehension, in which the lists, the work and the fold can each fail.
import fc from "fast-check";

const DEFINITIONS = `
n = numval ($*!1)
work 0 = 0
work k = 1 + work (abs k div 3)
risky at k = error ("work " ++ show at), if k = at
           = work k, otherwise
upto at k = error ("list " ++ show at), if k = at
          = [], if k > n
          = k : upto at (k+1), otherwise
step at a x = error ("fold " ++ show at), if a >= at * 3
            = a + x, otherwise
byhand a [] = a
byhand a (x:xs) = byhand (a + x * work x) xs, if x mod 2 = 0
                = byhand a xs, otherwise
guarded k = a, if k mod 3 = 0
          = a + risky 7 (k+1), otherwise
            where a = work k
`;

/** Most places lie beyond the end of the run, so that most scripts succeed. */
const place = fc.integer({ min: 2, max: 60 });
const filled = (...templates: string[]) =>
  fc.tuple(fc.constantFrom(...templates), place).map(([template, at]) => template.replaceAll("@", String(at)));

const source = filled("[1..n]", "[1..n]", "[n,n-2..0]", "upto @ 1", "map (risky @) [1..n]", "take n (iterate (+2) 1)");
const inner = filled(
  "; y <- [x..n]",
  "; y <- upto @ x",
  "; y <- [1..work x]",
  "; y <- [x]",
  "; (y,z) <- zip2 [x..n] [0..]",
);
const filter = filled("", "", "; V mod 3 ~= 0", "; risky @ V ~= 2", "; work V > 1 & V < @");
const element = filled("x * y", "risky @ (x+y)", "work x / y", "guarded y", "work x + risky @ y", "x div (y - @)");
const consumer = filled(
  ...[
    "sum",
    "(#)",
    "max",
    "min . (0:)",
    "id",
    "take @",
    "last . (0:)",
    "reverse",
    "foldr (+) 0",
    "byhand 0 . map entier",
  ],
  ...["foldl (step @) 0", "and . map (< @)", "sum . take @", "scan (+) 0", "max . map2 (*) [1..]", "product"],
);

export const loops: fc.Arbitrary<string> = fc
  .tuple(consumer, element, source, filter, inner, filter)
  .map(([use, each, xs, first, ys, second]) => {
    const qualifiers = `x <- ${xs}${first.replaceAll("V", "x")}${ys}${second.replaceAll("V", "y")}`;
    return `${DEFINITIONS}main = show ((${use}) [${each} | ${qualifiers}])\n`;
  });
