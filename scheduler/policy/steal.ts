// Work stealing on latent sparks. Every other policy starts from these decisions.
import type { Decisions, Take, WorkerView } from "./interface.ts";

const FIRST_NAP_MS = 0.1;
const LONGEST_NAP_MS = 16;
/** Naps grow quickly up to a millisecond or two, and then by this much each. */
const NAP_STEP_MS = 0.1;
/** The script's own sparks are often small, so they go several at a time. */
const PAR_BATCH = 8;
const ASKED_AT_ONCE = 2;

export function stealing(worker: WorkerView): Required<Omit<Decisions, "speculate" | "finished">> {
  return {
    pace: "asked",
    promote(offers) {
      const worthwhile = offers.filter(({ resting }) => !resting);
      return worthwhile.slice(0, worthwhile[0]?.site.kind === "par" ? PAR_BATCH : 1);
    },
    queue: () => worker.id,
    take(): Take | undefined {
      for (let step = 0; step < worker.threads; step++) {
        const from = (worker.id + step) % worker.threads;
        if (worker.queued(from) > 0) return { from, end: step === 0 ? "newest" : "oldest" };
      }
      return undefined;
    },
    ask: () => worker.busy().slice(0, ASKED_AT_ONCE),
    idle: (attempts) => Math.min(FIRST_NAP_MS * 1.5 ** attempts, 1 + NAP_STEP_MS * attempts, LONGEST_NAP_MS),
    blocked: () => "help",
  };
}
