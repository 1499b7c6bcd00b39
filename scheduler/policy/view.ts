// What a policy is shown of the run.
import { STATE } from "../../abi/layout.ts";
import type { Mutator } from "../../runtime/mutator.ts";
import type { Recorder } from "../measure/recorder.ts";
import type { Platform } from "../platform.ts";
import type { Queues } from "../sparks/queues.ts";
import type { WorkerView } from "./interface.ts";

export function workerView(
  { id, plan: { threads } }: Mutator,
  platform: Pick<Platform, "now" | "random">,
  recorder: Pick<Recorder, "stateOf">,
  queues: Pick<Queues, "length" | "total">,
  parameters: WorkerView["parameters"],
  counters: Int32Array,
): WorkerView {
  return {
    id,
    threads,
    parameters,
    counters,
    queued(worker) {
      if (worker === undefined) return queues.total();
      return Number.isInteger(worker) && worker >= 0 && worker < threads ? queues.length(worker) : 0;
    },
    busy() {
      const shuffled: number[] = [];
      for (let thread = 0; thread < threads; thread++) {
        const state = recorder.stateOf(thread);
        if (thread === id || state < STATE.running || state > STATE.blocked) continue;
        const place = Math.floor(platform.random() * (shuffled.length + 1));
        shuffled.push(shuffled[place] ?? thread);
        shuffled[place] = thread;
      }
      return shuffled;
    },
    now: () => platform.now(),
  };
}
