// Generates a large program in many modules. Run as `npx tsx bench/large-program.ts` after a build, it times
// `ariel check` on 12,000 lines in 30 modules, and on ten times as much.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { duration, formatTable } from "../api/measure/units.ts";
import { shippedFile } from "../primitives/shipped.ts";

const ROUNDS = 3;

/** The number of modules in a chain of inclusions. */
const LAYER = 10;

/** Forty lines of everyday Miranda. `n` makes its names its own, and its last function calls `earlier`. */
function section(n: string, seed: number, earlier: string): string {
  return `|| Section ${n}: a search tree, an evaluator and a queue.
tree${n} * ::= Leaf${n} | Node${n} (tree${n} *) * (tree${n} *)
expr${n} ::= Num${n} num | Var${n} [char] | Add${n} expr${n} expr${n} | Let${n} [char] expr${n} expr${n}
env${n} == [([char], num)]

insert${n} :: * -> tree${n} * -> tree${n} *
insert${n} x Leaf${n} = Node${n} Leaf${n} x Leaf${n}
insert${n} x (Node${n} l y r)
    = Node${n} (insert${n} x l) y r, if x < y
    = Node${n} l y (insert${n} x r), if x > y
    = Node${n} l y r,                otherwise

flatten${n} t
    = walk t []
      where walk Leaf${n} rest = rest
            walk (Node${n} l x r) rest = walk l (x : walk r rest)

eval${n} :: env${n} -> expr${n} -> num
eval${n} env (Num${n} k) = k
eval${n} env (Var${n} v) = hd ([x | (w, x) <- env; w = v] ++ [0])
eval${n} env (Add${n} a b) = eval${n} env a + eval${n} env b
eval${n} env (Let${n} v a b) = eval${n} ((v, eval${n} env a) : env) b

abstype queue${n} *
with empty${n} :: queue${n} *; push${n} :: * -> queue${n} * -> queue${n} *; items${n} :: queue${n} * -> [*]
queue${n} * == ([*], [*])
empty${n} = ([], [])
push${n} x (front, back) = (front, x : back)
items${n} (front, back) = front ++ reverse back

split${n} [] = ([], [])
split${n} (x:xs) = (x : bs, as) where (as, bs) = split${n} xs

step${n} k
           = ${earlier} ((total + #(show term)) mod 1000003)
             where keys = flatten${n} (foldr insert${n} Leaf${n} [(k + i * ${seed}) mod 97 | i <- [1..6]])
                   (odds, evens) = split${n} (items${n} (foldr push${n} empty${n} keys))
                   term = Let${n} "x" (Num${n} (sum odds)) (Add${n} (Var${n} "x") (Var${n} "k"))
                   total = eval${n} [("k", 3 * k)] term + sum (map (* 2) (filter (> 9) evens))

`;
}

/** The text of each file. `main.m` includes every module, and each module but one in ten includes the one before. */
export function largeProgram(modules: number, sections = 10): Record<string, string> {
  const files: Record<string, string> = {};
  const last = (module: number): string => `step${module}_${sections - 1}`;
  const numbers = Array.from({ length: modules }, (_, module) => module);
  for (const module of numbers) {
    const chained = module % LAYER > 0;
    let text = chained ? `%include "module${module - 1}"\n` : "";
    for (let index = 0; index < sections; index++) {
      const earlier = index > 0 ? `step${module}_${index - 1}` : chained ? last(module - 1) : "id";
      text += section(`${module}_${index}`, module * sections + index + 1, earlier);
    }
    files[`module${module}.m`] = text;
  }
  const includes = numbers.map((module) => `%include "module${module}"\n`).join("");
  files["main.m"] = `${includes}main = show (sum [step 1 | step <- [${numbers.map(last).join(", ")}]]) ++ "\\n"\n`;
  return files;
}

/** The best time of the whole process, in milliseconds. */
function timeCheck(files: Record<string, string>): number {
  const folder = mkdtempSync(join(tmpdir(), "ariel-large-"));
  try {
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
    const times = Array.from({ length: ROUNDS }, () => {
      const start = performance.now();
      execFileSync(process.execPath, [shippedFile("dist/ariel.js"), "check", join(folder, "main.m")]);
      return performance.now() - start;
    });
    return Math.min(...times);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const rows = [30, 300].map((modules) => {
    const files = largeProgram(modules);
    const lines = Object.values(files).join("").split("\n").length - 1;
    return [String(modules), String(lines), duration(timeCheck(files))];
  });
  console.log(formatTable({ heading: ["modules", "lines", "ariel check"], rows, textColumns: 0 }));
}
