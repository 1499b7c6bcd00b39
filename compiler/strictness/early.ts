// Puts strictness to work (book 22.5): what is certain to be needed is evaluated instead of suspended.
//
// | let x = e in b, where b needs x | case e of x -> b             |
// | f e, where f needs its argument | case e of x -> f x           |
//
// Several evaluations keep the order in which the original would have reached them.
import { tuple } from "../core/builtin.ts";
import type { Definition, Expr, Program } from "../core/syntax.ts";
import { bindersOf, freeVariables, mapChildren, reachableDefinitions, stronglyConnected, visit } from "../core/walk.ts";
import { analyse, type Analysis, type Signature } from "./analyse.ts";
import { delayLets } from "./delay.ts";
import { selection } from "./selection.ts";

type Of<Kind> = Extract<Expr, { kind: Kind }>;

export interface EarlyProgram {
  readonly program: Program;
  /** For each named lambda of `program`, the positions of the parameters that it needs, in order. */
  readonly strict: ReadonlyMap<Expr, readonly number[]>;
}

/**
 * With `variables`, a caller also evaluates the mere variables that its callee needs, be they arguments or free in
 * the callee. That saves no thunk, but it lets the callee count on values. With `only`, the result has just those definitions
 * and what they use, and only they are rewritten.
 */
export function makeEarly(program: Program, variables: boolean, only?: ReadonlySet<string>): EarlyProgram {
  const strict = new Map<Expr, readonly number[]>();
  if (runsCommands(program)) return { program, strict };

  const needed = only ? reachableDefinitions(program, [...only]) : program.definitions;
  const namers = new Map(needed.map(({ name, value }) => [name, namer(value)]));
  const delayed = needed.map(({ name, value, origin }) => ({
    name,
    value: delayLets(value, namers.get(name)!),
    origin,
  }));
  const analyses = analyse(delayed, "faithful");
  const definitions = delayed.map((definition) => {
    if (only?.has(definition.name) === false) return definition;
    const analysis = analyses.get(definition.name)!;
    const rewriter = new Rewriter(analysis, namers.get(definition.name)!, variables, strict);
    return { ...definition, value: rewriter.named(definition.value, analysis.globals.get(definition.name)) };
  });
  return { program: { ...program, definitions }, strict };
}

/** A command changes the world, and any variable may hide one, so a script that runs commands keeps its order. */
function runsCommands(program: Program): boolean {
  const hasCommand = ({ value }: Definition): boolean => {
    let found = false;
    visit(value, (expr) => !(found ||= expr.kind === "prim" && expr.op === "system"));
    return found;
  };
  return program.definitions.some(hasCommand) && reachableDefinitions(program).some(hasCommand);
}

/** Makes names that `root` does not bind. */
function namer(root: Expr): (name: string) => string {
  let taken: Set<string> | undefined;
  let count = 0;
  return (name) => {
    if (!taken) {
      const names = (taken = new Set<string>());
      visit(root, (expr) => bindersOf(expr).forEach((each) => names.add(each)));
    }
    let candidate: string;
    do candidate = `${name.replace(/~.*/, "")}~e${++count}`;
    while (taken.has(candidate));
    return candidate;
  };
}

function strictly(binder: string, scrutinee: Expr, otherwise: Expr): Expr {
  return { kind: "case", scrutinee, binder, alternatives: [], otherwise };
}

/**
 * Takes the field and leaves it unevaluated. In `#a + #b where (a, b) = span p xs`, an early `b` would build all of
 * `a` before anything consumed it.
 */
function selecting(name: string, selector: Of<"case">, body: Expr): Expr {
  const only = selector.alternatives[0]!;
  return { ...selector, alternatives: [{ ...only, body: { kind: "let", name, value: only.body, body } }] };
}

class Rewriter {
  /** The variables that are in WHNF wherever they are in scope. */
  private readonly evaluated = new Set<string>();
  /** For each variable that is a part of a tuple, a name for the tuple. */
  private readonly wholes = new Map<string, string>();

  constructor(
    private readonly analysis: Analysis,
    private readonly fresh: (name: string) => string,
    private readonly variables: boolean,
    private readonly strict: Map<Expr, readonly number[]>,
  ) {}

  named(value: Expr, signature: Signature | undefined): Expr {
    const result = this.rewrite(value);
    if (signature && result.kind === "lambda") {
      const positions = signature.need.always.map((name) => signature.params.indexOf(name));
      this.strict.set(result, positions.filter((position) => position >= 0)); // prettier-ignore
    }
    return result;
  }

