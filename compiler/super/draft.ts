// A program that is being added to: its supercombinators so far, and a supply that remembers the variables it has made.
import type { Constructor } from "../core/syntax.ts";
import { Supply } from "./supply.ts";
import type { Atom, Rep, Supercombinator, SuperProgram, Term, Variable } from "./syntax.ts";
import { byName, constantRep, use } from "./walk.ts";

export class Draft extends Supply {
  readonly codes: Map<string, Supercombinator>;
  readonly types: Map<string, readonly Constructor[]>;
  private readonly made = new Map<number, Variable>();

  /** `program` itself stays as it is. */
  constructor(readonly program: SuperProgram) {
    super(program);
    this.codes = byName(program);
    this.types = new Map(program.types);
  }

  override variable(name: string, rep: Rep): Variable {
    const variable = super.variable(name, rep);
    this.made.set(variable.id, variable);
    return variable;
  }

  /** A variable that `variable` has made. Those of a `copy` all are. */
  lookup(id: number): Variable {
    return this.made.get(id)!;
  }

  /** As `instantiate`, but an atom may be of a narrower `Rep` than its input. */
  inline(term: Term, inputs: readonly Variable[], atoms: readonly Atom[]): Term {
    // Code for any number may have a branch for each kind, which a known kind in its place would not fit.
    const widened: { result: Variable; atom: Atom }[] = [];
    const fitting = inputs.map((input, index) => {
      const atom = atoms[index]!;
      const rep = atom.kind === "variable" ? this.lookup(atom.id).rep : constantRep(atom);
      if (input.rep !== "value" || rep === "value") return atom;
      const result = this.like(input);
      widened.push({ result, atom });
      return use(result);
    });
    return widened.reduceRight(
      (body: Term, { result, atom }) => ({ kind: "bind", results: [result], operation: { kind: "eval", atom }, body }),
      this.instantiate(term, inputs, fitting),
    );
  }

  define(code: Supercombinator): void {
    this.codes.set(code.name, code);
  }
}
