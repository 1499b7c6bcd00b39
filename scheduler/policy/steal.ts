// Work stealing on latent sparks. Every other policy starts from these decisions.
import type { Decisions, Take, WorkerView } from "./interface.ts";
import { OFFERS, WAITS } from "../tuning.ts";

export function stealing(
  worker: WorkerView,
): Required<Pick<Decisions, "pace" | "promote" | "queue" | "take" | "ask" | "idle">> {
  return {
    pace: "asked",
    promote(offers) {
      const open = offers.filter(({ resting }) => !resting);
      const first = open.find(({ promising }) => promising) ?? open.find(({ grade }) => grade === "certain") ?? open[0];
      if (first?.site.kind !== "par") return first ? [first] : [];
      return open.filter(({ site }) => site.kind === "par").slice(0, OFFERS.parBatch);
    },
    queue: () => worker.id,
    take(): Take | undefined {
      for (let step = 0; step < worker.threads; step++) {
        const from = (worker.id + step) % worker.threads;
        if (worker.queued(from) > 0) return { from, end: step === 0 ? "newest" : "oldest" };
      }
      return undefined;
    },
    ask: () => worker.busy().slice(0, WAITS.askedAtOnce),
    idle(attempts) {
      const slowMs = WAITS.napStepMs * (attempts + 1) * Math.max(attempts / WAITS.eagerNaps, 1) ** 2;
      return Math.min(WAITS.firstNapMs * WAITS.napGrowth ** attempts, slowMs, WAITS.longestNapMs);
    },
  };
}
