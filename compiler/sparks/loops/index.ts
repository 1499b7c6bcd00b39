// Finds the loops whose turns are independent, and shares them out.
import { runsOnce } from "../../super/once.ts";
import type { SparkSite, Supercombinator } from "../../super/syntax.ts";
import { forEachCode } from "../../super/walk.ts";
import type { Placement } from "../placement.ts";
import { Dependence, type Obstacle } from "./dependence.ts";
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

export function shareLoops(placement: Placement): LoopReport[] {
  untangleNests(placement);
  const loops = [...placement.codes.values()].filter((code) => isLoop(placement, code));
  const heavy = new Set(loops.filter((code) => placement.costs.makesHeavyCall(code)));
  const reports = [...heavy].map((code) => share(placement, code));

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
      reports.push(share(placement, placement.codes.get(code.name)!));
    else reports.push({ code, obstacle: { kind: "cheap" } });
  }
  return reports;
}

function share(placement: Placement, code: Supercombinator): LoopReport {
  let obstacle: Obstacle = { kind: "irregular" };
  // A conditional that both does work and updates an accumulator must be taken apart, at the cost of more code.
  for (const flatten of [false, true]) {
    const turn = new Turn(placement, code, flatten);
    if (!turn.regular) break;
    const dependence = new Dependence(placement, turn);
    const found = dependence.obstacle();
    if (!found) {
      const slicer = new Slicer(placement, turn, dependence);
      placement.define(slicer.slice());
      return { code, site: slicer.site };
    }
    obstacle = found;
    if (found.kind !== "chained" || !turn.hasBlocks) break;
  }
  return { code, obstacle };
}