  private readonly rewrite = (expr: Expr): Expr => {
    if (expr.kind === "let") return this.lets(expr);
    if (expr.kind === "letrec") {
      const { functions } = this.analysis;
      const bindings = expr.bindings.map(({ name, value }) => ({
        name,
        value: this.named(value, functions.get(name)),
      }));
      return { kind: "letrec", bindings, body: this.rewrite(expr.body) };
    }
    if (expr.kind === "case") {
      this.evaluated.add(expr.binder);
      const only = expr.alternatives[0];
      const whole = expr.scrutinee.kind === "var" ? expr.scrutinee.name : expr.binder;
      const isTuple = only?.kind === "con" && only.con.type === tuple(only.con.arity).type;
      if (isTuple) for (const field of only.fields) this.wholes.set(field, whole);
    }
    const result = mapChildren(expr, this.rewrite);
    if (result.kind === "apply") return this.call(result, this.analysis.signatureOf(result.fn));
    return result.kind === "jump" ? this.call(result, this.analysis.labels.get(result.label)) : result;
  };

  private isValue(expr: Expr): boolean {
    if (expr.kind === "literal" || expr.kind === "con" || expr.kind === "lambda") return true;
    if (expr.kind === "apply") return expr.args.length < (this.analysis.signatureOf(expr.fn)?.params.length ?? 0);
    return this.analysis.signatureOf(expr) !== undefined || (expr.kind === "var" && this.evaluated.has(expr.name));
  }

  private wholeOf(expr: Expr): string | undefined {
    return expr.kind === "var" ? this.wholes.get(expr.name) : selection(expr)?.from;
  }

  private call(call: Of<"apply" | "jump">, signature: Signature | undefined): Expr {
    if (!signature?.need.always.length || call.args.length < signature.params.length) return call;
    const withFree = this.variables && call.kind === "apply";
    const steps = signature.need.always
      .map((name) => {
        const position = signature.params.indexOf(name);
        return { name, position, value: call.args[position] ?? ({ kind: "var", name } as const) };
      })
      .filter(({ value }) => !this.isValue(value))
      // Only one part of a tuple is evaluated early, for the reason given at `selecting`.
      .filter(({ value }, index, all) => {
        const whole = this.wholeOf(value);
        return whole === undefined || all.findIndex((step) => this.wholeOf(step.value) === whole) === index;
      });
    // A variable is otherwise evaluated here only to keep its place in front of an argument that saves a thunk.
    const isAtom = ({ value }: (typeof steps)[number]): boolean => value.kind === "var" || value.kind === "global";
    const last = steps.findLastIndex((step) => !isAtom(step) || (step.position < 0 ? withFree : this.variables));
    if (last < 0) return call;

    const args = [...call.args];
    const named = steps.slice(0, last + 1).map(({ name, position, value }) => {
      const binder = this.fresh(value.kind === "var" ? value.name : name);
      if (position >= 0) args[position] = { kind: "var", name: binder };
      return { binder, value };
    });
    return named.reduceRight<Expr>((rest, { binder, value }) => strictly(binder, value, rest), { ...call, args });
  }

  private lets(first: Of<"let">): Expr {
    const needed = new Set(this.analysis.strictLets.get(first.name));
    const values = new Map<string, Expr>();
    const early = new Set<string>();
    let expr: Expr = first;
    for (; expr.kind === "let"; expr = expr.body) {
      const value = this.named(expr.value, this.analysis.functions.get(expr.name));
      values.set(expr.name, value);
      const whole = this.wholeOf(value);
      if (whole !== undefined) this.wholes.set(expr.name, whole);
      if (needed.has(expr.name) && !this.isValue(value)) early.add(expr.name);
      if ((early.has(expr.name) && !selection(value)) || this.isValue(value)) this.evaluated.add(expr.name);
    }
    const order = early.size > 1 ? dependenciesFirst([...needed, ...values.keys()], values) : [...values.keys()];
    return order.reduceRight<Expr>((body, name) => {
      const value = values.get(name)!;
      if (!early.has(name)) return { kind: "let", name, value, body };
      return selection(value) ? selecting(name, value as Of<"case">, body) : strictly(name, value, body);
    }, this.rewrite(expr));
  }
}

/** The bindings in the `wanted` order, except that each comes after those that its value mentions. */
function dependenciesFirst(wanted: readonly string[], values: ReadonlyMap<string, Expr>): string[] {
  const rank = new Map([...new Set(wanted)].map((name, index) => [name, index]));
  const mentioned = (name: string): string[] =>
    [...freeVariables(values.get(name)!)].filter((each) => rank.has(each)).sort((a, b) => rank.get(a)! - rank.get(b)!);
  return stronglyConnected(rank.keys(), mentioned).flatMap(({ members }) => members);
}
