import { expect, onTestFinished, test, vi } from "vitest";
import { analyse } from "../../compiler/front/analyse.ts";
import type { Elaboration, Goal } from "../../compiler/front/script.ts";
import { compile, request, run } from "./support.ts";

const LIBRARY = `%export twice
%free { elem :: type; zero :: elem; }
tree * ::= Leaf | Node (tree *) * (tree *)
twice f x = f (f x)
zeros = [zero]
`;

const expression = (text: string, ...previous: string[]): Goal => ({ kind: "expression", text, previous });

test("an expression sees all the names of a script that cannot be run", () => {
  expect(run(request(LIBRARY, expression("(twice (+1) n, #zeros) where n = 1"))).stdout).toBe("(3,1)");
  expect(run(request(LIBRARY, { kind: "none" }))).toEqual({ stdout: "", exitCode: 0, report: "" });
});

test("a free name has no value", () => {
  expect(run(request(LIBRARY, expression("seq zero 1"))).report).toContain("zero is specified but not defined");
});

test("show is polymorphic in an expression", () => {
  expect(run(request(LIBRARY, expression("show (Leaf, [])"))).stdout).toBe("(Leaf,[])");
});

test("$$ is the expression before, which may use $$ itself", () => {
  expect(run(request("", expression("$$ + 1", "oops", "2", "$$ * $$"))).stdout).toBe("5");
  expect(run(request("", expression("$$"))).report).toContain("no earlier expression");
});

test("an error in an expression shows the expression", () => {
  expect(run(request("", expression("1 + True"))).report).toMatch(/^<expression>:1:5: .*\n 1 \| 1 \+ True\n/);
});

test("the goal and the names have types in Miranda's notation", () => {
  const { result } = compile(request(LIBRARY, expression("twice twice")));
  expect(result?.goalType).toBe("(*->*)->*->*");
  const types = Object.fromEntries(result?.names().map(({ name, type }) => [name, type]) ?? []);
  expect(types).toMatchObject({ Node: "tree *->*->tree *->tree *", zeros: "[elem]", map: "(*->**)->[*]->[**]" });
});

test("a program holds only the part of the library that it uses", () => {
  const names = compile(request('main = reverse "ab"')).result?.program.definitions.map(({ name }) => name);
  expect(names?.sort()).toEqual(["goal.entry", "prelude.onto", "script.main", "stdenv.reverse"]);
});

test("a name in angle brackets is looked for in MIRALIB, or where Miranda is usually installed", () => {
  const files = {
    "main.m": "%include <ex/a>\nmain = a",
    "/usr/local/lib/miralib/ex/a.m": "a = 1",
    "/m/ex/a.m": "a = 2",
  };
  onTestFinished(() => void vi.unstubAllEnvs());
  vi.stubEnv("MIRALIB", undefined);
  expect(run(request(files)).stdout).toBe("1");
  vi.stubEnv("MIRALIB", "/m");
  expect(run(request(files)).stdout).toBe("2");
  vi.stubEnv("MIRALIB", "/other");
  expect(run(request(files)).report).toMatch(/\/other\/ex\/a.m does not exist[^]*set MIRALIB/);
});

test("a name has its declaration, and the comment above it", () => {
  const script = `|| Not this one.

|| Doubles
|| a number.
double, same :: num -> num
double x = 2 * x
same x = x
|| A tree.
tree * ::= Node (tree *) * [num]! | Leaf
pair * == (*, *)
|| Three.
three = 3
`;
  const described = (text: string) => {
    const names = compile(request(text, { kind: "none" })).result!.names();
    return Object.fromEntries(names.map(({ name, declaration, comment }) => [name, [declaration, comment]]));
  };
  expect(described(script)).toMatchObject({
    double: ["double :: num->num", "Doubles\na number."],
    tree: ["tree * ::= Node (tree *) * [num]! | Leaf", "A tree."],
    Leaf: ["Leaf :: tree *", undefined],
    pair: ["pair * == (*,*)", undefined],
    three: ["three :: num", "Three."],
    bool: ["bool ::= False | True", undefined],
    converse: [expect.any(String), expect.stringContaining("Swaps")],
  });
  expect(described("> a = 1\n\nThe second.\n\n> b = 2\n").b).toEqual(["b :: num", "The second."]);
});

test("expressions share the definitions of a script and its additions, and hold only those that they reach", () => {
  const additions = { path: "<prompt>", text: "%include <parallel>\nb = par a a + 1\n" };
  const analysis = analyse({ ...request("a = 1\nidle :: num\n"), additions });
  const [first, second] = ["b", "a"].map((text) => analysis.link(expression(text)));
  const own = ({ result }: Elaboration) => result!.program.definitions.filter(({ name }) => name.startsWith("script."));
  expect(own(first!).map(({ name }) => name)).toEqual(["script.b", "script.a"]);
  expect(own(second!)[0]).toBe(own(first!)[1]);
  expect([analysis.diagnostics.length, first!.diagnostics.length]).toEqual([1, 0]);
});
