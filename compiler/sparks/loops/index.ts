// Finds the loops whose turns are independent, and shares them out.
import { runsOnce } from "../../lift/once.ts";
import type { SparkSite, Supercombinator } from "../../super/syntax.ts";
import { forEachCode } from "../../super/walk.ts";
import type { Workshop } from "../workshop.ts";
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

export function shareLoops(shop: Workshop): LoopReport[] {
  untangleNests(shop);
  const loops = [...shop.codes.values()].filter((code) => isLoop(shop, code));
  const heavy = new Set(loops.filter((code) => shop.costs.makesHeavyCall(code)));
  const reports = [...heavy].map((code) => share(shop, code));

  // A loop that makes no calls gains least, and is left alone if it is part of one that is shared already.
  const inside = new Set(reports.flatMap(({ code, site }) => (site ? [code.name] : [])));
  for (const name of inside) forEachCode(shop.codes.get(name)!.body, (each) => inside.add(each));
  let once: ReadonlySet<string> | undefined;
  for (const code of loops.filter((each) => !heavy.has(each))) {
    const calledFromOnce = (): boolean => {
      once ??= runsOnce(shop.program);
      return shop.costs.callersOf(code.name).some((caller) => once!.has(caller));
    };
    if (inside.has(code.name)) reports.push({ code, obstacle: { kind: "inner" } });
    else if (calledFromOnce() && cutIntoStrips(shop, code)) reports.push(share(shop, shop.codes.get(code.name)!));
    else reports.push({ code, obstacle: { kind: "cheap" } });
  }
  return reports;
}

function share(shop: Workshop, code: Supercombinator): LoopReport {
  let obstacle: Obstacle = { kind: "irregular" };
  // A conditional that both does work and updates an accumulator must be taken apart, at the cost of more code.
  for (const flatten of [false, true]) {
    const turn = new Turn(shop, code, flatten);
    if (!turn.regular) break;
    const dependence = new Dependence(shop, turn);
    const found = dependence.obstacle();
    if (!found) {
      const slicer = new Slicer(shop, turn, dependence);
      shop.define(slicer.slice());
      return { code, site: slicer.site };
    }
    obstacle = found;
    if (found.kind !== "chained" || !turn.hasBlocks) break;
  }
  return { code, obstacle };
}
