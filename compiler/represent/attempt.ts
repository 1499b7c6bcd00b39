// Turns code into an attempt at it, which is safe to run whether or not its value is needed: it evaluates no thunk,
// cannot fail, and takes a bounded time. Where one of those is in doubt, it tests first, and may retreat.
import type { Primitive } from "../../primitives/table.ts";
import { TRUE } from "../core/builtin.ts";
import type { Atom, Operation, Rep, Term, Variable } from "../super/syntax.ts";
import { constantRep, mapOperationAtoms, mapSubterms, mapTermAtoms, termBinders, use } from "../super/walk.ts";
import { type Allocation, Block } from "../super/block.ts";
import { keyOf } from "./facts.ts";
import type { Supply } from "../super/supply.ts";

type Prim = Extract<Operation, { kind: "prim" }>;
type Ready = Extract<Operation, { kind: "ready" }>;
export type Call = Extract<Operation, { kind: "call" }>;

/** What `ready` means by small: a magnitude below 2 to this power. */
const SMALL_BITS = 63;
/** Two operands of this many bits give a product that is still cheap as an integer, and finite as a float. */
const MAX_OPERAND_BITS = 400;
/** A quotient by more than 2 to the minus `SMALL_BITS` gains at most `SMALL_BITS`. */
const LEAST_DIVISOR: Atom = { kind: "literal", literal: { kind: "float", value: 2 ** -SMALL_BITS } };
const ZERO: Atom = { kind: "literal", literal: { kind: "integer", value: 0n } };
const LAST_CHARACTER: Atom = { kind: "literal", literal: { kind: "integer", value: 0x10ffffn } };

const CHEAP: ReadonlySet<Primitive> = new Set(
  ["add", "subtract", "multiply", "divide", "div", "mod", "negate", "sqrt", "entier", "integer", "code", "decode"] as const, // prettier-ignore
);

/** The operations that need no test on floats, with the number of operands whose failure shows in the result. */
const CARRIERS: Readonly<Partial<Record<Primitive, number>>> = {
  add: 2,
  subtract: 2,
  multiply: 2,
  negate: 1,
  divide: 1,
  sqrt: 1,
};

function magnitude(atom: Atom): number | undefined {
  return atom.kind === "literal" && atom.literal.kind !== "string" ? Math.abs(Number(atom.literal.value)) : undefined;
}

/** Whether an attempt has a way to run the operation. */
export function isCheap(operation: Operation): boolean {
  if (operation.kind !== "prim") return operation.kind === "eval" || operation.kind === "ready";
  return operation.scalar === true || CHEAP.has(operation.op);
}

/** The ways out of an attempt. */
export interface Exits {
  /** Gives up. It may be used many times. */
  readonly retreat: Term;
  /** The results may be lazy. */
  finish(results: readonly Atom[]): Term;
  /** Goes on with an attempt at a tail call, if there is one. */
  call?(call: Call): Term | undefined;
}

export class Attempt {
  private readonly reps = new Map<number, Rep>();
  /** For the variables that hold an unchecked float, boxed or not, the one that it was computed into. */
  private readonly floats = new Map<unknown, Atom>();
  /** The code's own tests, by their results. */
  private readonly tests = new Map<unknown, Ready>();
  /** For the numbers whose size is known, a bound on their bits. */
  private bits = new Map<number, number>();
  /** For the variables that passed a test on the current path, the same value with the best `Rep` known. */
  private tested = new Map<number, Atom>();
  /** The unchecked floats on the current path whose failure has not been tested for, and shows in no other. */
  private doubts = new Map<unknown, Atom>();

  constructor(
    private readonly supply: Supply,
    private readonly scope: ReadonlyMap<number, Variable>,
    private readonly exits: Exits,
  ) {}

  /** `passed` is a test that is known to have said yes. */
  term(start: Term, passed?: Ready): Term {
    const { bits, tested, doubts } = this;
    this.doubts = new Map(doubts);
    this.bits = new Map(bits);
    this.tested = new Map(tested);
    for (const atom of passed?.atoms ?? []) {
      if (atom.kind !== "variable") continue;
      if (passed!.small) this.bits.set(atom.id, SMALL_BITS);
      else this.tested.set(atom.id, atom);
    }
    const block = new Block();
    const whole = block.end(this.ending(start, block));
    this.bits = bits;
    this.tested = tested;
    this.doubts = doubts;
    return whole;
  }

