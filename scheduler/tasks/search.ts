// Looking for a spark to run: when the thread is idle, when it waits, and when its guess should give way.
import * as L from "../../abi/layout.ts";
import type { Mutator } from "../../runtime/mutator.ts";
import type { Recorder } from "../measure/recorder.ts";
import type { CheckedPolicy } from "../policy/checked.ts";
import type { Spark } from "../sparks/queues.ts";
import type { Taking } from "../sparks/taking.ts";
import { WAITS } from "../tuning.ts";
import type { Task, Tasks } from "./task.ts";

const { CONTROL, REQUEST } = L;

export interface SearchParts {
  readonly mutator: Mutator;
  readonly recorder: Pick<Recorder, "now" | "during">;
  readonly taking: Pick<Taking, "take">;
  readonly decisions: Pick<CheckedPolicy, "pace" | "ask" | "idle" | "helps">;
  readonly tasks: Pick<Tasks, "count" | "hasRoom">;
  run(spark: Spark, displaces?: boolean): void;
  /** Makes one of the thread's own offers real. With `annotatedOnly`, it looks only at those of `par`. */
  promoteOwn(annotatedOnly: boolean): void;
  pause(ms: number): void;
}

export class Search {
  constructor(private readonly parts: SearchParts) {}

  /** Whether the thread can run another task on top of what it has. */
  get canNest(): boolean {
    const { mutator, decisions, tasks } = this.parts;
    const isAllowed = decisions.pace !== "never" && !mutator.memory.get(L.GLOBAL.crowded);
    return isAllowed && tasks.count < WAITS.mostNesting && tasks.hasRoom && decisions.helps();
  }

  /** The life of every thread but the first. It ends by a `Halt`. */
  seekWork(): never {
    const { recorder, decisions, pause, run } = this.parts;
    for (let attempts = 0; ;) {
      const spark = this.take();
      if (spark) {
        const started = recorder.now();
        run(spark);
        attempts = recorder.now() - started > WAITS.fruitfulMs ? 0 : attempts + 1;
        pause(0);
      } else {
        for (const victim of decisions.ask()) this.ask(victim, REQUEST.spark);
        pause(decisions.idle(attempts++));
      }
    }
  }

  /** For a thread that waits for one of `owner`'s nodes: runs a spark and gives true, or asks for one. */
  help(owner: number, attempts: number, isAsGoodAsIdle: boolean): boolean {
    const { mutator, decisions, promoteOwn, run } = this.parts;
    let spark = this.take();
    if (!spark) {
      promoteOwn(attempts < WAITS.asksBeforeOwn);
      spark = this.take();
    }
    if (spark) run(spark);
    else if (attempts === 0 && owner !== mutator.id) this.ask(owner, REQUEST.help);
    else for (const victim of decisions.ask()) this.ask(victim, isAsGoodAsIdle ? REQUEST.spark : REQUEST.help);
    return spark !== undefined;
  }

  /** Runs a spark in place of an overdue guess, and gives true, if there is a better one to be had at once. */
  giveWay(task: Task): boolean {
    const { recorder, decisions, pause, run } = this.parts;
    if (!this.canNest) return false;
    const started = recorder.now();
    let spark = this.take();
    if (!spark) {
      for (const victim of decisions.ask()) this.ask(victim, REQUEST.help);
      pause(WAITS.lingerMs);
      spark = this.take();
    }
    this.stopSeeking();
    if (spark) run(spark, true);
    task.unsettledMs -= recorder.now() - started;
    return spark !== undefined;
  }

  stopSeeking(): void {
    const { memory, control } = this.parts.mutator;
    memory.store(control + CONTROL.seeking, 0);
  }

  /** If it finds none, the thread is woken for the next spark to be queued. */
  private take(): Spark | undefined {
    const { mutator, taking } = this.parts;
    mutator.memory.store(mutator.control + CONTROL.seeking, 1);
    const spark = taking.take();
    if (spark) this.stopSeeking();
    return spark;
  }

  private ask(victim: number, request: number): void {
    const { mutator } = this.parts;
    mutator.memory.set(mutator.plan.controls[victim]! + CONTROL.asker, mutator.id);
    mutator.request(victim, request);
  }
}
