// Turns code into an attempt at it, which is safe to run whether or not its value is needed: it evaluates no thunk,
// cannot fail, and takes a bounded time. Where one of those is in doubt, it tests first, and may retreat.
import type { Primitive } from "../../primitives/table.ts";
import type { Atom, Operation, Rep, Term, Variable } from "../super/syntax.ts";
import { constantRep, mapOperationAtoms, mapSubterms, mapTermAtoms, termBinders, use } from "../super/walk.ts";
import { Block } from "./block.ts";
import type { Supply } from "./supply.ts";

type Prim = Extract<Operation, { kind: "prim" }>;

/** What `ready` means by small: a magnitude below 2 to this power. */
const SMALL_BITS = 63;
/** Two operands of this many bits give a product that is still cheap as an integer, and finite as a float. */
const MAX_OPERAND_BITS = 400;
/** A quotient by more than 2 to the minus `SMALL_BITS` gains at most `SMALL_BITS`. */
const LEAST_DIVISOR: Atom = { kind: "literal", literal: { kind: "float", value: 2 ** -SMALL_BITS } };
const ZERO: Atom = { kind: "literal", literal: { kind: "integer", value: 0n } };

const CHEAP: ReadonlySet<Primitive> = new Set(
  ["add", "subtract", "multiply", "divide", "div", "mod", "negate", "sqrt", "entier", "integer", "code"] as const, // prettier-ignore
);

function magnitude(atom: Atom): number | undefined {
  return atom.kind === "literal" && atom.literal.kind !== "string" ? Math.abs(Number(atom.literal.value)) : undefined;
}

/** Whether an attempt has a way to run the operation. */
export function isCheap(operation: Operation): boolean {
  if (operation.kind !== "prim") return operation.kind === "eval" || operation.kind === "ready";
  return operation.scalar === true || CHEAP.has(operation.op);
}

export class Attempt {
  private readonly reps = new Map<number, Rep>();
  /** For the numbers whose size is known, a bound on their bits. */
  private bits = new Map<number, number>();
  /** For the variables that passed a test on the current path, the same value with a better `Rep`. */
  private tested = new Map<number, Atom>();

  /** `finish` is given the result, which may be lazy. */
  constructor(
    private readonly supply: Supply,
    private readonly scope: ReadonlyMap<number, Variable>,
    private readonly retreat: number,
    private readonly finish: (result: Atom) => Term,
  ) {}

  term(start: Term): Term {
    const { bits, tested } = this;
    [this.bits, this.tested] = [new Map(bits), new Map(tested)];
    const block = new Block();
    const whole = block.end(this.ending(start, block));
    [this.bits, this.tested] = [bits, tested];
    return whole;
  }

  private get giveUp(): Term {
    return { kind: "jump", label: this.retreat, args: [] };
  }

  private ending(start: Term, block: Block): Term {
    let term = start;
    for (; term.kind === "bind"; term = term.body) {
      if (!this.bind(term.results[0]!, term.operation, block)) return this.giveUp;
    }
    switch (term.kind) {
      case "fail":
        return this.giveUp;
      case "return":
        return this.finish(term.atoms[0]!);
      case "tail": {
        if (term.operation.kind === "eval") return this.finish(term.operation.atom);
        const result = this.supply.variable("result", "value");
        return this.bind(result, term.operation, block) ? this.finish(use(result)) : this.giveUp;
      }
      default:
        for (const { id, rep } of termBinders(term)) this.reps.set(id, rep);
        return mapSubterms(mapTermAtoms(term, this.best), (inner) => this.term(inner));
    }
  }

  private readonly best = (atom: Atom): Atom => (atom.kind === "variable" && this.tested.get(atom.id)) || atom;

  private rep(atom: Atom): Rep {
    return atom.kind === "variable" ? (this.reps.get(atom.id) ?? this.scope.get(atom.id)!.rep) : constantRep(atom);
  }

  private bind(result: Variable, operation: Operation, block: Block): boolean {
    if (!isCheap(operation)) return false;
    if (operation.kind === "eval" && this.rep(operation.atom) === "lazy") {
      this.test({ kind: "ready", atoms: [operation.atom], small: false }, block);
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

  private givesInteger({ op, args, scalar }: Prim): boolean {
    if (scalar || op === "divide" || op === "sqrt" || op === "integer") return false;
    return op === "entier" || args.every((atom) => this.rep(atom) === "integer");
  }

  private test(operation: Operation, block: Block): void {
    block.guard(block.bind(this.supply.variable("safe", "value"), operation), this.giveUp);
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
      case "sqrt":
        this.compare("ge", left, ZERO, block);
        return first;
      default:
        return Math.max(first, second) + 1;
    }
  }
}