  private ending(start: Term, block: Block): Term {
    const { exits } = this;
    let term = start;
    for (; term.kind === "bind"; term = term.body) {
      if (!this.bind(term.results[0]!, term.operation, block)) return exits.retreat;
    }
    for (const { id, rep } of termBinders(term)) this.reps.set(id, rep);
    if (term.kind !== "switch" && term.kind !== "allocate") this.settle(block);
    switch (term.kind) {
      case "return":
        return exits.finish(term.atoms.map(this.best));
      case "tail": {
        const { operation } = term;
        if (operation.kind === "eval") return exits.finish([operation.atom]);
        if (operation.kind === "call") return exits.call?.(operation) ?? exits.retreat;
        const result = this.supply.variable("result", "value");
        if (!this.bind(result, operation, block)) return exits.retreat;
        this.settle(block);
        return exits.finish([use(result)]);
      }
      case "switch": {
        const test = this.tests.get(keyOf(term.scrutinee));
        const yes = term.branches.find((branch) => branch.kind === "con" && branch.con.tag === TRUE.tag);
        return mapSubterms(term, (inner) => this.term(inner, inner === yes?.body ? test : undefined));
      }
      case "allocate":
      case "join":
      case "jump":
        return mapSubterms(mapTermAtoms(term, this.best), (inner) => this.term(inner));
      default:
        return exits.retreat;
    }
  }

  private readonly best = (atom: Atom): Atom => (atom.kind === "variable" && this.tested.get(atom.id)) || atom;

  private rep(atom: Atom): Rep {
    return atom.kind === "variable" ? (this.reps.get(atom.id) ?? this.scope.get(atom.id)!.rep) : constantRep(atom);
  }

  private bind(result: Variable, operation: Operation, block: Block): boolean {
    if (!isCheap(operation)) return false;
    if (operation.kind === "prim" && this.isFloatArithmetic(operation)) {
      this.compute(result, operation, block);
      return true;
    }
    if (operation.kind === "ready") this.tests.set(result.id, operation);
    else if (operation.kind === "eval") {
      const { atom } = operation;
      // A path that guessed the wrong kind of number is never taken.
      if (result.rep === "float" && this.rep(this.best(atom)) === "integer") return false;
      const isThere = this.rep(atom) !== "lazy" || (atom.kind === "variable" && this.tested.has(atom.id));
      if (!isThere) this.test({ kind: "ready", atoms: [atom], small: false }, block);
      this.bits.set(result.id, this.known(atom));
      const float = this.floats.get(keyOf(atom));
      if (float) this.floats.set(result.id, float);
    } else if (operation.kind === "prim" && !operation.scalar) {
      const bits = this.prepare(operation, block);
      if (bits === undefined) return false;
      this.bits.set(result.id, bits);
    }
    const safe = mapOperationAtoms(operation, this.best);
    const isInteger = safe.kind === "prim" && this.givesInteger(safe);
    this.reps.set(result.id, isInteger ? "integer" : result.rep);
    block.bind(result, safe);
    return true;
  }

  private readonly unboxed = (atom: Atom): Atom => this.floats.get(keyOf(atom)) ?? this.best(atom);

  private isFloatArithmetic({ op, args }: Prim): boolean {
    const reps = args.map((atom) => this.rep(this.unboxed(atom)));
    return op in CARRIERS && reps.includes("float") && !reps.includes("value");
  }

  /** An infinity or NaN carries through most arithmetic, so one test at the end serves for many operations. */
  private compute(result: Variable, operation: Prim, block: Block): void {
    const integers = operation.args.filter((atom) => this.rep(this.unboxed(atom)) === "integer");
    this.bound(integers, block);
    if (integers.some((atom) => this.known(atom) > MAX_OPERAND_BITS)) block.add(() => this.exits.retreat);
    const args = operation.args.map(this.unboxed);
    for (const atom of args.slice(0, CARRIERS[operation.op])) this.doubts.delete(keyOf(atom));
    const variable = result.rep === "float" ? result : this.supply.variable(result.name, "float");
    const float = block.bind(variable, { ...operation, args, unchecked: true });
    if (variable !== result) block.bind(result, { kind: "eval", atom: float });
    this.reps.set(result.id, result.rep).set(variable.id, "float");
    this.floats.set(result.id, float);
    this.doubts.set(variable.id, float);
  }

  private settle(block: Block): void {
    if (this.doubts.size > 0) this.test({ kind: "ready", atoms: [...this.doubts.values()], small: true }, block);
    this.doubts.clear();
  }

  private givesInteger({ op, args, scalar }: Prim): boolean {
    if (scalar || op === "divide" || op === "sqrt" || op === "integer") return false;
    return op === "entier" || args.every((atom) => this.rep(atom) === "integer");
  }

  private test(operation: Operation, block: Block): void {
    block.guard(block.bind(this.supply.variable("safe", "value"), operation), this.exits.retreat);
  }

  private compare(op: Primitive, left: Atom, right: Atom, block: Block): void {
    this.test({ kind: "prim", op, args: [this.best(left), right], scalar: true }, block);
  }

  /** The bound on the bits of a number, as far as it is known. */
  private readonly known = (old: Atom): number => {
    const atom = this.best(old);
    if (atom.kind === "variable") return this.bits.get(atom.id) ?? Infinity;
    return Math.log2((magnitude(atom) ?? Infinity) + 1);
  };

