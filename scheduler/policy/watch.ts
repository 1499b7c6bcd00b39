// The host's watch on a user's policy. It says so when one call of the policy's code does not return.
import type { Job } from "../../abi/job.ts";
import { writeAll } from "../../primitives/descriptors.ts";
import { type Board, boardsOf } from "./board.ts";
import { isPolicyFile, readPolicySpec } from "./built-in.ts";

const STDERR = 2;
const LOOK_MS = 250;
/** Counted in looks, so that a process which was suspended accuses nobody. A simulated core also waits for its turn. */
const PATIENCE = { real: 8, simulated: 40 } as const;

interface Watched {
  readonly board: Board;
  calls: number;
  /** For how many looks it has been in the same call. */
  looks: number;
}

export class PolicyWatch {
  /** The built-in policies are trusted. */
  readonly isActive: boolean;
  private readonly threads: readonly Watched[];
  private readonly name: string;
  private readonly patience: number;
  private readonly timer: NodeJS.Timeout | undefined;
  private warning: Promise<unknown> | undefined;

  constructor(
    buffer: SharedArrayBuffer,
    private readonly job: Pick<Job, "policy" | "streams" | "signal" | "simulation">,
  ) {
    this.name = readPolicySpec(job.policy).name;
    this.isActive = isPolicyFile(this.name);
    this.patience = job.simulation ? PATIENCE.simulated : PATIENCE.real;
    this.threads = boardsOf(buffer).map((board) => ({ board, calls: 0, looks: 0 }));
    if (this.isActive) this.timer = setInterval(() => this.look(), LOOK_MS).unref();
  }

  /** Whether some worker is in the policy's code, and has not been given up. It may have something left to print. */
  get isBusy(): boolean {
    return this.isActive && this.threads.some(({ board, looks }) => board.call !== undefined && looks < this.patience);
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    if (!this.job.signal?.aborted) await this.warning;
  }

  private async warn(bytes: Uint8Array): Promise<void> {
    const { streams } = this.job;
    if (streams === "inherit") writeAll(STDERR, bytes);
    else await streams.write("stderr", bytes);
  }

  private look(): void {
    this.threads.forEach((watched, thread) => {
      const { call, calls } = watched.board;
      watched.looks = call !== undefined && calls === watched.calls ? watched.looks + 1 : 0;
      watched.calls = calls;
      if (watched.looks < this.patience || this.warning) return;
      const text =
        `warning: the policy ${this.name} has been in ${call} for ${(this.patience * LOOK_MS) / 1000} s ` +
        `on worker ${thread}, and may be in a loop. Ctrl-C ends the run.\n`;
      this.warning = this.warn(Buffer.from(text)).catch(() => {});
    });
  }
}
