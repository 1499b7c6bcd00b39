// An esbuild plugin for the threads' bundle. The scheduler runs in short visits between long stretches of Wasm, and
// mostly before V8 has optimised it, so each property load and each call counts. This writes in the numbers of the
// layout and of the tuning, and the bodies of `Memory`'s plain accessors.
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import type { Plugin } from "esbuild";
import ts from "typescript";
import * as layout from "../abi/layout.ts";
import * as tuning from "../scheduler/tuning.ts";

const TABLES: Readonly<Record<string, object>> = { "layout.ts": layout, "tuning.ts": tuning };

/** As in runtime/memory.ts. Each operand is used once, and in order. */
const ACCESSORS = new Map<string, (memory: string, at: string, value?: string) => string>([
  ["get", (memory, at) => `${memory}.unsigned[(${at}) >>> 2]`],
  ["set", (memory, at, value) => `(${memory}.unsigned[(${at}) >>> 2] = (${value}))`],
  ["high", (memory, at) => `${memory}.unsigned[((${at}) >>> 2) + 1]`],
  ["float", (memory, at) => `${memory}.floats[(${at}) >>> 3]`],
  ["setFloat", (memory, at, value) => `(${memory}.floats[(${at}) >>> 3] = (${value}))`],
]);

const member = (value: unknown, key: string): unknown =>
  typeof value === "object" ? (value as Record<string, unknown>)[key] : undefined;

/** What the file's top-level names stand for, where they come from one of the tables. */
function knownNames(file: ts.SourceFile): Map<string, unknown> {
  const known = new Map<string, unknown>();
  const bind = (elements: readonly (ts.ImportSpecifier | ts.BindingElement)[], from: unknown): void => {
    for (const { name, propertyName } of elements)
      known.set(name.getText(), member(from, (propertyName ?? name).getText()));
  };
  for (const statement of file.statements) {
    if (ts.isImportDeclaration(statement)) {
      const table = TABLES[basename((statement.moduleSpecifier as ts.StringLiteral).text)];
      const bindings = statement.importClause?.namedBindings;
      if (bindings && ts.isNamespaceImport(bindings)) known.set(bindings.name.text, table);
      else if (bindings) bind(bindings.elements, table);
    } else if (ts.isVariableStatement(statement)) {
      for (const { name, initializer } of statement.declarationList.declarations)
        if (ts.isObjectBindingPattern(name) && initializer) bind(name.elements, known.get(initializer.getText()));
    }
  }
  return known;
}

export function inlined(path: string, source: string): string {
  const file = ts.createSourceFile(path, source, ts.ScriptTarget.Latest, true);
  const known = knownNames(file);
  const valueOf = (node: ts.Node): unknown => {
    if (ts.isIdentifier(node)) return known.get(node.text);
    return ts.isPropertyAccessExpression(node) ? member(valueOf(node.expression), node.name.text) : undefined;
  };

  function rewrite(node: ts.Node): string {
    const value = ts.isPropertyAccessExpression(node) && valueOf(node);
    if (typeof value === "number") return `(${value})`;
    if (ts.isCallExpression(node) && ts.isPropertyAccessExpression(node.expression)) {
      const { expression: receiver, name } = node.expression;
      const accessor = /(^|\.)memory$/.test(receiver.getText()) && ACCESSORS.get(name.text);
      if (accessor) return accessor(receiver.getText(), ...(node.arguments.map(rewrite) as [string, string?]));
    }
    let text = "";
    let at = node.getStart();
    node.forEachChild((child) => {
      text += source.slice(at, child.getStart()) + rewrite(child);
      at = child.end;
    });
    return text + source.slice(at, node.end);
  }
  return rewrite(file);
}

export const INLINING: Plugin = {
  name: "inlining",
  setup(build) {
    build.onLoad({ filter: /[\\/](runtime|scheduler)[\\/]([\w-]+[\\/])?[\w-]+\.ts$/ }, ({ path }) => ({
      contents: inlined(path, readFileSync(path, "utf8")),
      loader: "ts",
    }));
  },
};
