// Writes a random well-typed script, from the type that is wanted down.
//
// A definition uses only those before it, and recursion is always on a smaller argument, so evaluation ends.
import type { Random } from "fast-check";
import { FORMS, HELPERS, LITERALS, type Form } from "./forms.ts";
import { joined, pruned, type Part, type Phrase } from "./phrases.ts";
import {
  arrow,
  BOOL,
  INT,
  list,
  matches,
  named,
  sameType,
  substitute,
  writeType,
  type Substitution,
  type Type,
} from "./types.ts";
import { WORKLOADS } from "./workloads.ts";

interface Constructor {
  readonly name: string;
  readonly fields: readonly Type[];
}

interface Scope {
  /** Variables and calls, as forms. */
  readonly names: readonly Form[];
  /** Recursive calls. Each is used at most once, and never where it could be evaluated many times. */
  readonly calls: Form[];
  /** The `where` clause that takes new local definitions, and the names that those can see. */
  readonly locals?: { readonly definitions: Phrase[]; readonly names: readonly Form[] };
}

const SIMPLEST: Readonly<Record<string, string>> = { int: "1", real: "1", bool: "True", char: "'a'", list: "[]" };
const VARIABLE_WEIGHT = 5;
const CALL_WEIGHT = 30;

/** The first constructor of the type `t3` is `T3a`, and has no fields. */
const constructorName = (type: string, index: number): string => type.toUpperCase() + "abcd"[index];

export function simplest({ name, args }: Type): string {
  const [first, second] = args.map(simplest);
  if (name === "pair") return `(${first}, ${second})`;
  if (name === "->") return `(const ${second})`;
  if (name === "tree" || name === "stream") return `(${name === "tree" ? "Leaf" : "repeat"} ${first})`;
  return SIMPLEST[name] ?? constructorName(name, 0);
}

function call(head: string, params: readonly Type[], result: Type, weight: number): Form {
  return { result, pieces: [head, ...params.flatMap((param) => [" ", param])], weight };
}

/** A name of function type can be given any number of its arguments. */
function uses(name: string, type: Type, weight = VARIABLE_WEIGHT, given: readonly Type[] = []): Form[] {
  const further = type.name === "->" ? uses(name, type.args[1]!, weight, [...given, type.args[0]!]) : [];
  return [call(name, given, type, weight), ...further];
}

const formsByType = new Map<string, readonly Form[]>();

function formsFor(type: Type): readonly Form[] {
  const key = JSON.stringify(type);
  if (!formsByType.has(key))
    formsByType.set(
      key,
      FORMS.filter(({ result }) => matches(result, type, new Map())),
    );
  return formsByType.get(key)!;
}

export class Writer {
  private count = 0;
  private readonly dataTypes = new Map<string, readonly Constructor[]>();
  private readonly globals: Form[] = [];
  private readonly declarations: Phrase[] = [];
  /** Scales the weight of the forms that may fail. Most scripts have none. */
  private readonly risk: number;

  constructor(private readonly random: Random) {
    this.risk = this.pick([0, 0, 0, 0, 0.1, 0.5, 3]);
  }

  /** `size`, the script's argument, scales the work of the last lines that it prints. */
  script(): Phrase {
    for (let left = this.between(0, 2); left > 0; left--) this.dataType();
    for (let left = this.between(1, 4); left > 0; left--) {
      const params = Array.from({ length: this.pick([0, 1, 1, 2, 2, 3]) }, () => this.anyType());
      const type = arrow(params, this.anyType());
      const name = this.fresh("f");
      this.declare(name, this.chance(0.5) ? type : undefined, this.equations(name, params, type, this.globals, 3));
      this.globals.push(...uses(name, type));
    }
    const shown = Array.from({ length: this.pick([1, 1, 2]) }, () => this.output());
    const lines = [...shown, ...Array.from({ length: this.pick([1, 1, 1, 2]) }, () => this.workload())];
    const main = lines.map((name) => ({ optional: true, parts: [`show ${name} : `] }));
    const [before, after] = this.chance(0.1) ? ["[Stdout (", `), Exit (code (hd (show ${shown[0]})))]`] : ["", ""];
    const helpers = Object.entries(HELPERS).map(([name, text]) => ({ defines: [name], parts: [`${text}\n`] }));
    return pruned({
      parts: [
        { defines: ["par", "parmap", "parbuffer", "parchunk"], parts: ["%include <parallel>\n"] },
        { parts: [`main = ${before}lay (`, ...main, `[])${after}\n`] },
        ...this.declarations.toReversed(),
        ...helpers,
        { defines: ["size"], parts: ["size = numval ($* ! 1)\n"] },
        { defines: ["tree", "Leaf", "Fork"], parts: ["tree * ::= Leaf * | Fork (tree *) (tree *)\n"] },
      ],
    });
  }

