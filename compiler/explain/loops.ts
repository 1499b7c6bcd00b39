// Whether each loop of the optimised program is shared out, and if not, why not.
import { CONS } from "../core/builtin.ts";
import type { Origin } from "../../base/source.ts";
import { Analysis } from "../sparks/analyse.ts";
import { Costs } from "../sparks/cost.ts";
import { Lattice } from "../sparks/lattice.ts";
import type { LoopReport } from "../sparks/loops/index.ts";
import { originOf } from "../sparks/placement.ts";
import type { SparkSite, Supercombinator, SuperProgram, Term } from "../super/syntax.ts";
import { anyTerm, byName, operationOf, visitTerms } from "../super/walk.ts";

const MESSAGES = {
  turns: "Its turns are independent, and idle workers take the later ones.",
  calls: "Several of its calls are needed at once, and idle workers take the later ones.",
  elements: "Every element that it builds is needed, and idle workers evaluate the later ones.",
  structure: "It is certain to need more of what it reads, and idle workers evaluate that ahead of it.",
  producer: "It only builds its result, a piece at a time. Whatever uses the result does the work.",
  inner: "It is part of one turn of a loop that is shared out.",
  cheap: "A turn does too little to be worth sharing.",
  chained: "The work of each turn uses ACCUMULATOR from the turn before.",
  "early-exit": "It can stop early: whether another turn is needed is known only after the work of this one.",
  undemanded:
    "It builds a list, and nothing shows that all the elements are needed. " +
    "`take`, `takewhile`, `hd`, `!`, `and`, `or` and zips can all leave some unused.",
  irregular: "It is not a simple chain of turns, and no two of its calls are certain to be needed at once.",
} as const;

export type Verdict = keyof typeof MESSAGES;
const PARALLEL: readonly Verdict[] = ["turns", "calls", "elements", "structure"];

export interface LoopFinding {
  readonly origin: Origin;
  readonly parallel: boolean;
  readonly reason: Verdict;
  readonly message: string;
}

/** One finding for each place in the script, however often the optimiser has copied it. */
export function judgeLoops(plain: SuperProgram, parallel: SuperProgram, reports: readonly LoopReport[]): LoopFinding[] {
  const judge = new Judge(plain, parallel);
  const findings = new Map<string, LoopFinding>();
  for (const report of reports) {
    const origin = originOf(report.code);
    if (origin?.shipped !== false) continue;
    const reason = judge.verdict(report);
    const message = MESSAGES[reason].replace("ACCUMULATOR", () => accumulators(report));
    const key = Object.values(origin.span).join();
    if (!findings.get(key)?.parallel)
      findings.set(key, { origin, parallel: PARALLEL.includes(reason), reason, message });
  }
  return [...findings.values()];
}

/** The names that the compiler gives to parameters. */
const INVENTED = new Set(["arg", "state", "matched", "field", "value", "operand", "result", "part"]);

function accumulators({ obstacle }: LoopReport): string {
  const names = obstacle?.kind === "chained" ? obstacle.carried.map(({ name }) => name.replace(/[#~].*/, "")) : [];
  const own = [...new Set(names)].filter((name) => !INVENTED.has(name));
  return own.length > 0 ? own.map((name) => `\`${name}\``).join(" or ") : "the accumulator";
}

class Judge {
  private readonly before: ReadonlyMap<string, Supercombinator>;
  private readonly after: ReadonlyMap<string, Supercombinator>;
  private readonly costs: Costs;
  /** The functions that some caller asks for every element of a list. */
  private readonly drained = new Set<string>();

  constructor(
    plain: SuperProgram,
    private readonly parallel: SuperProgram,
  ) {
    this.before = byName(plain);
    this.after = byName(parallel);
    this.costs = new Costs(this.before);
    const lattice = new Lattice(plain.types);
    for (const { code, given } of new Analysis(this.before, lattice).reachedFrom(plain.entry, lattice.output)) {
      if (lattice.field(given, CONS, 0) && lattice.field(given, CONS, 1)) this.drained.add(code.name);
    }
  }

  verdict({ code, obstacle }: LoopReport): Verdict {
    const offers = this.offersIn(code.name);
    if (!obstacle) return offers.has("loop") ? "turns" : "undemanded";
    if (this.hasLatent(code.name)) return "calls";
    if (obstacle.kind === "irregular") return offers.size > 0 ? "calls" : "irregular";
    if (obstacle.kind !== "cheap" && obstacle.kind !== "inner") return obstacle.kind;
    const suspendsWork = this.suspendsWork(code);
    if (suspendsWork && this.drained.has(code.name)) return "elements";
    if (offers.has("elements")) return "structure";
    if (obstacle.kind === "inner") return "inner";
    const calls = (term: Term): boolean => this.costs.isHeavy(operationOf(term));
    return suspendsWork ? "undemanded" : anyTerm(code.body, calls) ? "cheap" : "producer";
  }

  /** The kinds of spark on offer while a function waits for a call, or for an element of a list. */
  private offersIn(name: string): Set<SparkSite["kind"]> {
    const kinds = new Set<SparkSite["kind"]>();
    const body = this.after.get(name)?.body;
    const look = (term: Term): void => {
      if (term.kind !== "bind") return;
      for (const { site } of term.contexts?.flatMap(({ sparks }) => sparks) ?? []) {
        const { kind } = this.parallel.sites[site]!;
        if (term.operation.kind !== "eval" || kind === "elements") kinds.add(kind);
      }
    };
    if (body) visitTerms(body, look);
    return kinds;
  }

  private hasLatent(name: string): boolean {
    const code = this.after.get(name);
    return code !== undefined && anyTerm(code.body, ({ kind }) => kind === "latent");
  }

  /** Whether the loop builds list cells whose elements are heavy thunks. */
  private suspendsWork({ body }: Supercombinator): boolean {
    const heavy = new Set<number>();
    return anyTerm(body, (term) =>
      (term.kind === "allocate" ? term.nodes : []).some(({ variable, node }) => {
        if (node.kind === "thunk" && this.costs.isHeavyCode(node.code)) heavy.add(variable.id);
        const head = node.kind === "con" && node.con.type === CONS.type ? node.fields[0] : undefined;
        return head?.kind === "variable" && heavy.has(head.id);
      }),
    );
  }
}
