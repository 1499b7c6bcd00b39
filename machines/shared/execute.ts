// One whole run of a program on a machine.
import { OutputClosed, type World } from "../../primitives/world.ts";
import type { MachineOptions, MachineOutcome } from "../index.ts";
import { diagnose } from "./errors.ts";
import { nodesAllocated } from "./graph.ts";
import { drive, newRun, type Machine, type Run } from "./machine.ts";
import { obey } from "./printer.ts";

export function execute(
  create: (run: Run) => Machine,
  entry: string,
  world: World,
  options: MachineOptions,
): MachineOutcome {
  const run = newRun(world, options);
  const { counts } = run;
  const before = nodesAllocated();
  try {
    try {
      const machine = create(run);
      return {
        exitCode: drive(obey(machine.global(entry), world, options.finalNewline ?? false), machine, run),
        counts,
      };
    } finally {
      counts.nodes = nodesAllocated() - before;
      world.close();
    }
  } catch (error) {
    return error instanceof OutputClosed ? { exitCode: 0, counts } : { exitCode: 1, error: diagnose(error), counts };
  }
}
