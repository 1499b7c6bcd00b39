// Turner's reduction machine on director strings: each definition becomes an annotated graph when it is first needed.
import type { CreateMachine } from "../shared/machine.ts";
import { explainCombinator } from "../ski/combinators.ts";
import { reductionMachine } from "../ski/index.ts";
import { directedGraphOf, explainDirector } from "./strings.ts";

export const createMachine: CreateMachine = (termOf, run) => ({
  ...reductionMachine((name, global) => directedGraphOf(termOf(name), global), run),
  explain: (rule) => explainDirector(rule) ?? explainCombinator(rule),
});
