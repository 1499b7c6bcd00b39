// One whole run of a program on a machine.
import type { Program } from "../../compiler/core/syntax.ts";
import { OutputClosed, type World } from "../../primitives/world.ts";
import { diagnose } from "./errors.ts";
import { nodesAllocated } from "./graph.ts";
import {
  drive,
  newRun,
  type Implementation,
  type MachineOptions,
  type MachineOutcome,
  type Settings,
} from "./machine.ts";
import { obey } from "./printer.ts";
import { termsOf } from "./terms.ts";

export function execute(
  implementation: Implementation,
  settings: Settings,
  program: Program,
  world: World,
  options: MachineOptions,
): MachineOutcome {
  const run = newRun(world, options);
  const { counts } = run;
  const before = nodesAllocated();
  try {
    try {
      const machine =
        "createMachine" in implementation
          ? implementation.createMachine(termsOf(program), run, settings)
          : implementation.createEvaluator(program, run);
      return {
        exitCode: drive(obey(machine.global(program.entry), world, options.finalNewline ?? false), machine, run),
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
