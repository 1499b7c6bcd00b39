// Has scripts surveyed on another thread, one at a time, so that no survey delays a diagnostic.
import { Worker } from "node:worker_threads";
import type { Explanation } from "../../compiler/explain/index.ts";
import { shippedFile } from "../../primitives/shipped.ts";
import type { Answer, Order } from "./survey.ts";

/** A survey starts once typing has paused for this long. */
const PAUSE_MS = 150;
/** One that is no longer wanted may go on for this long, since a new thread starts cold. */
const GRACE_MS = 2000;
const LONGEST_MS = 120_000;
const LIMITS = { stackSizeMb: 64, maxOldGenerationSizeMb: 2048 };

interface Job {
  readonly order: Order;
  finish(explanation?: Explanation): void;
}

export class Background {
  private readonly waiting = new Map<string, Job>();
  private running: Job | undefined;
  private worker: Worker | undefined;
  private pause: NodeJS.Timeout | undefined;
  private deadline: NodeJS.Timeout | undefined;

  constructor(private readonly log: (message: string) => void) {}

  /** Gives undefined if the survey fails, or is withdrawn. A later order for the same script withdraws it. */
  survey(order: Order): Promise<Explanation | undefined> {
    this.withdraw(order.uri);
    clearTimeout(this.pause);
    this.pause = setTimeout(() => this.start(), PAUSE_MS);
    return new Promise((finish) => this.waiting.set(order.uri, { order, finish }));
  }

  withdraw(uri: string): void {
    this.waiting.get(uri)?.finish();
    this.waiting.delete(uri);
    if (this.running?.order.uri !== uri) return;
    this.running.finish();
    this.running = { ...this.running, order: { uri: "", contents: [] } };
    this.allow(GRACE_MS);
  }

  private allow(ms: number, failure?: string): void {
    clearTimeout(this.deadline);
    this.deadline = setTimeout(() => this.abandon(failure), ms);
  }

  private start(): void {
    const [job] = this.waiting.values();
    if (this.running || job === undefined) return;
    this.waiting.delete(job.order.uri);
    this.running = job;
    this.allow(LONGEST_MS, `it took more than ${LONGEST_MS / 1000} s`);
    this.worker ??= new Worker(shippedFile("dist/lsp.cjs"), { resourceLimits: LIMITS })
      .on("message", (answer: Answer) => this.done(answer))
      .on("error", (error) => this.abandon(String(error)));
    this.worker.postMessage(job.order);
  }

  private abandon(failure: string | undefined): void {
    this.worker?.removeAllListeners("message");
    void this.worker?.terminate();
    this.worker = undefined;
    this.done({ failure });
  }

  private done({ explanation, failure }: Answer): void {
    clearTimeout(this.deadline);
    if (failure !== undefined) this.log(`no hints for ${this.running?.order.uri}: ${failure}`);
    this.running?.finish(explanation);
    this.running = undefined;
    this.start();
  }
}
