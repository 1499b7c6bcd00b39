// The ways in which a generated script is run. Each seed is dealt a few of them.
import fc from "fast-check";
import { PASSES } from "../../compiler/pipeline.ts";
import { POLICIES } from "../../scheduler/policy/built-in.ts";
import { VARIANTS } from "../support/machines.ts";

export interface MachineSetup {
  readonly machine: string;
  /** The script's argument. */
  readonly size: number;
}

export interface EngineSetup {
  readonly size: number;
  readonly disable: readonly string[];
  readonly workers: number;
  readonly policy: string;
  readonly stress: boolean;
  /** With this, the run is simulated. */
  readonly seed?: number;
}

export type Setup = MachineSetup | EngineSetup;

const SMALL = 12;
/** Enough for a run to collect and to share out work many times. Stress makes it much slower. */
const LARGE = { plain: 4000, stressed: 1000 };
/** A stressed simulation changes cores every microsecond or so. */
const SIMULATED = { plain: 4000, stressed: 60 };
export const REFERENCE: MachineSetup = { machine: "denotational", size: SMALL };
const OTHER_MACHINES = VARIANTS.filter((variant) => variant !== REFERENCE.machine);

export const sequential = (size: number, disable: readonly string[] = []): EngineSetup => ({
  size,
  disable,
  workers: 1,
  policy: "none",
  stress: false,
});

const schedule = fc.record({
  workers: fc.constantFrom(2, 2, 3, 4),
  policy: fc.constantFrom(...POLICIES.map(({ name }) => name).filter((name) => name !== "none")),
});
const somePasses = fc.subarray([...PASSES], { minLength: 1, maxLength: 4 });

/**
 * Every script runs on a second machine, and on the engine with all its passes. Half also run with none, and a
 * quarter without a few. A `parallel` one runs instead at larger sizes on several workers, with and without stress.
 */
export function setupsFor(seed: number, parallel: boolean): Setup[] {
  const [first, second, disable] = fc.sample(fc.tuple(schedule, schedule, somePasses), {
    seed,
    numRuns: 1,
    unbiased: true,
  })[0]!;
  const machine = { machine: OTHER_MACHINES[seed % OTHER_MACHINES.length]!, size: SMALL };
  if (!parallel) {
    const reduced = seed % 2 === 0 ? [sequential(SMALL, PASSES)] : seed % 4 === 1 ? [sequential(SMALL, disable)] : [];
    return [machine, { ...sequential(SMALL), stress: seed % 3 === 0 }, ...reduced];
  }
  const small = sequential(SMALL, seed % 7 === 0 ? disable : seed % 7 === 1 ? PASSES : []);
  const large = [
    { ...small, ...first, size: LARGE.plain },
    { ...small, ...second, size: LARGE.stressed, stress: true },
  ];
  return [machine, small, ...large];
}

const simulatedSchedule = (mostCores: number) =>
  fc.record({
    workers: fc.oneof(...[4, 8, 16, mostCores].map((most) => fc.integer({ min: 3, max: Math.min(most, mostCores) }))),
    policy: fc.oneof(
      fc.constant("steal"),
      schedule.map(({ policy }) => policy),
    ),
    stress: fc.boolean(),
    seed: fc.nat(),
  });

export function simulatedSetups(seed: number, count: number, mostCores: number): EngineSetup[] {
  return fc
    .sample(simulatedSchedule(mostCores), { seed, numRuns: count, unbiased: true })
    .map((drawn) => ({ ...sequential(drawn.stress ? SIMULATED.stressed : SIMULATED.plain), ...drawn }));
}

/** The command that repeats a run. */
export function commandLine(path: string, setup: Setup): string {
  const start = `ariel run ${path} ${setup.size}`;
  if ("machine" in setup) return `${start} --machine ${setup.machine}`;
  const { workers, policy, stress, disable, seed } = setup;
  const cores = seed === undefined ? `--workers ${workers}` : `--simulate ${workers} --seed ${seed}`;
  const passes =
    disable.length === PASSES.length ? " --no-optimise" : disable.length > 0 ? ` --disable ${disable}` : "";
  return `${start} ${cores} --policy ${policy}${stress ? " --stress" : ""}${passes}`;
}
