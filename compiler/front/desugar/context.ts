// The state that desugaring keeps for one definition of Core.
import { FALSE, TRUE } from "../../core/builtin.ts";
import type { Binding, Constructor, Expr } from "../../core/syntax.ts";
import type { Value } from "../names/entities.ts";
import type { Origin, Span } from "../../../base/source.ts";
import { apply, lambda, lets, local } from "./forms.ts";
import type { Linker } from "./linker.ts";

export class Context {
  readonly linker: Linker;
  /** What each local variable, and each piece, has become. */
  readonly meanings = new Map<Value, Expr>();
  /** How many elements of constant list patterns have become `case`s. */
  spelt = 0;
  private readonly global: string;
  private readonly within: string;
  private readonly shipped: boolean;
  private count = 0;

  constructor(linker: Linker, global: string, within = global, shipped = true) {
    this.linker = linker;
    this.global = global;
    this.within = within;
    this.shipped = shipped;
  }

  fresh(hint: string): string {
    return `${hint}#${++this.count}`;
  }

  /** A name for a global that is split off from this definition. */
  freshGlobal(): string {
    return `${this.global}-${++this.count}`;
  }

  bind(value: Value, hint = value.name): string {
    const name = this.fresh(hint);
    this.meanings.set(value, local(name));
    return name;
  }

  meaning(value: Value): Expr {
    return this.meanings.get(value) as Expr;
  }

  origin(span: Span): Origin {
    return { span, within: this.within, shipped: this.shipped };
  }

  prelude(name: string, args: readonly Expr[] = [], span?: Span): Expr {
    return apply(this.linker.require(`prelude.${name}`), args, span && this.origin(span));
  }

  conditional(condition: Expr, yes: Expr, no: Expr): Expr {
    const alternatives = [
      { kind: "con", con: FALSE, fields: [], body: no },
      { kind: "con", con: TRUE, fields: [], body: yes },
    ] as const;
    return { kind: "case", scrutinee: condition, binder: this.fresh("test"), alternatives };
  }

  /** Evaluates `scrutinee`, then gives `body` its value. */
  evaluate(scrutinee: Expr, body: (value: Expr) => Expr): Expr & { kind: "case" } {
    const binder = this.fresh("value");
    return { kind: "case", scrutinee, binder, alternatives: [], otherwise: body(local(binder)) };
  }

  /** Takes apart a value whose type has only this constructor. */
  unpack(scrutinee: Expr, con: Constructor, body: (fields: readonly Expr[]) => Expr): Expr {
    const fields = Array.from({ length: con.arity }, () => this.fresh("field"));
    const alternatives = [{ kind: "con", con, fields, body: body(fields.map(local)) }] as const;
    return { kind: "case", scrutinee, binder: this.fresh("whole"), alternatives };
  }

  /** Names the values that are not atoms, so that `body` may use each more than once, or inside a lambda. */
  share(values: readonly Expr[], body: (atoms: Expr[]) => Expr): Expr {
    const bindings: Binding[] = [];
    const atoms = values.map((value) => {
      const atomic =
        value.kind === "literal" ? value.literal.kind !== "string" : value.kind === "var" || value.kind === "global";
      if (atomic || (value.kind === "con" && value.args.length === 0)) return value;
      const name = this.fresh("operand");
      bindings.push({ name, value });
      return local(name);
    });
    return lets(bindings, body(atoms));
  }

  /** Applies something that exists in Core only with exactly `arity` arguments. */
  saturate(arity: number, args: readonly Expr[], origin: Origin | undefined, build: (args: Expr[]) => Expr): Expr {
    if (args.length >= arity) return apply(build(args.slice(0, arity)), args.slice(arity), origin);
    const params = Array.from({ length: arity - args.length }, () => this.fresh("x"));
    return this.share(args, (atoms) => lambda(params, build([...atoms, ...params.map(local)]), origin));
  }
}
