// The threads, as the host sees them: starting them, calling them, and noticing when one dies.
import type { Worker } from "node:worker_threads";
import { type Remote, transfer, wrap } from "comlink";
import { startThread } from "../../primitives/threads.ts";
import { pack } from "../../abi/packed.ts";
import type { Bytes } from "../../abi/layout.ts";
import type { RunSummary } from "../policy/interface.ts";
import type { Assignment, Ending, Sent, ThreadService } from "./assignment.ts";
import { endpoint } from "./endpoint.ts";

const sent = (assignment: Assignment): Sent => ({ ...assignment, image: pack(assignment.image) });

export class PooledThread {
  private readonly worker: Worker;
  private readonly service: Remote<ThreadService>;
  /** A call to a dead thread never settles, so each is also settled by this. */
  private readonly unsettled = new Set<(reason: Error) => void>();
  private death: Error | undefined;

  constructor(maxStack: Bytes) {
    this.worker = startThread(maxStack);
    this.service = wrap<ThreadService>(endpoint(this.worker));
    const die = (reason: Error): void => {
      this.death ??= reason;
      for (const reject of this.unsettled) reject(this.death);
    };
    this.worker.on("error", die).on("exit", (status) => die(new Error(`it exited with status ${status}`)));
  }

  ready(): Promise<void> {
    return this.call(() => this.service.ready());
  }

  run(assignment: Assignment): Promise<Ending> {
    return this.call(() =>
      this.service.run(transfer(sent(assignment), assignment.world ? [assignment.world.port as never] : [])),
    );
  }

  beat(assignment: Assignment): Promise<Ending> {
    return this.call(() => this.service.beat(sent(assignment)));
  }

  ended(summary: RunSummary): Promise<Ending> {
    return this.call(() => this.service.ended(summary));
  }

  async stop(): Promise<void> {
    await this.worker.terminate();
  }

  private call<Result>(send: () => Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      if (this.death) return reject(this.death);
      this.unsettled.add(reject);
      send()
        .then(resolve, reject)
        .finally(() => this.unsettled.delete(reject));
    });
  }
}
