// The passes that rest on flow analysis (book ch. 20). They share one analysis for as long as the program stays the same.
import type { Supply } from "../super/supply.ts";
import type { SuperProgram } from "../super/syntax.ts";
import { Copies } from "./copies.ts";
import { type Families, specialiseFloats } from "./floats.ts";
import { Flow } from "./flow.ts";
import { guessFloats } from "./guess.ts";
import { represent } from "./simplify.ts";

/** Each round can carry floats out through the results of the copies that the last one made. */
const FLOAT_ROUNDS = 2;

export class Representations {
  /** Whether the program that `choose` was given had selector thunks. */
  metSelectors = false;
  private readonly families: Families = new Map();
  private analysed: { readonly program: SuperProgram; readonly flow: Flow } | undefined;
  private closely: boolean | undefined;

  constructor(private readonly supply: Supply) {}

  specialiseFloats(input: SuperProgram): SuperProgram {
    let program = input;
    for (let round = 0; round < FLOAT_ROUNDS && this.flowOf(program).hasFloats; round++) {
      const before = program;
      program = specialiseFloats(program, this.supply, this.flowOf(program), this.families);
      if (program === before) break;
    }
    return program;
  }

  guessFloats(program: SuperProgram): SuperProgram {
    const flow = this.flowOf(program);
    return flow.isMixed ? guessFloats(program, this.supply, flow) : program;
  }

  choose(program: SuperProgram): SuperProgram {
    const flow = this.flowOf(program);
    this.analysed = undefined;
    this.metSelectors = flow.hasSelectors;
    return represent(program, this.supply, flow);
  }

  chooseAgain(program: SuperProgram): SuperProgram {
    return represent(program, this.supply, new Flow(program, this.supply));
  }

  /** Floats are worth a closer look, as a doubt costs them a box. */
  private flowOf(program: SuperProgram): Flow {
    if (this.analysed?.program === program) return this.analysed.flow;
    let flow = this.closely ? undefined : new Flow(program, this.supply);
    this.closely ??= flow!.isMixed;
    if (!flow || this.closely) flow = new Flow(program, this.supply, new Copies(program));
    this.analysed = { program, flow };
    return flow;
  }
}
