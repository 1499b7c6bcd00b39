// Worker/wrapper for tuples, and for any other type with one constructor: the fields travel without their node.
//
// | an evaluated parameter that is only taken apart | one parameter for each field |
// | a result that is always newly built             | one result for each field    |
//
// The wrapper is put at each call. Both sides rebuild the node; the simplifier and dead-variable removal then drop
// it wherever it is only taken apart again.
import { siblings } from "../core/builtin.ts";
import type { Constructor } from "../core/syntax.ts";
import type { Atom, Operation, Rep, Supercombinator, SuperProgram, Term } from "../super/syntax.ts";
import { neverReturns, operationOf, rewriteTerms, termAtoms, use, visitTerms } from "../super/walk.ts";
import { Block } from "../super/block.ts";
import type { Supply } from "../super/supply.ts";

const MAX_FIELDS = 8;
const MAX_PARAMETERS = 16;

/** A parameter or a result that may travel as its fields. */
class Place {
  con: Constructor | undefined;
  /** Somewhere a node is built only to go here, or is taken apart as it comes out. */
  saves = false;
  possible = true;
  /** The places that share its value and so its type, and that keep their node if this one does. */
  readonly dependents: Place[] = [];

  get split(): Constructor | undefined {
    return this.possible && this.saves ? this.con : undefined;
  }
}

interface Plan {
  readonly params: readonly Place[];
  readonly result: Place;
}

function survey(program: SuperProgram): ReadonlyMap<string, Plan> {
  const isProduct = (con: Constructor): boolean =>
    con.arity > 1 && con.arity <= MAX_FIELDS && siblings(program.types, con).length === 1;
  const plans = new Map<string, Plan>();
  const places = new Map<number, Place>();
  for (const { name, role, params } of program.supercombinators) {
    const plan = { params: params.map(() => new Place()), result: new Place() };
    plan.result.possible = role === "function";
    params.forEach(({ id, rep }, index) => {
      plan.params[index]!.possible = role === "function" && rep === "value";
      places.set(id, plan.params[index]!);
    });
    plans.set(name, plan);
  }
  const built = new Map<number, Constructor>();
  const received = new Map<number, Place>();
  const lookUp = <Found>(table: Map<number, Found>, atom: Atom): Found | undefined =>
    atom.kind === "variable" ? table.get(atom.id) : undefined;
  const productOf = (atom: Atom): Constructor | undefined =>
    atom.kind === "data" && isProduct(atom.con) ? atom.con : lookUp(built, atom);

  function step(term: Term, result: Place): void {
    const operation = operationOf(term);
    if (operation?.kind === "call") {
      const callee = plans.get(operation.code)!;
      operation.args.forEach((atom, index) => {
        const param = callee.params[index]!;
        param.saves ||= atom.kind === "variable" && (built.has(atom.id) || received.has(atom.id));
        const source = lookUp(places, atom);
        if (source) param.dependents.push(source);
      });
      if (term.kind === "bind") received.set(term.results[0]!.id, callee.result);
      else callee.result.dependents.push(result);
    } else if (term.kind === "switch") {
      const first = term.branches[0];
      if (first?.kind !== "con" || !isProduct(first.con)) return;
      const [param, outcome] = [lookUp(places, term.scrutinee), lookUp(received, term.scrutinee)];
      if (param) param.con = first.con;
      if (outcome) outcome.saves = true;
    } else if (term.kind === "return") {
      const [con, param] = [productOf(term.atoms[0]!), lookUp(places, term.atoms[0]!)];
      if (con) result.con = con;
      else if (param) {
        param.dependents.push(result);
        result.dependents.push(param);
      } else result.possible = false;
    } else {
      if (term.kind === "tail" && !neverReturns(term.operation)) result.possible = false;
      for (const atom of termAtoms(term)) {
        const param = lookUp(places, atom);
        if (param) param.possible = false;
      }
      if (term.kind !== "allocate") return;
      for (const { variable, node } of term.nodes) {
        if (node.kind === "con" && isProduct(node.con)) built.set(variable.id, node.con);
      }
    }
  }

  for (const { name, body } of program.supercombinators)
    visitTerms(body, (term) => step(term, plans.get(name)!.result));
  settle([...plans.values()]);
  return plans;
}

