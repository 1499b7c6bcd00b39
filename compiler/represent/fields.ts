// Evaluates early what every field of a result needs. A pattern for a tuple is lazy in Miranda, so in
//
//     total (v:vs) = plus v (total vs)        plus (x,y) (x',y') = (x+x', y+y')
//
// the recursion is a thunk behind selectors. But whoever takes a tuple apart through selectors goes on to evaluate a
// field, and whichever that is needs the recursion. Code gets a copy for the callers that will evaluate some field.
import { loneNode } from "../super/block.ts";
import type { Supply } from "../super/supply.ts";
import type { Node, Operation, Supercombinator, SuperProgram, Term } from "../super/syntax.ts";
import { byName, operationOf, prune, rewriteTerms, termAtoms, termSize, use, visitTerms } from "../super/walk.ts";
import { withBody } from "../super/walk.ts";
import { simplify } from "./simplify.ts";
import { sink } from "./sink.ts";
import { anyField, FieldNeeds, type Want, wantField, WHOLE } from "./needs.ts";

/** The most terms that are copied. */
const BUDGET = 3000;

type Site = (Node | Operation) & { readonly code: string };

class Version {
  /** The thunks that it evaluates at once. */
  readonly early = new Set<Node>();
  readonly targets = new Map<Node | Operation, Version>();
  readonly users: Version[] = [];
  /** Given once it is known to differ from the original. */
  name: string | undefined;

  constructor(
    readonly code: Supercombinator,
    readonly want: Want,
  ) {}
}

/** The thunks that nothing but selectors refer to, and whether the result of some call is taken apart. */
function survey(body: Term): { selected: Map<Node, Want>; unpacks: boolean } {
  const thunks = new Map<number, Node>();
  const selected = new Map<Node, Want>();
  let unpacks = false;
  visitTerms(body, (term) => {
    const node = term.kind === "allocate" ? loneNode(term) : undefined;
    if (term.kind === "bind" && term.operation.kind === "call" && term.body.kind === "switch")
      unpacks ||= term.body.branches.length === 1 && !term.body.otherwise;
    if (thunks.size > 0) {
      for (const atom of termAtoms(term)) {
        const thunk = atom.kind === "variable" && thunks.get(atom.id);
        if (!thunk) continue;
        if (node?.kind === "selector") selected.set(thunk, wantField(node.con, node.index));
        else void (selected.delete(thunk), thunks.delete(atom.id));
      }
    }
    if (term.kind === "allocate" && node?.kind === "thunk") thunks.set(term.nodes[0]!.variable.id, node);
  });
  return { selected, unpacks };
}

/** A command changes the world, and any thunk may hide one. */
function runsCommands({ body }: Supercombinator): boolean {
  let found = false;
  visitTerms(body, (term) => {
    const operation = operationOf(term);
    found ||= operation?.kind === "prim" && operation.op === "system";
  });
  return found;
}

export function evaluateForFields(program: SuperProgram, supply: Supply): SuperProgram {
  const codes = byName(program);
  const analysis = new FieldNeeds(codes);
  const versions = program.supercombinators.map((code) => new Version(code, WHOLE));
  const copies = new Map<string, Version>();

  for (const version of versions) {
    const { code, want } = version;
    const { selected, unpacks } = survey(code.body);
    const wanted = want !== WHOLE || unpacks ? analysis.wanted(code, want) : new Map<Node, Want>();
    if (want !== WHOLE) {
      // Strictness analysis has had its reasons for leaving what the whole result needs.
      const anyway = analysis.wanted(code, WHOLE);
      for (const site of wanted.keys()) if (site.kind === "thunk" && !anyway.has(site)) version.early.add(site);
    }
    for (const [site, inner] of [...selected, ...wanted]) {
      if (inner === WHOLE || (site.kind !== "thunk" && site.kind !== "call")) continue;
      const key = `${anyField(inner)} ${site.code}`;
      if (!copies.has(key))
        versions.push(copies.set(key, new Version(codes.get(site.code)!, anyField(inner))).get(key)!);
      version.targets.set(site, copies.get(key)!);
      copies.get(key)!.users.push(version);
    }
  }

  const gaining = new Set(versions.filter(({ early }) => early.size > 0));
  if (gaining.size === 0 || program.supercombinators.some(runsCommands)) return program;
  let budget = BUDGET;
  for (const version of gaining) {
    if (version.want === WHOLE || (budget -= termSize(version.code.body)) < 0) continue;
    version.name = supply.name(`${version.code.name}.fields`);
    for (const user of version.users) gaining.add(user);
  }

  function rewrite({ code, early, targets }: Version): Supercombinator {
    const moved = <Old extends Node | Operation>(site: Old): Old => {
      const name = targets.get(site)?.name;
      return name === undefined ? site : { ...(site as Old & Site), code: name };
    };
    const body = rewriteTerms(code.body, (term) => {
      if ("operation" in term) return { ...term, operation: moved(term.operation) };
      if (term.kind !== "allocate" || term.nodes.length > 1) return term;
      const { variable, node } = term.nodes[0]!;
      const operation: Operation = { kind: "eval", atom: use(variable) };
      const body: Term = early.has(node)
        ? { kind: "bind", results: [supply.variable(variable.name, "value")], operation, body: term.body }
        : term.body;
      return { kind: "allocate", nodes: [{ variable, node: moved(node) }], body };
    });
    return withBody(code, body);
  }

  const supercombinators = versions.flatMap((version) => {
    if (version.want === WHOLE) return gaining.has(version) ? rewrite(version) : version.code;
    return version.name === undefined ? [] : supply.copy(rewrite(version), version.name);
  });
  // A tuple that is now built in place is taken apart in place, and then the thunks in its fields can run in place too.
  const hastened = new Set(versions.flatMap(({ name, early }) => (name !== undefined && early.size > 0 ? name : [])));
  const copied = prune({ ...program, supercombinators });
  return sink(simplify(copied, supply, hastened), supply, hastened);
}
