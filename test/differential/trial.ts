// Runs one script in several ways, and compares each outcome with that of the denotational machine.
import type { Program } from "../../compiler/core/syntax.ts";
import { compileCore, PASSES } from "../../compiler/pipeline.ts";
import type { Diagnostic } from "../../compiler/source.ts";
import type { Image } from "../../runtime/image.ts";
import { startEngine, type Engine } from "../../scheduler/engine.ts";
import type { Statistics } from "../../scheduler/statistics.ts";
import { coreOf, NO_PERMISSIONS, runCore } from "../support/machines.ts";
import { REFERENCE, sequential, type EngineSetup, type MachineSetup, type Setup } from "./setups.ts";

export interface Observation {
  readonly stdout: string;
  readonly status: number | "crash" | "hang";
  readonly message?: string;
  /** Where the error is said to be. */
  readonly place?: string;
}

export interface Difference {
  readonly setup: Setup;
  readonly found: Observation;
  readonly against: Setup;
  readonly expected: Observation;
}

/** For each unit of size. A script that needs more is passed over. */
const REFERENCE_FUEL = 10_000;
/** The other machines take more and smaller steps. */
const MACHINE_FUEL = 200 * REFERENCE_FUEL;

/** Idle engines, by their number of workers: starting threads would take longer than most runs do. */
const engines = new Map<number, Engine>();

function observed(stdout: string, status: number, error: Diagnostic | undefined): Observation {
  if (error === undefined) return { stdout, status };
  const { message, span, notes } = error;
  return { stdout, status, message, place: [span?.path, span?.line, span?.column, ...notes].join(":") };
}

function cached<Value>(cache: Map<string, Value>, key: unknown, compute: () => Value): Value {
  const text = JSON.stringify(key);
  return cache.get(text) ?? cache.set(text, compute()).get(text)!;
}

export class Trial {
  /** Of each run on the engine so far. */
  readonly runs: { readonly setup: EngineSetup; readonly stats: Statistics }[] = [];
  /** How often an optimised run reported an error other than the reference's. */
  reordered = 0;
  private readonly program: Program;
  private readonly images = new Map<string, Image>();
  private readonly observations = new Map<string, Promise<Observation>>();
  private readonly exhausted = new Set<number>();

  /** Throws if the script is rejected. */
  constructor(
    script: string,
    private readonly timeoutMs: number,
  ) {
    this.program = coreOf(script);
  }

  /** False if the script takes too long on the reference machine. */
  async canJudge({ size }: Setup): Promise<boolean> {
    await this.observe({ machine: REFERENCE, size });
    return !this.exhausted.has(size);
  }

  /**
   * Output and status must always be the reference's. So must the error, except that an optimised script which is bound
   * to fail may meet another of its errors first. Workers, policy and stress must change nothing at all.
   */
  async judge(setup: Setup): Promise<Difference | undefined> {
    const compare = async (against: Setup, parts: readonly (keyof Observation)[]): Promise<Difference | undefined> => {
      const [expected, found] = [await this.observe(against), await this.observe(setup)];
      return parts.every((part) => expected[part] === found[part]) ? undefined : { setup, found, against, expected };
    };
    const reference = { machine: REFERENCE, size: setup.size };
    const everything = ["stdout", "status", "message", "place"] as const;
    if ("machine" in setup || setup.disable.length === PASSES.length) return compare(reference, everything);
    const difference = await compare(reference, ["stdout", "status", "message"]);
    if (difference || (await this.observe(setup)).message === undefined) return difference;
    return compare(sequential(setup.size, setup.disable), everything);
  }

  observe(setup: Setup): Promise<Observation> {
    return cached(this.observations, setup, () =>
      ("machine" in setup ? this.onMachine(setup) : this.onEngine(setup)).catch((error: Error): Observation => ({
        stdout: "",
        status: "crash",
        message: error.stack,
      })),
    );
  }

  private async onMachine({ machine, size }: MachineSetup): Promise<Observation> {
    const fuel = size * (machine === REFERENCE ? REFERENCE_FUEL : MACHINE_FUEL);
    const { stdout, exitCode, error } = await runCore(machine, this.program, { args: [String(size)], fuel });
    if (machine === REFERENCE && error?.phase === "limit") this.exhausted.add(size);
    return observed(stdout, exitCode, error);
  }

  private async onEngine(setup: EngineSetup): Promise<Observation> {
    const { size, disable, workers, policy, stress } = setup;
    const image = cached(this.images, disable, () =>
      compileCore(this.program, { disabled: new Set(disable), lint: true }),
    );
    const engine = engines.get(workers) ?? startEngine(workers, undefined, { reusable: true });
    engines.delete(workers);
    const output: Uint8Array[] = [];
    const { exitCode, error, aborted, stats } = await engine.run(image, {
      workers,
      policy,
      stress,
      arguments: ["script.m", String(size)],
      permissions: NO_PERMISSIONS,
      streams: { write: (_, bytes) => void output.push(bytes), read: async () => undefined },
      evaluate: async () => ({ problem: "a generated script reads no values" }),
      signal: AbortSignal.timeout(this.timeoutMs),
      compileMs: 0,
    });
    if (aborted) await engine.dispose();
    else engines.set(workers, engine);
    this.runs.push({ setup, stats });
    const stdout = Buffer.concat(output).toString();
    return aborted ? { stdout, status: "hang" } : observed(stdout, exitCode, error);
  }
}
