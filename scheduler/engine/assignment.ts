// What the host tells a thread about a run, and what the thread answers.
import type { Diagnostic } from "../../base/source.ts";
import type { WorldLink } from "../../primitives/remote.ts";
import type { Image } from "../../abi/image.ts";
import type { Packed } from "../../abi/packed.ts";
import type { Evidence, Samples } from "../../abi/places.ts";
import type { Plan } from "../../runtime/plan.ts";
import type { Simulation } from "../../abi/simulation.ts";
import type { Profile } from "../../abi/statistics.ts";
import type { RunSummary } from "../policy/interface.ts";

export type ModuleName = "kernel" | "walker" | "program" | "armed";

export interface Assignment {
  readonly id: number;
  readonly plan: Plan;
  readonly memory: WebAssembly.Memory;
  readonly kernel: WebAssembly.Module;
  readonly walker: WebAssembly.Module;
  readonly program: WebAssembly.Module;
  /** The program with its hooks armed, if the policy may want every offer. */
  readonly armed: WebAssembly.Module | undefined;
  readonly keepsMachineCode: boolean;
  readonly image: Omit<Image, "wasm" | "data">;
  readonly policy: string;
  /** The policy's own. They are not in the memory, which a policy must not be able to reach. */
  readonly counters: Int32Array;
  readonly board: SharedArrayBuffer;
  readonly arguments: readonly string[];
  /** When the run began, by the host's clock. */
  readonly started: number;
  readonly finalNewline: boolean;
  readonly profile: boolean;
  readonly census?: boolean;
  readonly simulation?: Simulation & { readonly timetable: SharedArrayBuffer };
  /** Only the first thread has one. */
  readonly world?: WorldLink;
}

/** A thread that only stopped because the run was over has neither a status nor an error. */
export interface Ending {
  readonly exitCode?: number;
  readonly error?: Diagnostic;
  readonly evidence?: Evidence;
  readonly profile?: Profile;
  readonly samples?: readonly Samples[];
  /** The modules whose machine code is ready to be kept. */
  readonly optimised?: readonly ModuleName[];
}

/** An assignment on its way to a thread. */
export type Sent = Omit<Assignment, "image"> & { readonly image: Packed<Assignment["image"]> };

/** What each thread exposes through comlink. */
export interface ThreadService {
  ready(): void;
  run(assignment: Sent): Promise<Ending>;
  /** Tells the policy of the latest run that it is over. */
  ended(summary: RunSummary): Promise<Ending>;
  /** Trips the first thread's poll at short, even intervals, until the run is over. */
  beat(assignment: Sent): Ending;
}
