// The rounds of simplification of one program. They share a budget, and fusion goes on from what the first has learnt.
import type { Program } from "../core/syntax.ts";
import type { Enabled } from "./simplify/context.ts";
import { type History, Round, startHistory } from "./simplify/program.ts";

export class Rounds {
  private history: History | undefined;
  private unfused: Round | undefined;

  constructor(private readonly enabled: Enabled) {}

  /** Holds the list functions back, if `fuse` is to follow. */
  first(program: Program): Program {
    this.unfused = this.round(program, this.enabled("fusion"));
    return this.unfused.simplify();
  }

  fuse(program: Program): Program {
    const round = this.unfused!;
    this.unfused = undefined;
    return round.fuse(program);
  }

  again(program: Program): Program {
    return this.round(program, false).simplify();
  }

  private round(program: Program, holding: boolean): Round {
    return new Round(program, this.enabled, (this.history ??= startHistory(program)), holding);
  }
}
