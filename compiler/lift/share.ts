// Gives one code to the suspensions of a table that differ only in their constants, which each node then captures.
//
//     [sq (k + 1), sq (k + 2), ...]    ==>    thunk [k, 1], thunk [k, 2], ...   with one thunk [k, n] = sq (k + n)
//
// So a generated table costs a few nodes for each entry, rather than a few Wasm functions.
import { SELDOM_FAILING, spanning } from "../core/alike.ts";
import { wholeOf } from "../core/pieces.ts";
import type { Supply } from "../super/supply.ts";
import type { Atom, Node, Operation, Supercombinator, SuperProgram, Term, Variable } from "../super/syntax.ts";
import {
  mapSubterms,
  mapTermAtoms,
  operationOf,
  prune,
  rewriteTerms,
  termAtoms,
  termBinders,
  use,
  visitTerms,
} from "../super/walk.ts";

/** A definition with fewer supercombinators is no table. */
const MIN_CODES = 128;
const MIN_ALIKE = 24;
const MAX_TERMS = 40;
/** Each round can find alike the code that builds what the last one shared. */
const MAX_ROUNDS = 5;

type Constant = Exclude<Atom, { kind: "variable" }>;

/** A supercombinator, with its constants in the order of `visitTerms`. */
interface Entry {
  readonly code: Supercombinator;
  readonly constants: readonly Constant[];
}

/** Lifting names code after the definition that it comes from, which may be a numbered piece of a longer one. */
const definitionOf = ({ name }: Supercombinator): string => wholeOf(name.slice(0, name.lastIndexOf(".")));

export function shareCode(program: SuperProgram, supply: Supply): SuperProgram {
  const definitions = new Map<string, Supercombinator[]>();
  for (const code of program.supercombinators) {
    const within = definitionOf(code);
    if (!definitions.get(within)?.push(code)) definitions.set(within, [code]);
  }
  let shared = false;
  for (const [within, original] of definitions) {
    let codes: Supercombinator[] | undefined = original.length < MIN_CODES ? undefined : original;
    for (let round = 0; round < MAX_ROUNDS && (codes &&= shareAmong(codes, supply)); round++) {
      definitions.set(within, codes);
      shared = true;
    }
  }
  return shared ? prune({ ...program, supercombinators: [...definitions.values()].flat() }) : program;
}

/** Undefined if nothing is alike. The code that is replaced stays, as something else may mention it. */
function shareAmong(codes: readonly Supercombinator[], supply: Supply): Supercombinator[] | undefined {
  const built = new Set<string>();
  for (const { body } of codes) {
    visitTerms(body, (term) => {
      if (term.kind === "allocate") for (const { node } of term.nodes) if ("code" in node) built.add(node.code);
    });
  }
  const shapes = new Map<string, Entry[]>();
  for (const code of codes) {
    const constants: Constant[] = [];
    const shape = built.has(code.name) ? shapeOf(code, constants) : undefined;
    if (shape && !shapes.get(shape)?.push({ code, constants })) shapes.set(shape, [{ code, constants }]);
  }

  const replacements = new Map<string, { readonly code: string; readonly constants: readonly Atom[] }>();
  const made: Supercombinator[] = [];
  for (const entries of shapes.values()) {
    if (entries.length < MIN_ALIKE) continue;
    const varies = entries[0]!.constants.map((first, at) =>
      entries.some(({ constants }) => !isSame(first, constants[at]!)),
    );
    if (!varies.includes(true)) continue;
    const general = generalise(entries, varies, supply);
    made.push(general);
    for (const { code, constants } of entries) {
      replacements.set(code.name, { code: general.name, constants: constants.filter((_, at) => varies[at]) });
    }
  }
  if (made.length === 0) return undefined;

  const redirect = (node: Node): Node => {
    if (!("code" in node)) return node;
    const to = replacements.get(node.code);
    return to ? { kind: node.kind, code: to.code, captured: node.captured.concat(to.constants) } : node;
  };
  const rewrite = (term: Term): Term =>
    term.kind === "allocate"
      ? {
          kind: "allocate",
          nodes: term.nodes.map(({ variable, node }) => ({ variable, node: redirect(node) })),
          body: term.body,
        }
      : term;
  return codes
    .concat(made)
    .map((code) => (replacements.has(code.name) ? code : { ...code, body: rewriteTerms(code.body, rewrite) }));
}