  /** Tests that numbers are of modest size, unless that is known. */
  private bound(numbers: readonly Atom[], block: Block): void {
    const doubtful = new Map<number, Atom>();
    for (const atom of numbers.map(this.best)) {
      if (atom.kind === "variable" && this.known(atom) > MAX_OPERAND_BITS) doubtful.set(atom.id, atom);
    }
    if (doubtful.size > 0) this.test({ kind: "ready", atoms: [...doubtful.values()], small: true }, block);
    for (const [id, atom] of doubtful) {
      this.bits.set(id, SMALL_BITS);
      if (this.rep(atom) !== "value") continue;
      const small = this.supply.variable("small", "integer");
      this.tested.set(id, block.bind(small, { kind: "eval", atom }));
      this.reps.set(small.id, "integer");
      this.bits.set(small.id, SMALL_BITS);
    }
  }

  /** Emits the tests that make a primitive safe, and bounds the bits of its result. Gives nothing if none can. */
  private prepare({ op, args }: Prim, block: Block): number | undefined {
    const [left, right = left] = args as [Atom, Atom?];
    const { known } = this;
    if (op === "integer" || op === "code" || op === "negate") return known(left);
    // A small step overflows no float, and makes no integer much longer than it was. A long integer may not fit a float.
    const isStep = (step: Atom, other: Atom): boolean =>
      (magnitude(step) ?? Infinity) < 2 ** SMALL_BITS && (this.rep(step) === "integer" || this.rep(other) === "float");
    if ((op === "add" || op === "subtract") && (isStep(left, right) || isStep(right, left))) {
      return Math.max(known(left), known(right)) + 1;
    }

    // Nor does a short divisor take longer than a step.
    const divisor = right.kind === "literal" && right.literal.kind === "integer" ? right.literal.value : 0n;
    const isShort = divisor > 0n && known(right) < SMALL_BITS && this.rep(this.best(left)) === "integer";
    if (isShort && (op === "div" || op === "mod")) return known(op === "div" ? left : right);

    this.bound(args, block);
    const [first, second] = [known(left), known(right)];
    if (Math.max(first, second) > MAX_OPERAND_BITS) return undefined;
    const isPositive = right.kind === "literal" && Number(right.literal.value) > 2 ** -SMALL_BITS;
    switch (op) {
      case "multiply":
        return first + second;
      case "divide":
        if (!isPositive)
          this.compare("gt", right, this.rep(this.best(right)) === "integer" ? ZERO : LEAST_DIVISOR, block);
        return first + SMALL_BITS;
      case "div":
      case "mod":
        if (args.some((atom) => this.rep(this.best(atom)) !== "integer")) return undefined;
        if (!isPositive) this.compare("gt", right, ZERO, block);
        return op === "div" ? first : second;
      case "decode":
        if (this.rep(this.best(left)) !== "integer") return undefined;
        this.compare("ge", left, ZERO, block);
        this.compare("le", left, LAST_CHARACTER, block);
        return first;
      case "sqrt":
        this.compare("ge", left, ZERO, block);
        return first;
      default:
        return Math.max(first, second) + 1;
    }
  }
}

/** Nodes that are built one after another, and code that computes the same `results` as if they were needed. */
interface Replacement {
  readonly members: readonly Allocation[];
  readonly results: readonly Variable[];
  readonly computed: Term;
  readonly rest: Term;
}

/** Makes an attempt at the results, and builds the nodes if that fails. */
export function attemptNodes(
  { members, results, computed, rest }: Replacement,
  supply: Supply,
  scope: ReadonlyMap<number, Variable>,
  attemptCall?: (call: Call) => Call | undefined,
): Term {
  const done = supply.label();
  const label = supply.label();
  const finish = (args: readonly Atom[]): Term => ({ kind: "jump", label: done, args });
  const call = (old: Call): Term | undefined => {
    const operation = attemptCall?.(old);
    const result = supply.like(results[0]!);
    // A call that is followed only by its cell becomes a loop: see `codegen/producers.ts`.
    const isLast = rest.kind === "allocate" && rest.body.kind === "return";
    const body = isLast ? supply.instantiate(rest, results, [use(result)]) : finish([use(result)]);
    return operation && { kind: "bind", results: [result], operation, body };
  };
  const suspend = new Block();
  for (const member of members) suspend.allocate([member]);
  const suspended = supply.instantiate(suspend.end(finish(results.map(use))));
  const attempt = new Attempt(supply, scope, { retreat: { kind: "jump", label, args: [] }, finish, call });
  const either: Term = { kind: "join", label, params: [], value: suspended, body: attempt.term(computed) };
  return { kind: "join", label: done, params: results, value: rest, body: either };
}
