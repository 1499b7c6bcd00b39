// What `bench` and `profile` share: running a script for its figures, not for its output.
import { createHash } from "node:crypto";
import type { Built } from "../api/build.ts";
import { execute, type RunSettings } from "../api/execute.ts";
import { processTerminal } from "../primitives/descriptors.ts";
import type { Engine } from "../scheduler/engine/engine.ts";
import type { Outcome } from "../abi/job.ts";
import { reportDiagnostics } from "./script.ts";
import { ReportedFailure, showProgress } from "./terminal.ts";

/** Standard input as far as any run has read it, so that each run is given the same. */
const input: (Uint8Array | undefined)[] = [];

/** `digest` stands for the output and the exit status. */
type Measured = Outcome & { readonly digest: string };

export async function tryQuietly(built: Built, settings: RunSettings, engine?: Engine): Promise<Measured> {
  const hash = createHash("sha256");
  let position = 0;
  const outcome = await execute(
    built,
    {
      ...settings,
      streams: {
        write: (stream, bytes) => void (stream === "stdout" && hash.update(bytes)),
        read: async () => (input[position++] ??= processTerminal().read()),
      },
    },
    engine,
  );
  return { ...outcome, digest: `${outcome.exitCode} ${hash.digest("hex")}` };
}

/** A run that ended in an error is reported, and ends the command. */
export function succeeded(outcome: Measured): Measured {
  if (!outcome.error) return outcome;
  showProgress("");
  reportDiagnostics([outcome.error]);
  throw new ReportedFailure();
}

export async function runQuietly(built: Built, settings: RunSettings, engine?: Engine): Promise<Measured> {
  return succeeded(await tryQuietly(built, settings, engine));
}
