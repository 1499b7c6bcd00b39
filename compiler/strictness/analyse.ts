// Strictness analysis by abstract interpretation (book ch. 22). The abstract version e# of an expression e:
//
// | x                          | x                                                 |
// | a constant, constructor, lambda or partial application | 1                     |
// | a primitive                | the conjunction of its strict operands            |
// | a call of a known f        | f# applied to the abstract arguments              |
// | any other application      | that of its function                              |
// | case e of a; b             | e# & (a# | b#)                                    |
// | let x = e in b             | b# with e# for x                                  |
// | a missing case             | 0                                                 |
//
// A recursive f# is the limit of its ascending Kleene chain. A local function's f# mentions its free variables.
import { PRIMITIVES } from "../../primitives/table.ts";
import type { Binding, Definition, Expr } from "../core/syntax.ts";
import { among, bindersOf, type Component, dependencyOrder, freeVariables, stronglyConnected } from "../core/walk.ts";
import { both, DIVERGES, either, implies, type Need, needOf, NOTHING, sameOrder, substitute, without } from "./need.ts";

type Of<Kind> = Extract<Expr, { kind: Kind }>;

/** An abstract function: that of a definition, a local function or a join point. */
export interface Signature {
  readonly params: readonly string[];
  readonly need: Need;
  /** The parameters that it hands to `seq`, if it is not recursive. */
  readonly sequenced: readonly string[];
}

/**
 * The book counts every failure as 0. A script can tell failures apart, so code is moved by the `faithful` reading:
 * the script's own call of `error` is an outcome like any other, and what follows a `seq` is not needed before it.
 */
export type Reading = "book" | "faithful";

/** A chain that is still rising after this many approximations is given up, for the answer "needs nothing". */
const MAX_APPROXIMATIONS = 64;
const MAX_UNSORTED = 16;

/** The function whose body is being analysed. */
interface Frame {
  /** Parameters on which a `seq` hides nothing, because callers will evaluate them first. */
  readonly transparent: readonly string[];
  readonly sequenced: Set<string>;
  /** Two branches reach the same variables in different orders. */
  disordered: boolean;
}

const newFrame = (transparent: readonly string[]): Frame => ({ transparent, sequenced: new Set(), disordered: false });

/** What is known about one definition. */
export class Analysis {
  readonly functions = new Map<string, Signature>();
  readonly labels = new Map<string, Signature>();
  /** For a run of `let`s, by its first name: those that are needed, in the order in which they are. */
  readonly strictLets = new Map<string, readonly string[]>();
  /** The functions, by first parameter, in which no `seq` is transparent. */
  private readonly opaque = new Set<string>();
  private frame = newFrame([]);

  constructor(
    readonly globals: ReadonlyMap<string, Signature>,
    private readonly reading: Reading,
  ) {}

  signatureOf(fn: Expr): Signature | undefined {
    if (fn.kind === "global") return this.globals.get(fn.name);
    return fn.kind === "var" ? this.functions.get(fn.name) : undefined;
  }

  signature({ params, body }: Of<"lambda">): Signature {
    const outer = this.frame;
    const frame = (this.frame = newFrame(this.opaque.has(params[0]!) ? [] : params));
    const need = this.need(body);
    this.frame = outer;
    const sequenced = [...frame.sequenced];
    const early = (name: string): boolean => !frame.disordered && (need.diverges || need.always.includes(name));
    if (sequenced.every(early)) return { params, need, sequenced };
    this.opaque.add(params[0]!);
    return this.signature({ kind: "lambda", params, body });
  }

  need(expr: Expr): Need {
    switch (expr.kind) {
      case "var":
        return this.functions.has(expr.name) ? NOTHING : needOf(expr.name);
      case "global":
      case "literal":
        return NOTHING;
      case "con":
        for (const arg of expr.args) this.need(arg);
        return NOTHING;
      case "lambda":
        this.signature(expr);
        return NOTHING;
      case "prim":
        return this.primitive(expr);
      case "apply": {
        const signature = this.signatureOf(expr.fn);
        if (signature) return this.call(signature, expr.args);
        for (const arg of expr.args) this.need(arg);
        return this.need(expr.fn);
      }
      case "let":
        return this.lets(expr);
      case "letrec":
        return this.letrec(expr);
      case "case":
        return this.case(expr);
      case "join":
        this.labels.set(expr.label, { params: expr.params, need: this.need(expr.value), sequenced: [] });
        return this.need(expr.body);
      case "jump":
        return this.call(this.labels.get(expr.label)!, expr.args);
      case "fail":
        return DIVERGES;
    }
  }

  private primitive({ op, args, origin }: Of<"prim">): Need {
    const { operands, result } = PRIMITIVES[op];
    let all = NOTHING;
    for (let index = 0; index < args.length; index++) {
      const need = this.need(args[index]!);
      if (operands[index] !== "lazy") all = both(all, need);
    }
    if (result === "never") return this.reading === "book" || origin?.shipped ? DIVERGES : NOTHING;
    return all;
  }

