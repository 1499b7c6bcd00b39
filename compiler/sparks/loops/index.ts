// Finds the loops whose turns are independent, and shares them out.
import { runsOnce } from "../../super/once.ts";
import type { SparkSite, Supercombinator } from "../../super/syntax.ts";
import { anyTerm, forEachCode } from "../../super/walk.ts";
import type { Placement } from "../placement.ts";
import { Dependence, type Obstacle } from "./dependence.ts";
import { hoistWork } from "./hoist.ts";
import { untangleNests } from "./nests.ts";
import { Slicer } from "./slice.ts";
import { cutIntoStrips } from "./strips.ts";
import { isLoop, Turn } from "./turn.ts";

/** What became of a loop: it has a spark site, or an obstacle. */
export interface LoopReport {
  readonly code: Supercombinator;
  readonly obstacle?: Obstacle;
  readonly site?: SparkSite;
}

/** With `guesses`, a loop is shared out even if its later turns are only likely to be needed. */
export function shareLoops(placement: Placement, guesses: boolean): LoopReport[] {
  untangleNests(placement);
  const loops = [...placement.codes.values()].filter((code) => isLoop(placement, code));
  const heavy = new Set(loops.filter((code) => placement.costs.makesHeavyCall(code)));
  const reports = [...heavy].map((code) => share(placement, code, guesses));
  for (const code of guesses ? loops : []) {
    const report = !heavy.has(code) && accumulatesWork(placement, code) && share(placement, code, true);
    if (report && report.site && heavy.add(code)) reports.push(report);
  }

  // A loop that makes no calls gains least, and is left alone if it is part of one that is shared already.
  const inside = new Set(reports.flatMap(({ code, site }) => (site ? [code.name] : [])));
  for (const name of inside) forEachCode(placement.codes.get(name)!.body, (each) => inside.add(each));
  let once: ReadonlySet<string> | undefined;
  for (const code of loops.filter((each) => !heavy.has(each))) {
    const calledFromOnce = (): boolean => {
      once ??= runsOnce(placement.program);
      return placement.costs.callersOf(code.name).some((caller) => once!.has(caller));
    };
    if (inside.has(code.name)) reports.push({ code, obstacle: { kind: "inner" } });
    else if (calledFromOnce() && cutIntoStrips(placement, code))
      reports.push(share(placement, placement.codes.get(code.name)!, false));
    else reports.push({ code, obstacle: { kind: "cheap" } });
  }
  return reports;
}

/** Whether a loop that goes round by itself leaves work in thunks, which a later turn may then evaluate. */
function accumulatesWork({ costs }: Placement, { name, body }: Supercombinator): boolean {
  return (
    anyTerm(body, (term) => costs.suspendsWork(term)) &&
    anyTerm(body, (term) => term.kind === "tail" && term.operation.kind === "call" && term.operation.code === name)
  );
}

function share(placement: Placement, code: Supercombinator, guesses: boolean): LoopReport {
  let obstacle: Obstacle = { kind: "irregular" };
  const slice = (turn: Turn, dependence: Dependence, plain = { turn, dependence }): LoopReport => {
    const slicer = new Slicer(placement, turn, dependence);
    placement.define(slicer.slice(plain.turn, plain.dependence));
    return { code, site: slicer.site };
  };
  // A conditional that both does work and updates an accumulator must be taken apart, at the cost of more code.
  for (const blocks of ["whole", "opened", "flattened"] as const) {
    const turn = new Turn(placement, code, blocks);
    if (!turn.regular) break;
    const dependence = new Dependence(placement, turn);
    const found = dependence.obstacle(guesses);
    if (!found) return slice(turn, dependence);
    obstacle = found;
    if (found.kind === "chained" && turn.hasBlocks && blocks !== "flattened") continue;
    const body =
      guesses && dependence.carried.length > 0 && dependence.waits().size > 0 && hoistWork(placement, turn, dependence);
    const hoisted = body && new Turn(placement, { ...code, params: turn.params, body });
    if (!hoisted || !hoisted.regular) break;
    const apart = new Dependence(placement, hoisted, true);
    const isAlike = apart.steering.join() === dependence.steering.join() && apart.stopsEarly === dependence.stopsEarly;
    if (isAlike && !apart.obstacle(true)) return slice(hoisted, apart, { turn, dependence });
    break;
  }
  return { code, obstacle };
}
