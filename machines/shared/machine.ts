// What a machine is, and the loop that runs its tasks without using the JavaScript stack.
import type { Program } from "../../compiler/core/syntax.ts";
import type { Diagnostic } from "../../base/source.ts";
import type { World } from "../../primitives/world.ts";
import type { Scene } from "./picture.ts";
import { outOfFuel, stackOverflow } from "./errors.ts";
import { isEvaluated, resolve, type Node, type Task, type Term } from "./graph.ts";

export interface Counts {
  reductions: number;
  nodes: number;
  /** Counted only by a machine that has instructions. */
  instructions?: number;
}

/** Told of each step just before it is taken. It may throw to stop the machine. */
export type Observer = (rule: string, scene: Scene) => void;

export interface Run {
  readonly world: World;
  readonly counts: Counts;
  /** The most frames that any stack may hold. */
  readonly maxDepth: number;
  readonly observe?: Observer;
  /** Counts one reduction. */
  count(): void;
  /** Called at every reduction and every demand, so that no long computation holds back output or outruns its fuel. */
  tick(): void;
}

export interface Limits {
  /** In bytes. */
  readonly maxStack?: number;
  /** Ends the run after about this many reductions and demands. */
  readonly fuel?: number;
}

export interface MachineOptions extends Limits {
  /** Ends the output with a newline if it has none. */
  readonly finalNewline?: boolean;
}

export interface MachineOutcome {
  readonly exitCode: number;
  /** It has not been printed, and it lacks its `sourceLine`. */
  readonly error?: Diagnostic;
  readonly counts: Counts;
}

export interface Machine {
  global(name: string): Node;
  /** Reduces a node to weak head normal form. */
  whnf(node: Node): Task;
  /** The equation behind a rule, where the script's own text does not show it. */
  explain?(rule: string): string | undefined;
}

/** A choice for each of a machine's options. */
export type Settings = Readonly<Record<string, string>>;
export type CreateMachine = (termOf: (global: string) => Term, run: Run, settings: Settings) => Machine;

/** A machine reduces terms, step by step. An evaluator takes Core as it is, and has no steps to show. */
export type Implementation =
  { readonly createMachine: CreateMachine } | { createEvaluator(program: Program, run: Run): Machine };

/** Roughly what a suspended task costs. */
const FRAME_BYTES = 256;
const DEFAULT_STACK_BYTES = 2 ** 29;
const TICKS_BETWEEN_FLUSHES = 4096;

export function newRun(
  world: World,
  { maxStack = DEFAULT_STACK_BYTES, fuel = Infinity }: Limits,
  observe?: Observer,
): Run {
  const counts = { reductions: 0, nodes: 0 };
  let ticks = 0;
  function tick(): void {
    if (++ticks % TICKS_BETWEEN_FLUSHES !== 0) return;
    world.flush();
    if (ticks > fuel) throw outOfFuel();
  }
  function count(): void {
    counts.reductions++;
    tick();
  }
  return { world, counts, maxDepth: maxStack / FRAME_BYTES, observe, count, tick };
}

/** Runs `main` to its end, evaluating on `machine` whatever it and the tasks under it ask for. */
export function drive<Result>(main: Task<Result>, machine: Machine, run: Run): Result {
  const waiting: Task<unknown>[] = [];
  let task: Task<unknown> = main;
  let next = task.next();
  for (;;) {
    if (next.done) {
      if (waiting.length === 0) return next.value as Result;
      task = waiting.pop()!;
      next = task.next(next.value as Node);
      continue;
    }
    run.tick();
    const node = resolve(next.value);
    if (isEvaluated(node.cell)) {
      next = task.next(node);
    } else {
      if (waiting.push(task) > run.maxDepth) throw stackOverflow();
      task = machine.whnf(node);
      next = task.next();
    }
  }
}
