// Whether each loop of the optimised program is shared out, and if not, why not.
import { GUESS } from "../../abi/demand.ts";
import type { Grade } from "../../abi/statistics.ts";
import { CONS } from "../core/builtin.ts";
import type { Origin } from "../../base/source.ts";
import { Analysis } from "../sparks/analyse.ts";
import { Costs } from "../sparks/cost.ts";
import { Lattice } from "../sparks/lattice.ts";
import type { LoopReport } from "../sparks/loops/index.ts";
import { originOf, type Placement } from "../sparks/placement.ts";
import type { SparkSite, Supercombinator, SuperProgram, Term, Variable } from "../super/syntax.ts";
import { anyTerm, byName, operationOf, visitTerms } from "../super/walk.ts";
import { examineTurn } from "./turns.ts";
import { type Verdict, wordsFor, type Words } from "./verdicts.ts";

export interface LoopFinding extends Words {
  readonly origin: Origin;
  readonly reason: Verdict;
}

interface Judgement {
  readonly reason: Verdict;
  readonly grade?: Grade;
  /** What the work of a turn takes from the turn before. */
  readonly carried?: readonly Variable[];
}

/** One finding for each place in the script, however often the optimiser has copied it. */
export function judgeLoops(
  plain: SuperProgram,
  parallel: SuperProgram,
  placement: Placement,
  reports: readonly LoopReport[],
): LoopFinding[] {
  const judge = new Judge(plain, parallel, placement);
  const findings = new Map<string, LoopFinding>();
  for (const report of reports) {
    const origin = originOf(report.code);
    if (origin?.shipped !== false) continue;
    const { reason, grade, carried = [] } = judge.verdict(report);
    const key = Object.values(origin.span).join();
    if (!findings.get(key)?.parallel) findings.set(key, { origin, reason, ...wordsFor(reason, grade, carried) });
  }
  return [...findings.values()];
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
    private readonly placement: Placement,
  ) {
    this.before = byName(plain);
    this.after = byName(parallel);
    this.costs = new Costs(this.before);
    const lattice = new Lattice(plain.types);
    for (const { code, given } of new Analysis(this.before, lattice).reachedFrom(plain.entry, lattice.output)) {
      if (lattice.field(given, CONS, 0) && lattice.field(given, CONS, 1)) this.drained.add(code.name);
    }
  }

  verdict({ code, obstacle, site }: LoopReport): Judgement {
    const offers = this.offersIn(code.name);
    if (!obstacle) {
      const grade = offers.get("loop");
      if (!grade) return { reason: "undemanded" };
      return { reason: "turns", grade: this.placement.likelySites.has(site!) ? "likely" : grade };
    }
    if (this.hasLatent(code.name) || (obstacle.kind === "irregular" && offers.size > 0))
      return { reason: "calls", grade: [...offers.values()].includes("certain") ? "certain" : "likely" };
    if (obstacle.kind === "chained") return { reason: "chained", carried: obstacle.carried };
    if (obstacle.kind !== "cheap" && obstacle.kind !== "inner") return { reason: obstacle.kind };

    const turn = examineTurn(this.placement, code);
    const buildsWork = this.suspendsWork(code);
    if (buildsWork && this.drained.has(code.name) && !turn?.chained.length) return { reason: "elements" };
    if (offers.has("elements")) return { reason: "structure" };
    if (obstacle.kind === "inner") return { reason: "inner" };
    if (!turn) return { reason: "irregular" };
    if (turn.chained.length > 0) return { reason: "chained", carried: turn.chained };
    if (buildsWork) return { reason: "undemanded" };
    if (turn.work !== "none") return { reason: turn.work === "called" ? "effects" : "deferred" };
    if (!anyTerm(code.body, (term) => this.costs.isHeavy(operationOf(term)))) return { reason: "producer" };
    return { reason: turn.evaluates ? "consumer" : "cheap" };
  }

  /** The kinds of spark, each with its best grade, on offer while a function waits for a call, or for an element of a list. */
  private offersIn(name: string): Map<SparkSite["kind"], Grade> {
    const kinds = new Map<SparkSite["kind"], Grade>();
    const body = this.after.get(name)?.body;
    const look = (term: Term): void => {
      if (term.kind !== "bind") return;
      for (const { site, demand } of term.contexts?.flatMap(({ sparks }) => sparks) ?? []) {
        const { kind } = this.parallel.sites[site]!;
        if (demand === GUESS) kinds.set(kind, kinds.get(kind) ?? "likely");
        else if (term.operation.kind !== "eval" || kind === "elements") kinds.set(kind, "certain");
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
