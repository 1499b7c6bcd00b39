// Scripts that are large in one way each, with what they print.
const range = (count: number): number[] => Array.from({ length: count }, (_, index) => index);
const each = (count: number, part: (index: number) => string, separator = "\n"): string =>
  range(count).map(part).join(separator);
const triangle = (count: number): string => String((count * (count - 1)) / 2);

export const LARGE_SCRIPTS: Readonly<Record<string, () => readonly [script: string, output: string]>> = {
  "a list of 100,000 elements": () => [`main = sum [${each(100_000, String, ",")}]`, triangle(100_000)],
  "a list of 10,000 elements that use a parameter": () => [
    `f x = [${each(10_000, (n) => `x+${n}`, ",")}]\nmain = sum (f 0)`,
    triangle(10_000),
  ],
  "a table of 10,000 tuples": () => [
    `main = sum [n | (s, n) <- [${each(10_000, (n) => `("k${n}",${n})`, ",")}]]`,
    triangle(10_000),
  ],
  "a string of 1 MB": () => [`main = take 3 "${"abcdefgh\\n".repeat(100_000)}"`, "abc"],
  "an integer of 100,000 digits": () => [`main = 1${"0".repeat(100_000)} mod 9`, "1"],
  "1,000 equations on numbers": () => [`${each(1000, (n) => `f ${n} = ${n * 2}`)}\nmain = f 999`, "1998"],
  "1,000 equations on strings": () => [`${each(1000, (n) => `f "key${n}" = ${n}`)}\nmain = f "key999"`, "999"],
  "1,000 equations on pairs": () => [`${each(1000, (n) => `f (${n % 10},${n}) = ${n}`)}\nmain = f (9,999)`, "999"],
  "1,000 equations with guards": () => [`${each(1000, (n) => `f x = ${n}, if x = ${n}`)}\nmain = f 999`, "999"],
  "1,000 equations that alternate between columns": () => [
    `${each(1000, (n) => (n % 2 ? `f ${n} y = ${n}` : `f x ${n} = ${n}`))}\nmain = f 999 1`,
    "999",
  ],
  "1,000 guards": () => [`f x ${each(1000, (n) => `= ${n}, if x = ${n}`, "\n    ")}\nmain = f 999`, "999"],
  "1,000 constructors": () => [`t ::= ${each(1000, (n) => `C${n} num`, " | ")}\nmain = max [C3 1, C999 2]`, "C999 2"],
  "a recursive function of 40 parameters": () => {
    const params = range(40).map((n) => `p${n}`);
    const rotated = [...params.slice(1), "(p0 + 1)"].join(" ");
    const body = `${params.join(" + ")}, if k = 0\n  = f (k - 1) ${rotated}, otherwise`;
    return [`f k ${params.join(" ")}\n  = ${body}\nmain = f 100 ${"0 ".repeat(40)}`, "100"];
  },
  "a sum of 10,000 terms": () => [`main = ${each(10_000, String, " + ")}`, triangle(10_000)],
  "10,000 appended strings": () => [`main = #(${each(10_000, () => '"ab"', " ++ ")})`, "20000"],
  "10,000 conjuncts": () => [`f x = ${each(10_000, (n) => `x > ${n}`, " & ")}\nmain = f 9999`, "False"],
  "5,000 composed functions": () => [`main = (${each(5000, () => "(+1)", ".")}) 0`, "5000"],
  "5,000 local definitions in a chain": () => [
    `main = x5000 where\n       x0 = 0\n${each(5000, (n) => `       x${n + 1} = x${n} + 1`)}`,
    "5000",
  ],
  "5,000 functions in a cycle": () => [
    `${each(5000, (n) => `f${n} 0 = ${n}\nf${n} (k+1) = f${(n + 1) % 5000} k`)}\nmain = f0 5007`,
    "7",
  ],
  "brackets 490 deep": () => [`main = ${"(1+".repeat(490)}0${")".repeat(490)}`, "490"],
  "lists 400 deep": () => [`main = #${"[".repeat(400)}1${"]".repeat(400)}`, "1"],
  "where clauses 95 deep": () => [`main = x0 ${each(95, (n) => `where x${n} = x${n + 1}`, " ")} where x95 = 7`, "7"],
  "95 generators": () => [`main = [x94 | ${each(95, (n) => `x${n} <- [${n}]`, "; ")}]`, "[94]"],
  "a pattern of 200 elements": () => [`f [${each(200, (n) => `x${n}`, ",")}] = x199\nmain = f [1..200]`, "200"],
  "a tuple of 250 components": () => [`main = (${each(250, String, ",")})`, `(${each(250, String, ",")})`],
};
