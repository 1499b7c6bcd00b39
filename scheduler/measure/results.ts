// Reading a finished run's statistics and trace out of its memory.
import type { Image } from "../../abi/image.ts";
import * as L from "../../abi/layout.ts";
import type { Memory } from "../../runtime/memory.ts";
import type { Plan } from "../../runtime/plan.ts";
import { closeNursery } from "../../runtime/spaces.ts";
import type { Job } from "../../abi/job.ts";
import { timeIn } from "./recorder.ts";
import { boardsOf, totalsOf } from "../policy/board.ts";
import { collectCounts } from "../sparks/order.ts";
import { Queues } from "../sparks/queues.ts";
import {
  CAUSES,
  type Statistics,
  STATISTICS_VERSION,
  type Trace,
  type TraceEvent,
  type WorkerStatistics,
} from "../../abi/statistics.ts";

const { CONTROL, COUNTER, STATE, SITE, EVENT } = L;
const STATE_NAMES = Object.fromEntries(Object.entries(STATE).map(([name, state]) => [state, name]));

export function readStatistics(
  memory: Memory,
  plan: Plan,
  image: Image,
  job: Job,
  runMs: number,
  board: SharedArrayBuffer,
): Statistics {
  const counter = (control: L.Address, offset: L.Bytes): number => memory.float(control + CONTROL.counters + offset);
  const total = (offset: L.Bytes): number => plan.controls.reduce((sum, control) => sum + counter(control, offset), 0);
  for (const control of plan.controls) {
    closeNursery(memory, control);
    collectCounts(memory, plan, control);
  }
  const queues = new Queues(memory, plan.controls, (fate) =>
    memory.addFloat(plan.controls[0]! + CONTROL.counters + fate, 1),
  );
  queues.discardSpent();
  queues.dropUnless(() => false);

  const perWorker = Array.from({ length: job.workers }, (_, worker): WorkerStatistics => {
    const control = worker < plan.threads ? plan.controls[worker] : undefined;
    const time = (state: number): number => (control === undefined ? 0 : timeIn(memory, control, state, runMs));
    const [runningMs, collectingMs, blockedMs] = [
      time(STATE.running),
      time(STATE.minor) + time(STATE.major),
      time(STATE.blocked),
    ];
    return {
      ...{ worker, spare: false, runningMs, collectingMs, blockedMs },
      idleMs: Math.max(runMs - runningMs - collectingMs - blockedMs, 0),
      allocatedBytes: control === undefined ? 0 : counter(control, COUNTER.allocated),
      sparksRun: control === undefined ? 0 : counter(control, COUNTER.sparksRun),
    };
  });
  const sites = image.sites.map((site, index) => {
    const entry = plan.sites + index * SITE.bytes;
    const [created, stolen] = [memory.get(entry + SITE.created), memory.get(entry + SITE.stolen)];
    const [likely, revoked] = [memory.get(entry + SITE.likely), memory.get(entry + SITE.revoked)];
    const [stolenMs, stolenWorkMs] = [memory.float(entry + SITE.stolenMs), memory.float(entry + SITE.stolenWorkMs)];
    return { site: index, ...site, created, stolen, likely, revoked, stolenMs, stolenWorkMs };
  });
  const revocations = CAUSES.map((cause, index) => {
    const counts = plan.controls.map((control) => memory.get(control + CONTROL.revocations + 4 * index));
    return [cause, counts.reduce((sum, count) => sum + count)] as const;
  });
  return {
    version: STATISTICS_VERSION,
    workers: job.workers,
    policy: job.policy,
    compileMs: job.compileMs,
    runMs,
    gcMs: perWorker.reduce((sum, { collectingMs }) => sum + collectingMs, 0),
    allocatedBytes: total(COUNTER.allocated),
    maxLiveBytes: memory.float(L.GLOBAL.maxLive),
    collections: { minor: total(COUNTER.minors), major: memory.get(L.GLOBAL.majors) },
    sparks: {
      created: total(COUNTER.created),
      stolen: total(COUNTER.stolen),
      inlined: total(COUNTER.inlined),
      fizzled: total(COUNTER.fizzled),
      dropped: total(COUNTER.dropped),
    },
    guesses: {
      started: total(COUNTER.guessesStarted),
      revoked: total(COUNTER.guessesRevoked),
      wastedMs: Math.max(total(COUNTER.wastedMs), 0),
    },
    revocations: Object.fromEntries(revocations.filter(([, count]) => count > 0)),
    counters: totalsOf(board),
    perWorker,
    sites: sites.filter(({ created }) => created > 0),
  };
}

function readEvent(memory: Memory, at: L.Address, names: readonly (readonly string[])[]): TraceEvent | undefined {
  const common = { time: memory.float(at + EVENT.time), worker: memory.get(at + EVENT.worker) };
  const [first, second] = [memory.get(at + EVENT.first), memory.get(at + EVENT.second)];
  const grade = memory.get(at + EVENT.fourth) ? "likely" : "certain";
  switch (memory.get(at + EVENT.kind)) {
    case L.EVENT_KIND.state:
      return { kind: "state", ...common, state: STATE_NAMES[first] as (TraceEvent & { kind: "state" })["state"] };
    case L.EVENT_KIND.spark:
      return { kind: "spark", ...common, site: first, grade, pool: second };
    case L.EVENT_KIND.steal:
      return { kind: "steal", ...common, site: first, grade, pool: second, victim: memory.get(at + EVENT.third) };
    case L.EVENT_KIND.revoke:
      return { kind: "revoke", ...common, site: first, grade, cause: CAUSES[second]! };
    case L.EVENT_KIND.mark:
      return { kind: "mark", ...common, name: names[common.worker]?.[first] ?? "" };
    case L.EVENT_KIND.heap:
      return { kind: "heap", ...common, bytes: first };
    default:
      return undefined;
  }
}

export function readTrace(memory: Memory, plan: Plan, job: Job, board: SharedArrayBuffer): Trace {
  const names = boardsOf(board).map((each) => each.counters().map(([name]) => name));
  const recorded = memory.get(L.GLOBAL.eventCount);
  const length = Math.min(recorded, plan.eventCapacity);
  const events = Array.from(
    { length },
    (_, index) => readEvent(memory, plan.events + index * EVENT.bytes, names) ?? [],
  ).flat();
  const starts = Array.from({ length: job.workers }, (_, worker): TraceEvent => ({
    kind: "state",
    time: 0,
    worker,
    state: "idle",
  }));
  return { events: [...starts, ...events.sort((a, b) => a.time - b.time)], omitted: recorded - length };
}