  private call({ params, need, sequenced }: Signature, args: readonly Expr[]): Need {
    const needs = args.map((arg) => this.need(arg));
    if (args.length < params.length) return NOTHING;
    const barrier =
      sequenced.length === 0
        ? -1
        : need.always.findIndex((name) => sequenced.includes(name) && this.hides(args[params.indexOf(name)]!));
    const visible = barrier < 0 ? need : { ...NOTHING, always: need.always.slice(0, barrier + 1) };
    return substitute(visible, (name) => needs[params.indexOf(name)]);
  }

  /** Whether a `seq` on `expr` hides the needs of what follows it. */
  private hides(expr: Expr): boolean {
    if (this.reading === "book" || expr.kind === "literal" || expr.kind === "con") return false;
    if (expr.kind !== "var" || !this.frame.transparent.includes(expr.name)) return true;
    this.frame.sequenced.add(expr.name);
    return false;
  }

  private case(expr: Of<"case">): Need {
    const first = this.need(expr.scrutinee);
    let rest = expr.otherwise ? this.need(expr.otherwise) : DIVERGES;
    for (const { body } of expr.alternatives) {
      const branch = this.need(body);
      this.frame.disordered ||= branch.always.length > 1 && !sameOrder(without(rest, first.always), branch);
      rest = either(rest, branch);
    }
    // What the script does after a `par` must not be done before it, or the spark would come too late.
    if (this.reading !== "book" && expr.scrutinee.kind === "prim" && expr.scrutinee.op === "spark") return first;
    return expr.ordered && this.hides(expr.scrutinee) ? first : both(first, without(rest, bindersOf(expr)));
  }

  private lets(first: Of<"let">): Need {
    const values = new Map<string, Need>();
    let expr: Expr = first;
    for (; expr.kind === "let"; expr = expr.body) {
      const { name, value } = expr;
      if (value.kind === "lambda") this.functions.set(name, this.signature(value));
      // The name stays in its own need, after all that its value needs, to give the order of evaluation.
      else values.set(name, both(substitute(this.need(value), (each) => values.get(each)), needOf(name))); // prettier-ignore
    }
    const direct = this.need(expr);
    const need = substitute(direct, (name) => values.get(name));
    const strict = new Set([...need.always, ...direct.always].filter((name) => values.has(name)));
    this.strictLets.set(first.name, [...strict]);
    return without(need, [...values.keys()]);
  }

  private letrec({ bindings, body }: Of<"letrec">): Need {
    for (const { members, recursive } of groupsOf(bindings)) {
      const { name, value } = members[0]!;
      if (recursive) approximate(members, this.functions, (_, lambda) => this.signature(lambda));
      else if (value.kind === "lambda") this.functions.set(name, this.signature(value));
    }
    const others = bindings.filter(({ value }) => value.kind !== "lambda");
    for (const { value } of others) this.need(value);
    const names = others.map(({ name }) => name);
    return without(this.need(body), names);
  }
}

/** Many bindings are kept in one `letrec` only to be shallow, and iterating them together would take a round for each. */
function groupsOf(bindings: readonly Binding[]): Component<Binding>[] {
  if (bindings.length <= MAX_UNSORTED) return [{ members: bindings, recursive: true }];
  const functions = new Map(bindings.filter(({ value }) => value.kind === "lambda").map((each) => [each.name, each]));
  return stronglyConnected(functions.values(), ({ value }) => among(functions, freeVariables(value)));
}

/**
 * Finds the fixed point of a recursive group. It compares whole abstract functions, so no plateau deceives it. An
 * inner group starts from its last answer, which is still a lower bound; that keeps nested loops from multiplying.
 */
function approximate(
  group: readonly Binding[],
  signatures: Map<string, Signature>,
  next: (name: string, lambda: Of<"lambda">) => Signature,
): void {
  const members = group.flatMap(({ name, value }) => (value.kind === "lambda" ? [{ name, value }] : [])).reverse();
  for (const { name, value } of members) {
    if (!signatures.has(name)) signatures.set(name, { params: value.params, need: DIVERGES, sequenced: [] });
  }
  for (let round = 0, rising = true; rising; round++) {
    rising = false;
    for (const { name, value } of members) {
      const old = signatures.get(name)!;
      const { need } = next(name, value);
      rising ||= !implies(need, old.need);
      const giveUp = rising && round >= MAX_APPROXIMATIONS;
      signatures.set(name, { ...old, need: giveUp ? NOTHING : either(need, old.need) });
    }
  }
}

/** Analyses the definitions, each group after those that it uses (book 22.3.4). */
export function analyse(definitions: readonly Definition[], reading: Reading): Map<string, Analysis> {
  const globals = new Map<string, Signature>();
  const analyses = new Map(definitions.map(({ name }) => [name, new Analysis(globals, reading)]));
  for (const { members, recursive } of dependencyOrder(definitions)) {
    if (recursive) approximate(members, globals, (name, lambda) => analyses.get(name)!.signature(lambda));
    for (const { name, value } of members) {
      const analysis = analyses.get(name)!;
      if (value.kind !== "lambda") analysis.need(value);
      else if (!recursive) globals.set(name, analysis.signature(value));
      const alias = value.kind === "global" && !recursive && globals.get(value.name);
      if (alias) globals.set(name, alias);
    }
  }
  return analyses;
}
