// ESLint rules that keep imports running one way: `layers` between the folders, and `no-cycle` among the files.
// It is plain JavaScript because ESLint loads it.
import { existsSync, readFileSync } from "node:fs";
import { dirname, relative, resolve, sep } from "node:path";
import typescript from "typescript";

/** Calls `visit` with each relative import's node and target, and whether it outlives the erasure of types. */
function onImports(context, visit) {
  function check(node) {
    const specifier = node.source?.value;
    if (typeof specifier !== "string" || !specifier.startsWith(".")) return;
    const ofTypes = node.type === "TSImportType" || (node.importKind ?? node.exportKind) === "type";
    visit(node, resolve(dirname(context.filename), specifier), !ofTypes);
  }
  return { "ImportDeclaration, ImportExpression, ExportAllDeclaration, ExportNamedDeclaration, TSImportType": check };
}

const nameOf = (context, path) => relative(context.cwd, path).replaceAll(sep, "/");

/** Its option gives, for each layer, the paths outside it that it may import. Types count too. */
const layers = {
  meta: { schema: [{ type: "object" }] },
  create(context) {
    const isWithin = (path, folder) => `${nameOf(context, path)}/`.startsWith(`${folder}/`);
    const [layer, below] = Object.entries(context.options[0]).find(([it]) => isWithin(context.filename, it)) ?? [];
    if (layer === undefined) return {};
    return onImports(context, (node, target) => {
      if ([layer, ...below].some((folder) => isWithin(target, folder))) return;
      const allowed = below.length === 0 ? "nothing outside it" : `only from ${below.join(", ")}`;
      context.report({ node, message: `${layer} may import ${allowed}, not ${nameOf(context, target)}` });
    });
  },
};

const edges = new Map();
/** An editor keeps ESLint running while files change. */
const EDGES_LAST_MS = 60_000;

function valueImportsOf(path) {
  const known = edges.get(path);
  if (known && Date.now() - known.readAt < EDGES_LAST_MS) return known.targets;
  const text = existsSync(path) ? readFileSync(path, "utf8") : "";
  const withoutTypes = text.replace(/^(?:import type|export type (?=[{*]))[^;]*;|typeof import\(/gm, "");
  const targets = typescript
    .preProcessFile(withoutTypes)
    .importedFiles.filter(({ fileName }) => fileName.startsWith("."))
    .map(({ fileName }) => resolve(dirname(path), fileName));
  edges.set(path, { targets, readAt: Date.now() });
  return targets;
}

/** The shortest chain of value imports from one file to another. */
function chain(from, to) {
  const chains = new Map([[from, [from]]]);
  for (const [path, sofar] of chains) {
    if (path === to) return sofar;
    for (const next of valueImportsOf(path)) if (!chains.has(next)) chains.set(next, [...sofar, next]);
  }
  return undefined;
}

const noCycle = {
  create: (context) =>
    onImports(context, (node, target, ofValues) => {
      const back = ofValues && chain(target, context.filename);
      if (!back) return;
      const cycle = [context.filename, ...back].map((path) => nameOf(context, path)).join(" -> ");
      context.report({ node, message: `a cycle of imports: ${cycle}` });
    }),
};

export default { rules: { layers, "no-cycle": noCycle } };