  private between(least: number, most: number): number {
    return this.random.nextInt(least, most);
  }

  private chance(probability: number): boolean {
    return this.random.nextDouble() < probability;
  }

  private pick<Item>(items: readonly Item[]): Item {
    return items[this.between(0, items.length - 1)]!;
  }

  private fresh(prefix: string): string {
    return prefix + ++this.count;
  }

  private finiteType(depth = 2): Type {
    const compound = depth > 0 && this.chance(0.4);
    if (!compound)
      return named(this.pick(["int", "int", "int", "int", "real", "bool", "char", ...this.dataTypes.keys()]));
    const name = this.pick(["list", "list", "list", "pair", "pair", "tree"]);
    return named(name, ...Array.from({ length: name === "pair" ? 2 : 1 }, () => this.finiteType(depth - 1)));
  }

  private anyType(): Type {
    return this.chance(0.1) ? arrow([this.finiteType(0)], this.finiteType(1)) : this.finiteType();
  }

  private declare(name: string, type: Type | undefined, definition: readonly Part[]): void {
    const specification = type ? `\n${name} :: ${writeType(type)}` : "";
    this.declarations.push({ defines: [name], parts: [specification, ...definition, "\n"] });
  }

  private dataType(): void {
    const name = this.fresh("t");
    const field = (): Type => (this.chance(0.3) ? named(name) : this.finiteType(1));
    const constructors = Array.from({ length: this.between(2, 4) }, (_, index) => ({
      name: constructorName(name, index),
      fields: Array.from({ length: index === 0 ? 0 : this.between(0, 3) }, field),
    }));
    const strictly = (type: Type): string => writeType(type) + (this.chance(0.2) ? "!" : "");
    const alternatives = constructors.map((each) => [each.name, ...each.fields.map(strictly)].join(" "));
    const defines = [name, ...constructors.map((each) => each.name)];
    this.declarations.push({ defines, parts: [`\n${name} ::= ${alternatives.join(" | ")}\n`] });
    this.dataTypes.set(name, constructors);
    for (const each of constructors) this.globals.push(...uses(each.name, arrow(each.fields, named(name))));
  }

  private output(): string {
    const name = this.fresh("out");
    const type = this.finiteType();
    this.declare(name, type, [`\n${name}`, this.rightHandSide(type, this.globals, [], 4)]);
    return name;
  }

  private workload(): string {
    const name = this.fresh("work");
    const found: Substitution = new Map();
    const { result, pieces } = this.pick(
      this.chance(Math.min(this.risk / 3, 0.3)) ? WORKLOADS.failing : WORKLOADS.total,
    );
    const parts = pieces.map((piece) => {
      if (typeof piece === "string") return piece;
      const type = substitute(piece, found, () => this.finiteType());
      const step = this.fresh("f");
      const params = type.args[1]!.name === "->" ? [INT, INT] : [type.args[0]!];
      this.declare(step, type, this.equations(step, params, type, this.globals, 3));
      return { type, parts: [step] };
    });
    this.declare(name, result, [`\n${name} =`, { indented: true, parts: ["\n", ...parts] }]);
    return name;
  }

  private constructorsOf(type: Type): readonly Constructor[] {
    const [first, second] = type.args as [Type, Type];
    const table: Record<string, Record<string, Type[]>> = {
      bool: { False: [], True: [] },
      list: { "[]": [], ":": [first, type] },
      pair: { ",": [first, second] },
      tree: { Leaf: [first], Fork: [type, type] },
    };
    return (
      this.dataTypes.get(type.name) ??
      Object.entries(table[type.name] ?? {}).map(([name, fields]) => ({ name, fields }))
    );
  }

  private variable(type: Type, names: Form[]): string {
    const name = this.fresh("x");
    names.push(...uses(name, type, 2 * VARIABLE_WEIGHT));
    return name;
  }

  private constructed({ name }: Constructor, fields: readonly string[]): string {
    if (fields.length === 0) return name;
    return `(${name === ":" || name === "," ? fields.join(` ${name} `) : [name, ...fields].join(" ")})`;
  }

  /** It may not match. Its variables are added to `names`. */
  private pattern(type: Type, names: Form[], depth = 2): string {
    const constructors = this.constructorsOf(type);
    if (depth === 0 || this.chance(0.3)) return this.variable(type, names);
    if (type.name === "int" && this.chance(0.3)) return `(${this.variable(type, names)} + ${this.between(1, 3)})`;
    if (type.name === "int" || type.name === "real") return String(this.between(0, 3));
    if (type.name === "char") return this.pick(LITERALS.char!);
    if (constructors.length === 0) return this.variable(type, names);
    const chosen = this.pick(constructors);
    return this.constructed(
      chosen,
      chosen.fields.map((field) => this.pattern(field, names, depth - 1)),
    );
  }

