// One program on its way through a table of passes, with what the passes hand on to each other.
import type { Mapping } from "../abi/places.ts";
import type { Ordering } from "../abi/wasm/code.ts";
import { lintProgram } from "./core/lint.ts";
import { printProgram } from "./core/print.ts";
import type { Program } from "./core/syntax.ts";
import { Rounds } from "./optimise/rounds.ts";
import { Representations } from "./represent/representations.ts";
import type { LoopReport } from "./sparks/loops/index.ts";
import { Placement } from "./sparks/placement.ts";
import type { EarlyProgram } from "./strictness/early.ts";
import { lintSuper } from "./super/lint.ts";
import { printSuper } from "./super/print.ts";
import { Supply } from "./super/supply.ts";
import type { SuperProgram } from "./super/syntax.ts";

/** A pass that finds nothing to do gives back the program that it was given. */
type Action =
  | { core(program: Program, compilation: Compilation): Program }
  | { lift(program: Program, compilation: Compilation): SuperProgram }
  | { super(program: SuperProgram, compilation: Compilation): SuperProgram }
  /** Adds to the placement, which a later `super` pass turns into a program again. */
  | { place(placement: Placement, compilation: Compilation): void }
  /** Is the code generator's, which consults its switch. */
  | { readonly generated: true };

export type Pass = Action & {
  readonly name: string;
  /** It has no switch of its own. */
  readonly always?: true;
  /** The switches that it consults as it runs. */
  readonly parts?: readonly string[];
  /** Another switch without which it does not run. */
  readonly needs?: string;
  readonly when?: (compilation: Compilation) => boolean;
};

export type Entry = Pass | { readonly stage: string };

export interface CompileSettings {
  /** Names from `PASSES`. */
  readonly disabled?: ReadonlySet<string>;
  /** Checks the program after every pass, and throws if one has broken it. */
  readonly lint?: boolean;
  /** The processor that the code is for. It is the host's by default. */
  readonly ordering?: Ordering;
  readonly mapping?: Mapping | undefined;
  after?(stage: string, print: () => string): void;
  /** Called after each pass that runs. */
  afterPass?(name: string): void;
}

export class Compilation {
  readonly enabled = (name: string): boolean => !this.settings.disabled?.has(name);
  /** Whether the last run of the pass changed the program. */
  readonly changed = (name: string): boolean => this.changes.get(name) ?? false;

  readonly rounds = new Rounds(this.enabled);
  /** From strictness analysis, for lambda lifting. */
  strict: EarlyProgram["strict"] | undefined;
  /** Good up to the placing of sparks, which has a supply of its own. */
  readonly supply = new Supply();
  readonly representations = new Representations(this.supply);
  loops: readonly LoopReport[] = [];

  private current: Program | SuperProgram;
  private placing: Placement | undefined;
  private readonly changes = new Map<string, boolean>();
  private position = 0;

  constructor(
    private readonly table: readonly Entry[],
    core: Program,
    private readonly settings: CompileSettings = {},
  ) {
    this.current = core;
    this.check("desugaring");
  }

  get core(): Program {
    if ("definitions" in this.current) return this.current;
    throw new Error("the program has been lifted already");
  }

  get program(): SuperProgram {
    if ("supercombinators" in this.current) return this.current;
    throw new Error("the program has not been lifted yet");
  }

  get placement(): Placement {
    return (this.placing ??= new Placement(this.program));
  }

  /** Takes the program to be at `stage` already. */
  skipTo(stage: string): this {
    this.position = this.after(stage);
    return this;
  }

  /** Goes on as far as `stage`, or to the end. */
  runTo(stage?: string): this {
    const end = stage === undefined ? this.table.length : this.after(stage);
    while (this.position < end) {
      const entry = this.table[this.position++]!;
      if ("stage" in entry) this.settings.after?.(entry.stage, () => this.print());
      else if (this.isDue(entry)) this.run(entry);
    }
    return this;
  }

  private after(stage: string): number {
    const index = this.table.findIndex((entry) => "stage" in entry && entry.stage === stage);
    if (index < 0) throw new Error(`there is no stage ${stage}`);
    return index + 1;
  }

  private isDue({ name, always, needs, when }: Pass): boolean {
    return (always || this.enabled(name)) && (!needs || this.enabled(needs)) && (!when || when(this));
  }

  private run(pass: Pass): void {
    const before = this.current;
    if ("core" in pass) this.current = pass.core(this.core, this);
    else if ("lift" in pass) this.current = pass.lift(this.core, this);
    else if ("super" in pass) this.current = pass.super(this.program, this);
    else if ("place" in pass) pass.place(this.placement, this);
    this.changes.set(pass.name, this.current !== before);
    this.settings.afterPass?.(pass.name);
    if (this.current !== before) this.check(pass.name);
  }

  private print(): string {
    return "definitions" in this.current ? printProgram(this.current) : printSuper(this.current);
  }

  private check(pass: string): void {
    if (!this.settings.lint) return;
    try {
      if ("definitions" in this.current) lintProgram(this.current);
      else lintSuper(this.current);
    } catch (cause) {
      throw new Error(`after ${pass}: ${(cause as Error).message}`, { cause });
    }
  }
}