/** A text that is the same for code that differs only in its names, its positions and its `constants`. */
function shapeOf({ role, captured, params, body }: Supercombinator, constants: Constant[]): string | undefined {
  const numbers = new Map<number, number>();
  const parts: (string | number)[] = [role, captured.length, params.length];
  const declare = ({ id, rep }: Variable): void => void parts.push(rep, numbers.set(id, numbers.size).size);
  captured.forEach(declare);
  params.forEach(declare);
  let left = MAX_TERMS;
  visitTerms(body, (term) => {
    const head = --left < 0 ? undefined : headOf(term, numbers);
    if (head === undefined) return void (left = -1);
    parts.push(term.kind, head);
    termBinders(term).forEach(declare);
    for (const atom of termAtoms(term)) {
      if (atom.kind !== "variable") constants.push(atom);
      parts.push(atom.kind === "variable" ? numbers.get(atom.id)! : atom.kind === "caf" ? "?" : "!");
    }
  });
  return left < 0 ? undefined : parts.join(" ");
}

/** All of a term but its atoms, binders and subterms; undefined if it cannot be shared. Labels are numbered as variables are. */
function headOf(term: Term, numbers: Map<number, number>): string | number | undefined {
  switch (term.kind) {
    case "allocate":
      return term.nodes
        .map(({ node }) =>
          "code" in node ? node.code : `${node.con.type} ${node.con.name} ${node.kind === "selector" && node.index}`,
        )
        .join(" ");
    case "bind":
    case "tail": {
      const { operation } = term;
      if (operation.kind === "prim")
        return SELDOM_FAILING.has(operation.op) ? `${operation.op} ${!!operation.scalar}` : undefined;
      return operation.kind === "call" ? `call ${operation.code}` : operation.kind;
    }
    case "switch":
      return `${term.branches.map((each) => (each.kind === "con" ? `${each.con.type} ${each.con.name}` : `${each.kind} ${each.value}`))} ${!term.otherwise}`;
    case "join":
      return numbers.set(term.label, numbers.size).size;
    case "jump":
      return numbers.get(term.label);
    case "return":
      return "";
    default:
      return undefined;
  }
}

function isSame(a: Constant, b: Constant): boolean {
  if (a.kind === "literal")
    return b.kind === a.kind && a.literal.kind === b.literal.kind && Object.is(a.literal.value, b.literal.value);
  if (a.kind !== "data") return b.kind === a.kind && a.code === b.code;
  return (
    b.kind === a.kind &&
    a.con.type === b.con.type &&
    a.con.name === b.con.name &&
    a.fields.every((field, at) => isSame(field as Constant, b.fields[at] as Constant))
  );
}

/** The code of any of `entries`, which captures the constants that vary. It comes from the text that spans them all. */
function generalise(entries: readonly Entry[], varies: readonly boolean[], supply: Supply): Supercombinator {
  const first = entries[0]!;
  const origin = spanning(entries.flatMap(({ code }) => code.origin ?? []));
  const captured = first.constants.flatMap(({ kind }, at) =>
    varies[at] ? [supply.variable("constant", kind === "caf" ? "lazy" : "value")] : [],
  );
  let [constant, variable] = [0, 0];
  const atom = (old: Atom): Atom => (old.kind !== "variable" && varies[constant++] ? use(captured[variable++]!) : old);
  const rewrite = (old: Term): Term => {
    const operation = operationOf(old);
    const placed =
      operation && "origin" in operation ? ({ ...old, operation: { ...operation, origin } as Operation } as Term) : old;
    return mapSubterms(mapTermAtoms(placed, atom), rewrite);
  };
  const { code } = first;
  return supply.copy(
    { ...code, captured: code.captured.concat(captured), body: rewrite(code.body), origin },
    supply.name(`${code.name}.shared`),
  );
}
