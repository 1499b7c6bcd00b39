// Runs one script in several ways, and compares each outcome with that of the denotational machine.
import type { Program } from "../../compiler/core/syntax.ts";
import { compileCore, PASSES } from "../../compiler/pipeline.ts";
import type { Diagnostic } from "../../base/source.ts";
import type { Image } from "../../abi/image.ts";
import { startEngine, type Engine } from "../../scheduler/engine/engine.ts";
import { DEFAULT_COSTS } from "../../abi/simulation.ts";
import type { Statistics } from "../../abi/statistics.ts";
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

/** Strictness may let a script that is bound to fail meet another of its errors first. No other pass may. */
const REORDERING = ["evaluate-early", "strict-arguments"];
/** A script that needs more is passed over. */
const REFERENCE_FUEL = 120_000;
/** The other machines take more and smaller steps. */
const MACHINE_FUEL = 200 * REFERENCE_FUEL;

/** Idle engines, by their number of workers, or under 0 for simulations: starting threads would take longer than most runs do. */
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
  /** How many runs met another error first. */
  reordered = 0;
  private readonly program: Program;
  private readonly images = new Map<string, Image>();
  private readonly observations = new Map<string, Promise<Observation>>();
  private exhausted = false;

  /** Throws if the script is rejected. */
  constructor(
    script: string,
    private readonly timeoutMs: number,
  ) {
    this.program = coreOf(script);
  }

  /** False if the script takes too long on the reference machine. */
  async canJudge(): Promise<boolean> {
    await this.observe(REFERENCE);
    return !this.exhausted;
  }

  /**
   * A small run must give the reference's output, status and error. An inlined library function may place its error
   * at the script's call, so the place is compared only without optimisation. A large run is beyond the reference,
   * and must match a plain run on one worker in everything.
   */
  async judge(setup: Setup): Promise<Difference | undefined> {
    const isSmall = "machine" in setup || setup.size === REFERENCE.size;
    const against = isSmall ? REFERENCE : sequential(setup.size, setup.disable);
    const [expected, found] = [await this.observe(against), await this.observe(setup)];
    const mayMove = isSmall && "disable" in setup && setup.disable.length < PASSES.length;
    const parts = ["stdout", "status", "message", ...(mayMove ? [] : (["place"] as const))] as const;
    const agrees = typeof found.status === "number" && parts.every((part) => expected[part] === found[part]);
    if (agrees) return undefined;
    const isAnotherError =
      found.stdout === expected.stdout && found.status === expected.status && found.place !== undefined;
    if (mayMove && isAnotherError && REORDERING.some((pass) => !setup.disable.includes(pass))) {
      this.reordered++;
      return this.judge({ ...setup, disable: [...new Set([...setup.disable, ...REORDERING])] });
    }
    return { setup, found, against, expected };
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
    const fuel = machine === REFERENCE.machine ? REFERENCE_FUEL : MACHINE_FUEL;
    const { stdout, exitCode, error } = await runCore(machine, this.program, { args: [String(size)], fuel });
    if (machine === REFERENCE.machine && error?.phase === "limit") this.exhausted = true;
    return observed(stdout, exitCode, error);
  }

  private async onEngine(setup: EngineSetup): Promise<Observation> {
    const { size, disable, workers, policy, stress, seed } = setup;
    const image = cached(this.images, disable, () =>
      compileCore(this.program, { disabled: new Set(disable), lint: true }),
    );
    const simulation = seed === undefined ? undefined : { seed, costs: DEFAULT_COSTS };
    const kind = simulation ? 0 : workers;
    const engine = engines.get(kind) ?? startEngine(workers, undefined, { reusable: true });
    engines.delete(kind);
    const output: Uint8Array[] = [];
    const { exitCode, error, aborted, stats } = await engine.run(image, {
      workers,
      policy,
      stress,
      simulation,
      arguments: ["script.m", String(size)],
      permissions: NO_PERMISSIONS,
      streams: { write: (_, bytes) => void output.push(bytes), read: async () => undefined },
      evaluate: async () => ({ problem: "a generated script reads no values" }),
      signal: AbortSignal.timeout(this.timeoutMs),
      compileMs: 0,
    });
    if (aborted) await engine.dispose();
    else engines.set(kind, engine);
    this.runs.push({ setup, stats });
    const stdout = Buffer.concat(output).toString();
    return aborted ? { stdout, status: "hang" } : observed(stdout, exitCode, error);
  }
}
