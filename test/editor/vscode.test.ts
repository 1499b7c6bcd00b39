// The grammar, the recognition of scripts, and the packed extension.
import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { strFromU8, unzipSync } from "fflate";
import { describe, expect, test } from "vitest";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";
import { Text } from "../../editor/server/text.ts";
import { isMiranda } from "../../editor/vscode/recognise.ts";
import { shippedFile } from "../../primitives/shipped.ts";
import { command, folderWith } from "../support/cli.ts";

const require = createRequire(import.meta.url);
const read = (path: string) => readFileSync(shippedFile(path), "utf8");
const SCRIPTS = ["examples", "bench/applications", "library"].flatMap((folder) =>
  readdirSync(shippedFile(folder)).flatMap((name) => (name.endsWith(".m") ? [`${folder}/${name}`] : [])),
);

await oniguruma.loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")).buffer);
const grammar = (await new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async () => JSON.parse(read("editor/vscode/miranda.tmLanguage.json")),
}).loadGrammar("source.miranda"))!;

/** Each piece with its offset and its innermost scope, which is empty for plain text. */
function colour(text: string) {
  let [state, start] = [textmate.INITIAL, 0];
  return text.split("\n").flatMap((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    const pieces = tokens.map(({ startIndex, endIndex, scopes }) => ({
      offset: start + startIndex,
      text: line.slice(startIndex, endIndex),
      scope: scopes.length > 1 ? scopes.at(-1)!.replace(/\.miranda$/, "") : "",
    }));
    [state, start] = [ruleStack, start + line.length + 1];
    return pieces;
  });
}

describe("the grammar", () => {
  test.for<[string, Record<string, string>]>([
    [
      "f x' = 'a', if x' \\/ True || no",
      {
        f: "entity.name.function",
        "'a'": "constant.character",
        if: "keyword.control",
        "\\/": "keyword.operator",
        True: "constant.language",
        "|| no": "comment.line.double-bar",
      },
    ],
    [
      's = "a||b\\n\\q" ++ [\'"\']',
      {
        "a||b": "string.quoted.double",
        "\\n": "constant.character.escape",
        "\\q": "invalid.illegal.escape",
        "'\"'": "constant.character",
      },
    ],
    ['s = "one\\\ntwo" ++ "open\nt = 1', { two: "string.quoted.double", t: "entity.name.function" }],
    [
      "n = [1..0x1F] ++ [2.5e-3 $f $-]",
      {
        "1": "constant.numeric",
        "..": "keyword.operator",
        "0x1F": "constant.numeric",
        "2.5e-3": "constant.numeric",
        $f: "keyword.operator.infix",
        "$-": "variable.language",
      },
    ],
    [
      "a, b :: tree ** -> num",
      {
        b: "entity.name.function",
        tree: "entity.name.type",
        "**": "variable.other.generic-type",
        num: "support.type.primitive",
      },
    ],
    [
      "t * ::= Leaf |\n        Node u\nf = 1",
      { t: "entity.name.type", Node: "variable.other.enummember", u: "entity.name.type", f: "entity.name.function" },
    ],
    [
      "abstype q with e :: q\nr == [char]",
      {
        abstype: "keyword.other",
        q: "entity.name.type",
        with: "keyword.other",
        e: "entity.name.function",
        r: "entity.name.type",
      },
    ],
    [
      "%include <parallel>\n%export +",
      {
        "%include": "keyword.control.directive",
        "<parallel>": "string.other.path",
        "%export": "keyword.control.directive",
      },
    ],
    [
      '> f = 1\n\nIt\'s "prose" if so.\n\n> g = 2',
      { 'It\'s "prose" if so.': "comment.block.prose", g: "entity.name.function", "2": "constant.numeric" },
    ],
    [
      "#!/usr/bin/env ariel\n> f = 1\n\nProse.",
      { "#!/usr/bin/env ariel": "comment.line.shebang", "Prose.": "comment.block.prose" },
    ],
  ])("colours %j", ([text, scopes]) => {
    expect(Object.fromEntries(colour(text).map((piece) => [piece.text, piece.scope]))).toMatchObject(scopes);
  });

  test("agrees with the lexer on literals, keywords and comments", () => {
    for (const path of SCRIPTS) {
      const text = new Text(path, read(path));
      const pieces = colour(text.content);
      const starts = new Map(pieces.map(({ offset, scope }) => [offset, scope]));
      for (const { kind, text: word, span } of text.tokens) {
        const scope = starts.get(text.stretch(span).start) ?? "";
        const agrees =
          kind === "literal"
            ? /^(string|constant)/.test(scope)
            : kind === "name"
              ? /^(entity|support|$)/.test(scope)
              : kind === "symbol" && /^[%a-z]/.test(word)
                ? scope.startsWith("keyword")
                : !scope.startsWith("comment");
        if (!agrees) expect.fail(`${path}:${span.line}: ${word} is coloured as "${scope}"`);
      }
    }
  });
});

describe("a .m file", () => {
  test("is recognised if it is Miranda", () => {
    expect(SCRIPTS.filter((path) => !isMiranda(read(path)))).toEqual([]);
    expect(["main = 6*7", "fac 0 = 1\r\n", "> x :: num\n\n% of it is prose"].map(isMiranda)).toEqual([
      true,
      true,
      true,
    ]);
  });

  test.for([
    '#import "A.h"\n@implementation A\n- (BOOL)f { return a\n|| b; }\n@end',
    "int main() {\n  int x = 1;\n}",
    "function y = f(x)\ny = x > 0 ...\n|| x < -9;\nend",
    "%include the offset\nx = 1:10\nfor i = x\n  disp(i)\nend",
    "x = linspace(0, 1);\nplot(x)",
    'f::usage = "f[x] is x"\nf[x_] := x',
    ":- module hello.\n:- pred main(io :: di) is det.",
    "",
  ])("is left alone if it is %j", (text) => expect(isMiranda(text)).toBe(false));
});

test("one command packs the extension, with every file that it names and no claim on .m", () => {
  const target = join(folderWith(), "a.vsix");
  expect(command("npm", ["run", "--silent", "pack:vscode", "--", target], { cwd: shippedFile(".") }).status).toBe(0);
  const files = unzipSync(readFileSync(target));
  const { main, version, contributes } = JSON.parse(strFromU8(files["extension/package.json"]!));
  const named = [main, contributes.languages[0].configuration, contributes.grammars[0].path];
  expect(Object.keys(files)).toEqual(expect.arrayContaining(named.map((path) => `extension/${path.slice(2)}`)));
  expect(strFromU8(files["extension.vsixmanifest"]!)).toContain(`Version="${version}"`);
  expect(contributes.languages[0].extensions).not.toContain(".m");
  expect(read("docs/editor.md")).toContain(`ariel-miranda-${version}.vsix`);
});
