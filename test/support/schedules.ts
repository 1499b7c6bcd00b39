// Running one program many times, under every policy, on threads that are kept between the runs.
import { readdirSync } from "node:fs";
import { afterAll } from "vitest";
import { DEFAULT_COSTS } from "../../abi/simulation.ts";
import { build, type BuildSettings, type Built } from "../../api/build.ts";
import { formatDiagnostics } from "../../api/errors.ts";
import { execute } from "../../api/execute.ts";
import { openReader } from "../../api/files.ts";
import { readFrom } from "../../api/streams/input.ts";
import { shippedFile } from "../../primitives/shipped.ts";
import { startEngine } from "../../scheduler/engine/engine.ts";
import type { Job } from "../../abi/job.ts";
import { POLICIES } from "../../scheduler/policy/built-in.ts";
import { expectSparksToAddUp } from "./library.ts";

const EXAMPLES = shippedFile("examples/policies");

interface Schedule {
  readonly policy: string;
  readonly workers: number;
  readonly simulation?: Job["simulation"];
}

export const SCHEDULES: readonly Schedule[] = [
  ...POLICIES.map(({ name }) => name),
  ...readdirSync(EXAMPLES).map((file) => `${EXAMPLES}/${file}`),
].map((policy) => ({ policy, workers: 2 }));

/** No more real workers run than the host has cores, so four are simulated. */
export const SIMULATED = SCHEDULES.map(({ policy }, seed): Schedule => ({
  policy,
  workers: 4,
  simulation: { seed, costs: DEFAULT_COSTS },
}));

export const ALONE: Schedule = { policy: "steal", workers: 1 };

const engine = startEngine(2, undefined, { reusable: true });
afterAll(() => engine.dispose());

export const buildFile = (path: string, settings: BuildSettings = {}) =>
  build({ script: { path }, goal: { kind: "main" }, reader: openReader }, settings);

/** Also checks that the spark counts add up. `stdout` is in Latin-1, which keeps every byte. */
export async function runUnder(schedule: Schedule, built: Built, args: string[], stdin: Uint8Array | string = "") {
  const written = { stdout: [] as Buffer[], stderr: [] as Buffer[] };
  const { exitCode, error, stats } = await execute(
    built,
    {
      ...schedule,
      arguments: [built.request.script!.path, ...args],
      permissions: { files: true, environment: true, shell: true },
      streams: { write: (stream, bytes) => void written[stream].push(Buffer.from(bytes)), read: readFrom(stdin) },
    },
    engine,
  );
  expectSparksToAddUp(stats);
  return {
    stdout: Buffer.concat(written.stdout).toString("latin1"),
    stderr: Buffer.concat(written.stderr).toString() + formatDiagnostics(error ? [error] : []),
    status: exitCode,
  };
}