/** Calls `mark` for each link that leads on from `sources`, however indirectly. */
function spread(sources: Place[], next: (place: Place) => Place[], mark: (to: Place, from: Place) => void): void {
  const reached = new Set(sources);
  for (const place of reached) {
    for (const other of next(place)) {
      mark(other, place);
      reached.add(other);
    }
  }
}

function settle(plans: readonly Plan[]): void {
  const all = plans.flatMap(({ params, result }) => [...params, result]);
  const dependents = (place: Place): Place[] => place.dependents;
  const typed = all.filter(({ con }) => con);
  spread(typed, dependents, (to, from) => (to.con = from.con));

  const neighbours = new Map(all.filter(({ con }) => con).map((place) => [place, [...place.dependents]]));
  for (const place of neighbours.keys()) for (const other of place.dependents) neighbours.get(other)!.push(place);
  const saving = all.filter(({ split }) => split);
  spread(saving, (place) => neighbours.get(place)!, (to) => (to.saves = true)); // prettier-ignore

  for (const { params } of plans) {
    const count = params.reduce((sum, { split }) => sum + (split?.arity ?? 1), 0);
    if (count > MAX_PARAMETERS) for (const param of params) param.possible = false;
  }
  const kept = all.filter(({ split }) => !split);
  spread(kept, dependents, (to) => (to.possible = false));
}

export function splitProducts(program: SuperProgram, supply: Supply): SuperProgram {
  const plans = survey(program);
  const changes = ({ params, result }: Plan): boolean => !!result.split || params.some((param) => param.split);
  if (![...plans.values()].some(changes)) return program;

  function fieldsOf(whole: Atom, con: Constructor, block: Block): Atom[] {
    const fields = supply.fields(con);
    block.unpack(whole, con, fields);
    return fields.map(use);
  }

  function call(term: Extract<Term, { kind: "bind" | "tail" }>, old: Operation & { kind: "call" }, own: Plan): Term {
    const { params, result } = plans.get(old.code)!;
    const block = new Block();
    const args = old.args.flatMap((atom, at) => (params[at]!.split ? fieldsOf(atom, params[at]!.split, block) : atom));
    const operation = { ...old, args };
    const con = result.split;
    if (!con || (term.kind === "tail" && own.result.split)) return block.end({ ...term, operation });
    const fields = supply.fields(con);
    block.bindAll(fields, operation);
    const whole = term.kind === "bind" ? term.results[0]! : supply.variable("result", "value");
    block.build(whole, { kind: "con", con, fields: fields.map(use) });
    return block.end(term.kind === "bind" ? term.body : { kind: "return", atoms: [use(whole)] });
  }

  function worker(code: Supercombinator): Supercombinator {
    const plan = plans.get(code.name)!;
    const con = plan.result.split;
    const entry = new Block();
    const params = code.params.flatMap((param, index) => {
      const { split } = plan.params[index]!;
      if (!split) return param;
      const fields = supply.fields(split);
      entry.build(param, { kind: "con", con: split, fields: fields.map(use) });
      return fields;
    });
    const body = rewriteTerms(code.body, (term) => {
      if ("operation" in term && term.operation.kind === "call" && changes(plans.get(term.operation.code)!)) {
        return call(term, term.operation, plan);
      }
      if (term.kind !== "return" || !con) return term;
      const block = new Block();
      return block.end({ kind: "return", atoms: fieldsOf(term.atoms[0]!, con, block) });
    });
    const results = con ? Array<Rep>(con.arity).fill("lazy") : code.results;
    return { ...code, params, results, body: entry.end(body) };
  }

  return { ...program, supercombinators: program.supercombinators.map(worker) };
}
