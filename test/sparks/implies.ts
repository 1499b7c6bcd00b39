// The order on demands, by which a frame finds the context that applies to it.
import type { Demand, DemandId } from "../../compiler/super/demand.ts";

/** Whether `stronger` asks for all that `weaker` does. */
export function implies(demands: readonly Demand[], stronger: DemandId, weaker: DemandId): boolean {
  const assumed = new Set<number>();
  const holds = (a: DemandId | null | undefined, b: DemandId | null): boolean => {
    if (b === null || a === b) return true;
    if (a === null || a === undefined) return false;
    const pair = a * demands.length + b;
    if (assumed.has(pair)) return true;
    assumed.add(pair);
    const { fields } = demands[a]!;
    return demands[b]!.fields.every((row, tag) => !row || row.every((field, at) => holds(fields[tag]?.[at], field)));
  };
  return holds(stronger, weaker);
}
