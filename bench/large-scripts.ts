// Scripts that grow in one dimension, each with the output that it must give. `#$*` is 1, unknown to the compiler.
import { largeProgram } from "./large-program.ts";

export interface LargeScript {
  /** By name. `main.m` is the one to run. */
  readonly files: Readonly<Record<string, string>>;
  /** Absent where only running it can tell. */
  readonly output?: string;
}

export interface Dimension {
  /** A size that a person might write. */
  readonly usual: number;
  make(size: number): LargeScript;
}

const range = <Item>(count: number, each: (index: number) => Item): Item[] =>
  Array.from({ length: count }, (_, index) => each(index));
const lines = (count: number, each: (index: number) => string): string => `${range(count, each).join("\n")}\n`;
const sum = (count: number, each: (index: number) => number): number => range(count, each).reduce((a, b) => a + b, 0);
const word = (index: number): string => `${((index + 1) * 7919).toString(36)} and then some more`;
const digits = (index: number): string => `[${[...String(1e9 + index * 7919)].reverse()}]`;

function dimension(usual: number, make: (size: number) => [text: string, output: string | number]): Dimension {
  return {
    usual,
    make(size) {
      const [text, output] = make(size);
      return { files: { "main.m": `one = #$*\n${text}\n` }, output: String(output) };
    },
  };
}

