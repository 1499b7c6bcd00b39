// The language server, over the protocol.
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { startClient } from "../../editor/client.ts";
import { shippedFile } from "../../primitives/shipped.ts";
import { ariel, folderWith } from "../support/cli.ts";
import { client, EVERYWHERE, project } from "./support.ts";

const SHAPES = `|| A figure in the plane.
shape ::= Circle num | Square num

|| The *area* of a shape.
area :: shape -> num
area (Circle r) = pi * r * r
area (Square s) = s * s
`;
const MAIN = `%include "shapes"
total shapes = sum areas
               where areas = map area shapes
pick n a b = a, if n > 0
           = b, otherwise
main = show (total [Circle 1, Square (pick 1 2 3)])
`;
const FILES = { "main.m": MAIN, "shapes.m": SHAPES };
const NFIB = "nfib n = 1, if n < 2\n       = nfib (n-1) + nfib (n-2) + 1, otherwise\n";
const CHAIN = "chain x 0 = x\nchain x n = chain (nfib (x mod 9)) (n-1)\n";

const headlines = (diagnostics: { message: unknown }[]) =>
  diagnostics.map(({ message }) => String(message).split("\n")[0]);
const labels = (items: { label: string }[]) => items.map(({ label }) => label);

describe("diagnostics", () => {
  test("follow the unsaved text, and say what `check` says", async () => {
    const p = project(FILES);
    expect(await p.open("main.m")).toEqual([]);
    const [error] = await p.type("main.m", "map area", "map aera");
    expect(error).toMatchObject({ severity: 1, message: "`aera` is not defined\ndid you mean `area`?" });
    expect(p.text("main.m", error!.range)).toBe("aera");
    const [warning] = await p.type("main.m", "map aera shapes", "map area (f shapes) where f [x] = [x]");
    expect(warning).toMatchObject({ severity: 2, message: expect.stringContaining("f []") });
  });

  test("cross %include, from unsaved text and back to the saved file", async () => {
    const p = project(FILES);
    await p.open("main.m");
    await p.open("shapes.m");
    const broken = p.published("main.m");
    expect(await p.type("shapes.m", "Square num\n", "Square num | Dot\ntotal x = 2\n")).toHaveLength(1);
    expect(headlines(await broken)).toEqual(["`total` is defined twice"]);
    const mended = p.published("main.m");
    await p.close("shapes.m");
    expect(await mended).toEqual([]);
  });

  test("point from an %include to the error in a file that is not open, until it is mended", async () => {
    const p = project({ ...FILES, "shapes.m": `${SHAPES}oops = (1 +\n` });
    const [there, [here]] = await Promise.all([p.published("shapes.m"), p.open("main.m")]);
    expect(there[0]!.range.start.line).toBe(7);
    expect(p.text("main.m", here!.range)).toBe('"shapes"');
    expect(p.show(here!.relatedInformation![0]!.location)).toMatch(/^shapes.m:8/);
    p.save("shapes.m", SHAPES);
    void client.connection.sendNotification("workspace/didChangeWatchedFiles", { changes: [] });
    expect(await Promise.all([p.published("shapes.m"), p.published("main.m")])).toEqual([[], []]);
  });

  test("see a script with %free afresh for each binding", async () => {
    const p = project({ "lib.m": "%free { t :: type; zero :: t; }\nzeros = [zero]\n" });
    expect(await p.open("main.m", '%include "lib" { t == num; zero = 0; }\nmain = sum zeros\n')).toEqual([]);
    expect(await p.type("main.m", "num; zero = 0", "char; zero = 'a'")).toHaveLength(1);
    expect(await p.type("main.m", "char; zero = 'a'", "num; zero = 1")).toEqual([]);
  });

  test("are given for a text that has no file", async () => {
    expect(headlines(await client.open("untitled:Untitled-1", "x = y\n"))).toEqual(["`y` is not defined"]);
    expect(await client.close("untitled:Untitled-1")).toEqual([]);
  });

  test("are not given for the library's own source", async () => {
    const uri = `file://${shippedFile("library/stdenv.m")}`;
    expect(await client.open(uri, readFileSync(shippedFile("library/stdenv.m"), "utf8"))).toEqual([]);
    await client.close(uri);
  });

  test.for([
    ["f x = 1 if x\n    = 2, otherwise\n", "f x = 1, if x\n    = 2, otherwise\n"],
    ["f x = x%2\n", "f x = x mod 2\n"],
    ["f x = a + b\n  where a = x\n        b = x\n", "f x = a + b\n      where a = x\n            b = x\n"],
  ])("have a quick fix for %j", async ([slip, mended]) => {
    const p = project();
    const [{ range }] = await p.open("main.m", slip);
    const [action] = await p.ask("codeAction", "main.m", { range, context: { diagnostics: [] } });
    expect(p.edited(action.edit)).toEqual({ "main.m": mended });
    expect(await p.type("main.m", slip, mended)).toEqual([]);
  });
});