  /** Some equations with arbitrary patterns, and then ones that cover the first parameter and recurse on its parts. */
  private equations(name: string, params: readonly Type[], type: Type, outer: readonly Form[], depth: number): Part[] {
    const result = params.reduce((rest) => rest.args[1]!, type);
    const [subject, ...others] = params;
    if (subject === undefined) return [`\n${name}`, this.rightHandSide(result, outer, [], depth)];
    const recursion = (smaller: string): Form => call(`${name} ${smaller}`, others, result, CALL_WEIGHT);

    const equation = (first: (names: Form[], calls: Form[]) => string, optional = false): Phrase => {
      const names = [...outer];
      const calls: Form[] = [];
      const rest = (): string[] =>
        others.map((each) => (optional ? this.pattern(each, names) : this.variable(each, names)));
      const left = [`\n${name}`, first(names, calls), ...rest()].join(" ");
      // Miranda rejects an equation that follows one which always applies.
      const partial = optional && (/^\n\w+([ (),]+x\d+)+\)*$/.test(left) || this.chance(0.3));
      return { optional, parts: [left, this.rightHandSide(result, names, calls, depth, partial)] };
    };

    const special = this.chance(0.3) ? [equation((names) => this.pattern(subject, names), true)] : [];
    const constructors = this.constructorsOf(subject);
    if (subject.name === "int" && this.chance(0.4)) {
      const counting = equation((names, calls) => {
        const count = this.variable(INT, names);
        calls.push(...this.pick([["mod 8"], ["mod 16 div 2", "mod 4"]]).map((step) => recursion(`(${count} ${step})`)));
        return `(${count} + 1)`;
      });
      // `n + 1` matches from 1 upwards, and what the calls are given is below it.
      return [...special, counting, equation((names) => this.variable(INT, names))];
    }
    if (constructors.length === 0 || this.chance(0.15))
      return [...special, equation((names) => this.variable(subject, names))];
    const covered =
      this.chance(Math.min(this.risk / 2, 0.3)) && constructors.length > 1 ? constructors.slice(1) : constructors;
    const cases = covered.map((each) =>
      equation((names, calls) => {
        const fields = each.fields.map((field) => this.variable(field, names));
        calls.push(...fields.filter((_, index) => sameType(each.fields[index]!, subject)).map(recursion));
        return this.constructed(each, fields);
      }),
    );
    return [...special, ...cases];
  }

  /** With `partial`, every guard may fail. */
  private rightHandSide(type: Type, outer: readonly Form[], calls: Form[], depth: number, partial = false): Phrase {
    const definitions: Phrase[] = [];
    const names = [...outer];
    for (let left = depth > 1 ? this.pick([0, 0, 1, 1, 2]) : 0; left > 0; left--) {
      definitions.push(this.local(definitions, names, calls, depth - 1));
    }
    const body = (of: Type, size: number): Phrase =>
      this.expression(of, { names, calls, locals: { definitions, names } }, size);
    const guarded = (): Phrase => ({ parts: ["\n= ", body(type, depth), ", if ", body(BOOL, Math.min(depth, 2))] });
    const guarding = this.chance(0.3) ? [guarded()] : [];
    const last = partial ? [guarded()] : ["\n= ", body(type, depth), guarding.length ? ", otherwise" : ""];
    const clause = {
      indented: true,
      defines: definitions.flatMap((each) => each.defines!),
      parts: ["\nwhere", ...definitions],
    };
    return { indented: true, parts: [...guarding, ...last, clause] };
  }

  /** A shared value, a lazy pattern, a cyclic list or, rarely, a black hole. Its names are added to `names`. */
  private local(definitions: Phrase[], names: Form[], calls: Form[], depth: number): Phrase {
    const scope = { names: [...names], calls, locals: { definitions, names: [...names] } };
    const value = (type: Type): Phrase => this.expression(type, scope, depth);
    const type = calls.length > 0 && this.chance(0.6) ? calls[0]!.result : this.anyType();
    if (this.chance(0.15)) {
      const parts = [" = ", value(type), " : map ", this.expression(arrow([type], type), { ...scope, calls: [] }, 1)];
      const name = this.variable(named("stream", type), names);
      return { defines: [name], parts: [`\n${name}`, ...parts, ` ${name}`] };
    }
    if (this.chance(0.25)) {
      const pair = type.name === "pair" ? type : named("pair", type, this.finiteType(1));
      const whole = value(pair);
      const defines = pair.args.map((half) => this.variable(half, names));
      return { defines, parts: [`\n(${defines.join(", ")}) = `, whole] };
    }
    const whole = value(type);
    const name = this.variable(type, names);
    return {
      defines: [name],
      parts: [`\n${name} = `, this.chance(Math.min(this.risk / 20, 0.03)) ? `seq ${name} ` : "", whole],
    };
  }

  private expression(type: Type, scope: Scope, depth: number): Phrase {
    const parts = this.special(type, scope, depth) ?? this.fromForm(type, scope, depth) ?? this.leaf(type, scope);
    const [only] = parts;
    const single = parts.length === 1 && (typeof only !== "string" || !only.includes(" "));
    const closed = single || (only === "[" && parts.at(-1) === "]");
    return { type, parts: closed ? parts : ["(", ...parts, ")"] };
  }

  private leaf(type: Type, scope: Scope): Part[] {
    const inner = (index: number): Phrase => this.expression(type.args[index]!, scope, 0);
    if (type.name === "int" && this.chance(0.1)) return [this.pick(["", "hide "]) + this.pick(LITERALS.edge!)];
    if (type.name === "pair") return [inner(0), ", ", inner(1)];
    if (type.name === "->") return ["const ", inner(1)];
    if (type.name === "tree" || type.name === "stream") return [type.name === "tree" ? "Leaf " : "repeat ", inner(0)];
    if (type.name !== "list") return [this.pick(LITERALS[type.name] ?? [simplest(type)])];
    if (type.args[0]!.name === "char") return [this.pick(['""', '"ab"', '"graph"'])];
    return [
      "[",
      ...joined(
        Array.from({ length: this.pick([0, 1, 2, 3, 3]) }, () => inner(0)),
        ", ",
      ),
      "]",
    ];
  }

  private fromForm(type: Type, scope: Scope, depth: number): Part[] | undefined {
    const isAtom = ({ pieces }: Form): boolean => pieces.length === 1;
    const inScope = [...scope.calls, ...scope.names].filter((each) => sameType(each.result, type));
    const fitting = depth > 0 ? [...inScope, ...formsFor(type)] : inScope.filter(isAtom);
    const weightOf = (each: Form): number =>
      each.weight * (each.risky ? this.risk : depth > 1 && isAtom(each) && !scope.calls.includes(each) ? 0.3 : 1);
    // What is left over is the chance of a literal.
    let ticket = this.random.nextDouble() * fitting.reduce((sum, each) => sum + weightOf(each), depth > 0 ? 0.5 : 3);
    const chosen = fitting.find((each) => (ticket -= weightOf(each)) < 0);
    if (chosen === undefined) return undefined;
    if (scope.calls.includes(chosen)) scope.calls.splice(scope.calls.indexOf(chosen), 1);
    const found: Substitution = new Map();
    matches(chosen.result, type, found);
    return chosen.pieces.map((piece) => {
      if (typeof piece === "string") return piece;
      return this.expression(
        substitute(piece, found, () => this.finiteType(1)),
        scope,
        depth - 1,
      );
    });
  }

  /** The expressions that bind names or need a definition of their own. */
  private special(type: Type, scope: Scope, depth: number): Part[] | undefined {
    const [first] = type.args as [Type];
    if (type.name === "->" && scope.locals && this.chance(0.6)) {
      const name = this.fresh("g");
      const params = type.args[1]!.name === "->" && this.chance(0.8) ? [first, type.args[1]!.args[0]!] : [first];
      const parts = this.equations(name, params, type, scope.locals.names, depth > 1 ? depth - 1 : depth);
      scope.locals.definitions.push({ defines: [name], parts });
      return [name];
    }
    if (type.name !== "list" || depth === 0) return undefined;
    if (first.name === "char" && this.chance(0.2)) {
      // `show` needs a type that is fully known.
      const [name, shown] = [this.fresh("show"), this.finiteType()];
      this.declare(name, arrow([shown], type), [`\n${name} = show`]);
      return [`${name} `, this.expression(shown, scope, depth - 1)];
    }
    return this.chance(0.25) ? this.comprehension(first, scope, depth - 1) : undefined;
  }

  private comprehension(element: Type, outer: Scope, depth: number): Part[] {
    let scope = outer;
    const qualifiers: Part[] = [];
    for (let left = this.pick([1, 1, 2]); left > 0; left--) {
      const type = this.finiteType(1);
      const source = this.expression(list(type), scope, depth);
      const names = [...scope.names];
      const pattern = this.chance(0.25) ? this.pattern(type, names) : this.variable(type, names);
      scope = { ...scope, names, calls: [] };
      qualifiers.push({ parts: [`${pattern} <- `, source] });
      if (this.chance(0.4)) qualifiers.push(this.expression(BOOL, scope, depth));
    }
    const bar = this.chance(0.1) ? " // " : " | ";
    return ["[", this.expression(element, scope, depth), bar, ...joined(qualifiers, "; "), "]"];
  }
}