export const DIMENSIONS: Readonly<Record<string, Dimension>> = {
  modules: { usual: 3, make: (n) => ({ files: largeProgram(n) }) },
  functions: dimension(500, (n) => [
    `f0 x = x\n${lines(n, (i) => `f${i + 1} x\n  = f${i} (x + 1), if x > 0\n  = f${i} (x + 2) + 1, otherwise`)}main = f${n} one`,
    n + 1,
  ]),
  constants: dimension(500, (n) => [`c0 = one\n${lines(n, (i) => `c${i + 1} = c${i} + c0`)}main = c${n}`, n + 1]),
  "mutual-recursion": dimension(200, (n) => [
    `${lines(n, (i) => `f${i} [] = []\nf${i} (x:xs) = x + ${i} : f${(i + 1) % n} xs`)}main = sum (f0 (rep ${n} one))`,
    sum(n, (i) => i + 1),
  ]),
  "string-equations": dimension(100, (n) => [
    `${lines(n, (i) => `f "${word(i)}" = ${i}`)}f other = 0\nmain = sum (map f ($* ++ ["${word(7)}", "${word(n - 1)}"]))`,
    n + 6,
  ]),
  "string-pair-equations": dimension(100, (n) => [
    `${lines(n, (i) => `f ("${word(i >> 2)}", "${word(i % 4)}") k = k + ${i}`)}f other k = 0\n` +
      `main = sum [f (a, "${word(3)}") one | a <- $* ++ ["${word(1)}"]]`,
    8,
  ]),
  "list-equations": dimension(100, (n) => [
    `${lines(n, (i) => `f ${digits(i)} = ${i}`)}f other = 0\nmain = sum (map f [[one], map (* one) ${digits(n - 1)}])`,
    n - 1,
  ]),
  "list-pattern": dimension(20, (n) => [
    `f [${range(n, (i) => `x${i}`)}] = ${range(n, (i) => `x${i}`).join(" + ")}\nf other = 0\nmain = f (rep ${n} one) + f [one]`,
    n,
  ]),
  "integer-equations": dimension(1000, (n) => [`${lines(n, (i) => `f ${5 * i} = ${i % 7}`)}main = f (50 * one)`, 3]),
  "working-equations": dimension(300, (n) => [
    `${lines(n, (i) => `f ${i} k = sum [k..${i}] + f ${i + 1} (k * one)`)}f other k = 0\nmain = f 0 one`,
    sum(n, (i) => (i * (i + 1)) / 2),
  ]),
  "mixed-equations": dimension(200, (n) => [
    `${lines(n, (i) => (i % 2 ? `f ${i} y = y + ${i}` : `f x ${i} = x - ${i}`))}f x y = 0\nmain = f ${n + 1} one + f (${n - 1} * one) one`,
    n % 2 ? 0 : n,
  ]),
  constructors: dimension(200, (n) => [
    `t ::= ${range(n, (i) => `C${i} num [char]`).join(" | ")}\n${lines(n, (i) => `f (C${i} k s) = C${(i + 1) % n} (k + #s) s`)}` +
      `main = show (iterate f (C0 one "ab") ! ${n})`,
    `C0 ${2 * n + 1} "ab"`,
  ]),
  guards: dimension(300, (n) => [
    `f x\n${lines(n, (i) => `  = x * ${i}, if x mod ${n + 1} = ${i}`)}  = 0, otherwise\nmain = sum (map f [one..${n}])`,
    sum(n, (i) => i * i),
  ]),
  "local-values": dimension(200, (n) => [
    `f x = v${n - 1} + v0\n      where\n      v0 = x\n${lines(n - 1, (i) => `      v${i + 1} = v${i} + v${i >> 1} mod 1 + x`)}main = f one + f (one + 1)`,
    3 * (n + 1),
  ]),
  "local-functions": dimension(200, (n) => [
    `f x = g0 ${n}\n      where\n${lines(n, (i) => `      g${i} 0 = x\n      g${i} k = x + g${(i + 1) % n} (k - 1)`)}main = f one + f (one + 1)`,
    3 * (n + 1),
  ]),
  "local-functions-and-values": dimension(150, (n) => [
    `f x = g0 ${n}\n      where\n${lines(n, (i) => `      v${i} = x * ${i}\n      g${i} 0 = 0\n      g${i} k = v${i} + g${(i + 1) % n} (k - 1)`)}main = f one + f (one + 1)`,
    3 * sum(n, (i) => i),
  ]),
  "free-variables": dimension(150, (n) => [
    `f x = g 3\n      where\n      g 0 = []\n      g k = [${range(n, (i) => `v${i}`)}] ++ g (k - 1)\n${lines(n, (i) => `      v${i} = x + ${i}`)}main = sum (f one)`,
    3 * sum(n, (i) => i + 1),
  ]),
  "list-of-calls": dimension(500, (n) => [
    `sq x = x * x\nrow k = [${range(n, (i) => `sq (k + ${i})`)}]\nmain = sum (row one)`,
    sum(n, (i) => (i + 1) ** 2),
  ]),
  "list-of-records": dimension(1000, (n) => [
    `table = [${range(n, (i) => `(${i}, "${word(i)}", ${i}.5)`).join(",\n         ")}]\nmain = sum [k | (k, s, x) <- table; k >= one]`,
    sum(n, (i) => i),
  ]),
  messages: dimension(100, (n) => [
    `main = [${range(n, (i) => `Stdout (show (sum [1..${i}], map (+ ${i}) [1, 2]))`).join(",\n         ")}]`,
    range(n, (i) => `(${(i * (i + 1)) / 2},[${i + 1},${i + 2}])`).join(""),
  ]),
  appends: dimension(200, (n) => [
    `f k = ${range(n, (i) => `show (k + ${i}) ++ " "`).join("\n      ++ ")}\nmain = f one`,
    range(n, (i) => `${i + 1} `).join(""),
  ]),
  operands: dimension(300, (n) => [
    `g 0 = 0\ng k = 1 + g (k - 1)\nf k = ${range(n, (i) => `g (k + ${i % 9})`).join("\n      + ")}\nmain = f one`,
    sum(n, (i) => 1 + (i % 9)),
  ]),
  compositions: dimension(200, (n) => [
    `f = ${range(n, (i) => `map (+ ${i}) . filter (> 0)`).join("\n    . ")}\nmain = sum (f [one, 2])`,
    3 + 2 * sum(n, (i) => i),
  ]),
  parameters: dimension(25, (n) => [
    `f 0 ${range(n - 1, (i) => `x${i}`).join(" ")} = sum [${range(n - 1, (i) => `x${i}`)}]\n` +
      `f k ${range(n - 1, (i) => `x${i}`).join(" ")} = f (k - 1) ${range(n - 1, (i) => `(x${(i + 1) % (n - 1)} + k)`).join(" ")}\n` +
      `main = f 2 ${range(n - 1, () => "one").join(" ")}`,
    4 * (n - 1),
  ]),
  "string-length": dimension(10_000, (n) => [`text = "${"a".repeat(n)}"\nmain = #(drop one text)`, n - 1]),
};
