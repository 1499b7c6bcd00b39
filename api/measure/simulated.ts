// What is said beside every simulated figure.
import { type Costs, DEFAULT_COSTS, type Simulation } from "../../abi/simulation.ts";

/** Those that are not the defaults, as `--costs` takes them. */
export function changedCosts(costs: Costs): string {
  const changed = Object.entries(costs).filter(([name, ns]) => ns !== DEFAULT_COSTS[name as keyof Costs]);
  return changed.map(([name, ns]) => `${name}=${ns}ns`).join(",");
}

export function simulationNote({ costs }: Simulation): string {
  const changed = changedCosts(costs);
  return `Times are simulated${changed && `, with ${changed}`}: no caches, memory bandwidth or weak ordering.`;
}