describe.for([
  ["a sound script", ""],
  ["a script with a syntax error", "oops x = (x +\n"],
  ["a script with an undefined name", "oops = nothing\n"],
  ["a script with a type error", "oops = 1 + True\n"],
])("in %s", ([, fault]) => {
  async function opened() {
    const p = project({ ...FILES, "other/user.m": '%include "../shapes" size/area\nbig s = size s > 9\n' });
    expect(await p.open("main.m", MAIN + fault)).toHaveLength(fault ? 1 : 0);
    return p;
  }

  test("hover gives the type, the comment and the strictness", async () => {
    const p = await opened();
    const hover = async (piece: string) => (await p.at("hover", "main.m", piece))?.contents.value;
    expect(await hover("sum ar‸eas")).toBe("```miranda\nareas :: [num]\n```");
    expect(await hover("total ‸shapes")).toContain("shapes :: [shape]");
    expect(await hover("[Circle‸ 1")).toContain("Circle :: num->shape");
    expect(await hover("sum areas\n ‸")).toBeUndefined();
    await p.ask("inlayHint", "main.m", { range: EVERYWHERE });
    expect(await hover("(‸pick")).toMatch(/pick :: num->\*->\*->\*\n[^]*Strict in argument 1\.[^]*pick ! _ _ => !/);
    expect(await hover("map ‸area")).toMatch(
      /^```miranda\n\|\| The \*area\* of a shape.\narea :: shape->num\n[^]*Strict/,
    );
    expect(await hover("‸sum")).toMatch(/sum :: \[num\]->num[^]*sum \[!\] => !/);
  });

  test("definition goes to locals, included scripts and the library", async () => {
    const p = await opened();
    const definition = async (piece: string) => p.show(await p.at("definition", "main.m", piece));
    expect(await definition("sum ‸areas")).toBe("main.m:3 areas");
    expect(await definition("map ‸area")).toBe("shapes.m:6 area");
    expect(await definition("‸Square")).toBe("shapes.m:2 Square");
    expect(await definition('"sha‸pes"')).toBe("shapes.m:1 ");
    expect(await definition("‸map")).toMatch(/library\/stdenv\.m:\d+ map$/);
  });

  test("references and rename reach scripts that are not open", async () => {
    const p = await opened();
    const own = (shown: string) => !shown.startsWith("/");
    const references = async (includeDeclaration: boolean) =>
      (await p.at("references", "main.m", "map ‸area", { context: { includeDeclaration } }))
        .map(p.show)
        .filter(own)
        .sort();
    const uses = ["main.m:3 area", "other/user.m:1 area", "other/user.m:1 size", "other/user.m:2 size"];
    expect(await references(false)).toEqual(uses);
    expect(await references(true)).toEqual([...uses, "shapes.m:5 area", "shapes.m:6 area", "shapes.m:7 area"]);
    expect(p.edited(await p.at("rename", "main.m", "map ‸area", { newName: "extent" }))).toEqual({
      "main.m": MAIN.replace("map area", "map extent") + fault,
      "shapes.m": SHAPES.replace(/^area/gm, "extent"),
      "other/user.m": '%include "../shapes" size/extent\nbig s = size s > 9\n',
    });
  });

  test("completion offers what is in scope there", async () => {
    const p = await opened();
    const items = await p.at("completion", "main.m", "sum a‸");
    expect(labels(items)).toEqual(expect.arrayContaining(["areas", "shapes", "area", "Circle", "foldr", "where"]));
    expect(labels(items)).not.toEqual(expect.arrayContaining(["n"]));
    expect(items).toContainEqual(expect.objectContaining({ label: "area", detail: "area :: shape->num" }));
  });

  test("symbols outline the script", async () => {
    const p = await opened();
    const [total, pick] = await p.ask("documentSymbol", "main.m");
    expect(total).toMatchObject({ name: "total", detail: "[shape]->num", children: [{ name: "areas" }] });
    expect(p.text("main.m", pick.range)).toBe("pick n a b = a, if n > 0\n           = b, otherwise");
    const found = await client.connection.sendRequest("workspace/symbol", { query: "circ" });
    expect(found).toMatchObject([{ name: "Circle", containerName: "shape" }]);
  });
});

describe("in the definition that is being typed", () => {
  const TEXT = "double x = 2 * x\nx = 1\nhalf x ys = [double y + x | y <- ys] ++ (\n";

  test("its variables are known", async () => {
    const p = project();
    await p.open("main.m", TEXT);
    expect(labels(await p.at("completion", "main.m", "++ (‸"))).toEqual(expect.arrayContaining(["ys", "y", "double"]));
    expect(p.show(await p.at("definition", "main.m", "+ ‸x |"))).toBe("main.m:3 x");
    expect((await p.at("hover", "main.m", "[‸double")).contents.value).toContain("num->num");
  });

  test("they have types, though a name is not yet whole", async () => {
    const p = project();
    expect(await p.open("main.m", "mean xs = total / le where total = sum xs\nmain = mean True\n")).toHaveLength(1);
    expect((await p.at("hover", "main.m", "mean ‸xs")).contents.value).toContain("xs :: [num]");
  });

  test("a rename takes in its uses, and leaves its variables", async () => {
    const p = project();
    await p.open("main.m", TEXT);
    const renamed = async (piece: string) =>
      p.edited(await p.at("rename", "main.m", piece, { newName: "z" }))["main.m"];
    expect(await renamed("‸double")).toBe(TEXT.replaceAll("double", "z"));
    expect(await renamed("‸x = 1")).toBe(TEXT.replace("x = 1", "z = 1"));
  });
});

test("completion knows types, directives, files, and where to keep quiet", async () => {
  const p = project(FILES);
  await p.open("new.m", '%include "sh\n%include <\n%ex\n%include "shapes"\nf :: sh\nf x = "ab" || no\ng = x < \n');
  const offered = async (piece: string, more = {}) => labels(await p.at("completion", "new.m", piece, more));
  expect(await offered('"sh‸\n')).toEqual(["main", "shapes"]);
  expect(await offered("<‸")).toContain("parallel");
  expect(await offered("%ex‸")).toContain("%export");
  expect((await offered(":: sh‸")).sort()).toEqual(["bool", "char", "num", "shape", "sys_message", "type"]);
  expect([await offered('"a‸b'), await offered("|| no‸")]).toEqual([[], []]);
  expect(await offered("x <‸", { context: { triggerKind: 2, triggerCharacter: "<" } })).toEqual([]);
});

describe("rename", () => {
  const GUARDS = `f x = a + g x, if x > 0
    || Not positive.
    = [a,
       a] ! 0, otherwise
      where a = (x) $max2 1
            g y = y +
                  a
`;

  test.for([
    ["‸f x", "longer", GUARDS.replace("f x", "longer x").replace(/^ /gm, "      ")],
    [
      "where ‸a",
      "alpha",
      "f x = alpha + g x, if x > 0\n    || Not positive.\n    = [alpha,\n       alpha] ! 0, otherwise\n      where alpha = (x) $max2 1\n            g y = y +\n                  alpha\n",
    ],
    ["(‸x)", "xs", GUARDS.replace(/\bx\b/g, "xs").replace(/^ /gm, "  ")],
    ["g ‸y", "why", GUARDS.replace(/\by\b/g, "why").replace(/ a\n$/, "   a\n")],
  ])("at %s keeps the layout", async ([piece, newName, expected]) => {
    const p = project();
    await p.open("main.m", GUARDS);
    expect(p.edited(await p.at("rename", "main.m", piece, { newName }))["main.m"]).toBe(expected);
  });

  test("keeps the layout of tabs, of a literate script and of a shorter name", async () => {
    const p = project();
    await p.open(
      "main.m",
      "> measure x\t= 1, if x\r\n>\t\t= 2, otherwise\r\n\r\nProse: measure.\r\n\r\n> main = 1 $k measure True\r\n> k a b = a\r\n",
    );
    expect(p.edited(await p.at("rename", "main.m", "‸measure", { newName: "m" }))["main.m"]).toBe(
      "> m x\t= 1, if x\r\n>\t= 2, otherwise\r\n\r\nProse: measure.\r\n\r\n> main = 1 $k m True\r\n> k a b = a\r\n",
    );
    expect(p.edited(await p.at("rename", "main.m", "$‸k", { newName: "first" }))["main.m"]).toContain("$first measure");
  });

  test("takes in types, exports and the bindings of free names", async () => {
    const lib = "%export box f\n%free { unit :: num; }\nbox ::= Box num\nf :: box -> num\nf (Box n) = unit\n";
    const p = project({ "lib.m": lib, "main.m": '%include "lib" { unit = 1; }\ng :: box\ng = Box 1\n' });
    await p.open("lib.m");
    const renamed = async (piece: string, newName: string) =>
      p.edited(await p.at("rename", "lib.m", piece, { newName }));
    expect(await renamed("‸box ::=", "crate")).toEqual({
      "lib.m": lib.replaceAll("box", "crate"),
      "main.m": expect.stringContaining("g :: crate"),
    });
    expect((await renamed("= ‸unit", "one"))["main.m"]).toContain("{ one = 1; }");
  });

  test("does not part an abstract type from its way of being shown", async () => {
    const p = project();
    await p.open("main.m", 'abstype t with showt :: t -> [char]\nt == num\nshowt n = "t"\n');
    await expect(p.at("rename", "main.m", "‸t ==", { newName: "u" })).rejects.toThrow("showt");
    await expect(p.at("rename", "main.m", "‸showt n", { newName: "u" })).rejects.toThrow("would change");
  });

  test.for([
    ["g ‸y", "a", "would change what a name refers to"],
    ["where ‸a", "x", "would change what a name refers to"],
    ["where ‸a", "g", "would"],
    ["‸f x", "map", "already defined"],
    ["‸f x", "where", "reserved"],
    ["‸f x", "Big", "small letter"],
    ["‸f x", "a b", "a name is"],
    ["$‸max2", "larger", "library"],
  ])("at %s to %s is refused", async ([piece, newName, reason]) => {
    const p = project();
    await p.open("main.m", GUARDS);
    await expect(p.at("rename", "main.m", piece, { newName })).rejects.toThrow(reason);
  });
});

test.for([
  ["tabs", "f\tx\t= g\tx\twhere\tg y = (y,\twrong)\n"],
  ["CRLF", "a = 1\r\n\r\nf x = (x, a,\r\n       wrong)\r\n"],
  ["lone and doubled returns", "a = 1\rb = 2\r\r\nf x = (x, wrong)\r"],
  ["characters outside the BMP", "f x = ('😀',\t\"𝄞𝄞\", x, wrong) || 😀\n"],
  ["a byte-order mark and invisible spaces", "\ufefff x =\u200b (x,\u200b\u200b wrong)\n"],
  ["a literate script", "> a = 1\n\nProse 😀 that is wrong.\n\n> f x =\t(x, wrong)\n"],
  ["a string of two lines", 'f x = ("a\\\n     😀", x, wrong)\n'],
])("positions are right with %s", async ([, text]) => {
  const p = project();
  const [{ range }] = await p.open("main.m", text);
  expect(p.text("main.m", range)).toBe("wrong");
  const parameter = /f\sx/.exec(text)![0].replace("x", "‸x");
  const highlights = await p.at("documentHighlight", "main.m", parameter);
  expect(highlights.map(({ range }) => p.text("main.m", range))).toEqual(["x", "x"]);
});

describe("inlay hints", () => {
  const SCRIPT = `${NFIB}${CHAIN}main = chain (nfib 30) 1000\n`;
  const lines = (hints) => hints.map(({ position, label }) => `${position.line + 1} ${label}`);

  test("mark the sites and give the verdicts of `explain`", async () => {
    const p = project({ "main.m": SCRIPT });
    await p.open("main.m");
    const hints = await p.ask("inlayHint", "main.m", { range: EVERYWHERE });
    const { sites, loops } = JSON.parse(ariel(["explain", p.path("main.m"), "--json"]).stdout);
    expect(new Set(loops.map(({ parallel }) => parallel)).size).toBe(2);
    for (const { span, parallel, message, remedy = "" } of loops) {
      expect(lines(hints)).toContain(
        `${span.line} ${parallel ? "parallel" : "sequential"}: ${message} ${remedy}`.trim(),
      );
    }
    const marks = hints
      .filter(({ label }) => label.endsWith("spark"))
      .map(({ position }) => `${position.line + 1}:${position.character + 1}`);
    expect(marks.length).toBeGreaterThan(0);
    expect(new Set(marks)).toEqual(new Set(sites.map(({ span }) => `${span.line}:${span.column}`)));
    const firstLine = { start: EVERYWHERE.start, end: { line: 0, character: 99 } };
    expect(await p.ask("inlayHint", "main.m", { range: firstLine })).toEqual(
      hints.filter(({ position }) => position.line === 0),
    );
  });

  test("stay, and move with their lines, while there is an error", async () => {
    const p = project({ "main.m": SCRIPT });
    await p.open("main.m");
    const before = await p.ask("inlayHint", "main.m", { range: EVERYWHERE });
    expect(await p.type("main.m", "nfib n", "oops = (\n\nnfib n")).toHaveLength(1);
    const moved = before.map((hint) => ({ ...hint, position: { ...hint.position, line: hint.position.line + 2 } }));
    expect(await p.ask("inlayHint", "main.m", { range: EVERYWHERE })).toEqual(moved);
  });

  test("do not hold up the diagnostics of a later edit", async () => {
    const p = project({ "main.m": SCRIPT });
    await p.open("main.m");
    const order: string[] = [];
    const hints = p.ask("inlayHint", "main.m", { range: EVERYWHERE }).catch(({ message }) => order.push(message));
    await p.type("main.m", "1000", "wrong").then(() => order.push("diagnostics"));
    await hints;
    expect(order).toEqual(["diagnostics", "the text has changed"]);
  });

  test("are asked for again when an included script changes", async () => {
    const p = project({ "lib.m": NFIB, "main.m": '%include "lib"\nmain = nfib 30\n' });
    await p.open("main.m");
    await p.open("lib.m");
    await p.ask("inlayHint", "main.m", { range: EVERYWHERE });
    client.heard.length = 0;
    await p.type("lib.m", "+ 1", "+ 2");
    await expect.poll(() => client.heard, { timeout: 60_000 }).toContain("workspace/inlayHint/refresh");
  });
});

test("the server runs nothing, and reads no pipe", async () => {
  const p = project({ "main.m": "" });
  const script = `spin = spin + 1\nmain = [System "touch '${p.path("ran")}'", Stdout (show spin)]\n`;
  await p.open("main.m", script);
  await p.ask("inlayHint", "main.m", { range: EVERYWHERE });
  expect((await p.at("hover", "main.m", "‸spin")).contents.value).toContain("spin :: num");
  expect(existsSync(p.path("ran"))).toBe(false);
  execFileSync("mkfifo", [p.path("pipe.m")]);
  expect(headlines(await p.type("main.m", "spin =", '%include "pipe"\nspin ='))[0]).toContain("not an ordinary file");
});

test("every question has an answer at every stage of typing a script", async () => {
  const p = project(FILES);
  const script = `${MAIN}abstype t with e :: t\nt == [num]\ne = [x | x, y <- [1..3]]\n`;
  await p.open("main.m", "");
  for (let end = 1, typed = ""; end <= script.length; end += 3) {
    await p.type("main.m", typed, (typed = script.slice(0, end)));
    for (const method of ["completion", "definition", "documentHighlight", "documentSymbol"]) {
      await p.at(method, "main.m", `${typed}‸`);
    }
  }
  expect(await p.ask("hover", "absent.m", { position: { line: 9, character: 9 } })).toBeNull();
});

test("the server ends when its editor has gone", async () => {
  const { child, exited } = await startClient(folderWith());
  child.stdin.end();
  expect(await exited).toBe(1);
});

test("no other command carries the server", () => {
  expect(readFileSync(shippedFile("dist/lsp.cjs"), "utf8")).toContain("textDocument/hover");
  expect(readFileSync(shippedFile("dist/main.cjs"), "utf8")).not.toContain("textDocument/hover");
});
