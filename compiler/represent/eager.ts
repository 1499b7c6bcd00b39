// Writes out the code of cheap thunks as if they were needed, with the thunks, selectors and cheap calls inside them.
// Only an attempt at the result may be run: see `attempt.ts`.
import { type Allocation, loneNode } from "../super/block.ts";
import { allocate, bind } from "../super/build.ts";
import type { Supply } from "../super/supply.ts";
import type { Atom, Node, Operation, Supercombinator, Term, Variable } from "../super/syntax.ts";
import { forEachCode, mapSubterms, neverReturns, rewriteTerms, use, visitTerms } from "../super/walk.ts";
import { isCheap } from "./attempt.ts";
import { keyOf } from "./facts.ts";

/** Of one thunk, without the thunks inside it. */
const MAX_WEIGHT = 48;
/** A function that leads to more code than this is taken to recur. */
const MAX_REACH = 12;

const isExit = (term: Term): term is Extract<Term, { kind: "return" | "tail" }> =>
  term.kind === "return" || (term.kind === "tail" && !neverReturns(term.operation));

/** The positions of the inputs that a thunk evaluates before anything else can happen. */
function firstEvaluated({ captured, body }: Supercombinator): number[] {
  const positions: number[] = [];
  for (let term = body; term.kind === "bind"; term = term.body) {
    const atom = term.operation.kind === "eval" && term.operation.atom;
    if (atom && atom.kind === "variable") positions.push(captured.findIndex(({ id }) => id === atom.id));
  }
  return positions.filter((position) => position >= 0);
}

export class Eager {
  /** The variables that are known to be new thunks, on which any attempt would fail. */
  readonly suspended = new Set<unknown>();
  /** How many more terms may be written out. */
  allowance = 0;
  private readonly weights = new Map<string, number>();

  constructor(
    private readonly codes: ReadonlyMap<string, Supercombinator>,
    private readonly supply: Supply,
  ) {}

  /** The terms in some code and in what it calls, a node counting double. It is infinite unless they are all cheap. */
  private weight(name: string): number {
    if (this.weights.has(name)) return this.weights.get(name)!;
    this.weights.set(name, Infinity);
    const { body, results, role } = this.codes.get(name)!;
    const callees: string[] = [];
    let [weight, succeeds] = [results.length === 1 ? 0 : Infinity, false];
    visitTerms(body, (term) => {
      weight += term.kind === "allocate" ? 2 * term.nodes.length : 1;
      succeeds ||= isExit(term);
      if (!("operation" in term) || neverReturns(term.operation)) return;
      if (term.operation.kind === "call") callees.push(term.operation.code);
      else if (!isCheap(term.operation)) weight = Infinity;
    });
    for (const callee of callees) if (weight <= MAX_WEIGHT) weight += this.weight(callee);
    const fits = succeeds && weight <= MAX_WEIGHT && !(role === "function" && this.recurs(name));
    return this.weights.set(name, fits ? weight : Infinity).get(name)!;
  }

  /** Whether a function may lead to itself, if only through a thunk. Look-ahead serves those. */
  private recurs(name: string): boolean {
    const reached = new Set([name]);
    let found = false;
    for (const each of reached) {
      forEachCode(this.codes.get(each)!.body, (code) => {
        found ||= code === name;
        reached.add(code);
      });
      if (found || reached.size > MAX_REACH) return true;
    }
    return false;
  }

  /** What it takes to compute a node. It is infinite if that would be in vain. */
  cost(node: Node): number {
    if (node.kind === "selector") return this.suspended.has(keyOf(node.from)) ? Infinity : 1;
    if (node.kind !== "thunk") return 0;
    const weight = this.weight(node.code);
    const waits = (at: number): boolean => this.suspended.has(keyOf(node.captured[at]!));
    return weight < Infinity && firstEvaluated(this.codes.get(node.code)!).some(waits) ? Infinity : weight;
  }

  /** Gives the variable its value, and goes on with `rest`. The node's cost must have been paid. */
  compute({ variable, node }: Allocation, rest: () => Term): Term {
    if (node.kind === "thunk") return this.splice(this.enter(node.code, node.captured), variable, rest());
    if (node.kind !== "selector") return allocate(variable, node, rest());
    const whole = this.supply.variable("whole", "value");
    const fields = this.supply.fields(node.con).with(node.index, variable);
    const branches = [{ kind: "con" as const, con: node.con, fields, body: rest() }];
    return bind(whole, { kind: "eval", atom: node.from }, { kind: "switch", scrutinee: use(whole), branches });
  }

  private enter(name: string, atoms: readonly Atom[]): Term {
    const { captured, params, body } = this.codes.get(name)!;
    return this.expand(this.supply.instantiate(body, [...captured, ...params], atoms));
  }

  private expand(term: Term): Term {
    if ("operation" in term && term.operation.kind === "call") {
      const body = this.enter(term.operation.code, term.operation.args);
      return term.kind === "tail" ? body : this.splice(body, term.results[0]!, this.expand(term.body));
    }
    const node = term.kind === "allocate" ? loneNode(term) : undefined;
    if (term.kind === "allocate" && (node?.kind === "thunk" || node?.kind === "selector")) {
      const cost = this.cost(node);
      if (cost <= this.allowance) {
        this.allowance -= cost;
        return this.compute(term.nodes[0]!, () => this.expand(term.body));
      }
      this.suspended.add(term.nodes[0]!.variable.id);
    }
    return mapSubterms(term, (inner) => this.expand(inner));
  }

  /** Runs `body`, and then `rest` with its result in `variable`. */
  private splice(body: Term, variable: Variable, rest: Term): Term {
    const exits: Operation[] = [];
    const operationOf = (exit: Extract<Term, { kind: "return" | "tail" }>): Operation =>
      exit.kind === "tail" ? exit.operation : { kind: "eval", atom: exit.atoms[0]! };
    let isLazy = false;
    visitTerms(body, (term) => {
      if (isExit(term)) exits.push(operationOf(term));
      isLazy ||= term.kind === "tail" && term.operation.kind === "eval";
    });
    const value: Variable = variable.rep === "lazy" && !isLazy ? { ...variable, rep: "value" } : variable;
    if (exits.length === 1 && !isLazy)
      return rewriteTerms(body, (term) => (isExit(term) ? bind(value, exits[0]!, rest) : term));
    const label = this.supply.label();
    const jumping = rewriteTerms(body, (term) => {
      if (!isExit(term)) return term;
      const operation = operationOf(term);
      if (operation.kind === "eval" && (term.kind === "return" || value.rep === "lazy"))
        return { kind: "jump", label, args: [operation.atom] };
      const result = this.supply.variable("result", "value");
      return bind(result, operation, { kind: "jump", label, args: [use(result)] });
    });
    return { kind: "join", label, params: [value], value: rest, body: jumping };
  }
}
