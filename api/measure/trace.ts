// A trace, as stretches of time on each worker and in Chrome's trace-event format, which Perfetto opens.
import type { Statistics, Trace, TraceEvent } from "../../abi/statistics.ts";
import { workerName } from "./statistics.ts";
import { place } from "./units.ts";

export const TRACE_VERSION = 1;

export type State = Extract<TraceEvent, { kind: "state" }>["state"];

export interface Stretch {
  readonly worker: number;
  readonly state: State;
  readonly start: number;
  readonly end: number;
}

export const STATE_NAMES: Readonly<Record<State, string>> = {
  running: "running",
  minor: "minor collection",
  major: "major collection",
  blocked: "blocked",
  idle: "idle",
};

/** Where the record ends: with the run, unless the trace filled up before that. */
export function traceEnd(trace: Trace, stats: Statistics): number {
  const last = trace.events.at(-1)?.time ?? 0;
  return trace.omitted > 0 ? last : Math.max(last, stats.runMs);
}

/** In order of time for each worker. */
export function stretchesOf(trace: Trace, stats: Statistics): Stretch[] {
  const finish = traceEnd(trace, stats);
  const stretches: Stretch[] = [];
  const open = new Map<number, { end: number; state: State }>();
  for (const event of trace.events) {
    if (event.kind !== "state") continue;
    const previous = open.get(event.worker);
    if (previous?.state === event.state) continue;
    if (previous) previous.end = event.time;
    const stretch = { worker: event.worker, state: event.state, start: event.time, end: finish };
    open.set(event.worker, stretch);
    stretches.push(stretch);
  }
  return stretches;
}

export function chromeTrace(trace: Trace, stats: Statistics, title: string): object {
  const micros = (ms: number): number => Math.round(ms * 1000);
  const at = (worker: number, ms: number): object => ({ pid: 1, tid: worker + 1, ts: micros(ms) });
  const sites = new Map(stats.sites.map(({ site, origin }) => [site, place(origin)]));
  const events: object[] = [
    {
      ph: "M",
      name: "process_name",
      pid: 1,
      tid: 0,
      ts: 0,
      args: { name: stats.simulated ? `${title} (simulated)` : title },
    },
  ];
  for (const worker of stats.perWorker) {
    events.push({ ph: "M", name: "thread_name", ...at(worker.worker, 0), args: { name: workerName(worker) } });
  }
  for (const { worker, state, start, end } of stretchesOf(trace, stats)) {
    events.push({
      ph: "X",
      cat: "state",
      name: STATE_NAMES[state],
      ...at(worker, start),
      dur: micros(end) - micros(start),
    });
  }
  for (const event of trace.events) {
    if (event.kind === "state") continue;
    const when = at(event.worker, event.time);
    if (event.kind === "heap") {
      events.push({ ph: "C", name: "heap", ...when, args: { bytes: event.bytes } });
    } else if (event.kind === "mark") {
      events.push({ ph: "i", s: "t", cat: "policy", name: event.name, ...when });
    } else if (event.kind === "revoke") {
      const args = { site: sites.get(event.site), grade: event.grade, cause: event.cause };
      events.push({ ph: "i", s: "t", cat: "spark", name: event.kind, ...when, args });
    } else {
      const victim = event.kind === "steal" ? event.victim : undefined;
      const args = { site: sites.get(event.site), grade: event.grade, victim };
      events.push({ ph: "i", s: "t", cat: "spark", name: event.kind, ...when, args });
      events.push({ ph: "C", name: "pool", ...when, args: { sparks: event.pool } });
    }
  }
  return {
    version: TRACE_VERSION,
    displayTimeUnit: "ms",
    otherData: {
      workers: stats.workers,
      policy: stats.policy,
      omittedEvents: trace.omitted,
      simulated: stats.simulated,
    },
    traceEvents: events,
  };
}
