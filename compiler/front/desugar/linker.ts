// Collects the definitions of a program. Each is desugared or decoded only when something refers to it.
import type { Constructor, Definition, Expr } from "../../core/syntax.ts";
import type { Decoded } from "../modules/archive.ts";

export class Linker {
  readonly types = new Map<string, readonly Constructor[]>();
  private readonly library: (name: string) => Decoded | undefined;
  private readonly makers = new Map<string, () => Definition>();
  private readonly required = new Set<string>();

  constructor(library: (name: string) => Decoded | undefined) {
    this.library = library;
  }

  /** Says how to make a definition, should it be needed. A later offer replaces an earlier one. */
  provide(name: string, make: () => Omit<Definition, "name">): void {
    this.makers.set(name, () => ({ name, ...make() }));
  }

  require(name: string): Expr {
    this.required.add(name);
    return { kind: "global", name };
  }

  /** A definition that the compiler writes itself, once for the program. */
  generate(name: string, make: () => Expr): Expr {
    if (!this.required.has(name)) this.provide(name, () => ({ value: make() }));
    return this.require(name);
  }

  link(): Definition[] {
    const definitions: Definition[] = [];
    // The set grows as its members are made.
    for (const name of this.required) definitions.push(this.makers.get(name)?.() ?? this.fromLibrary(name));
    return definitions;
  }

  private fromLibrary(name: string): Definition {
    const entry = this.library(name);
    if (entry === undefined) throw new Error(`the library lacks ${name}`);
    for (const used of entry.uses) this.required.add(used);
    return entry.definition;
  }
}
