// A run's trace, as the data and the frame of a timeline. browser/ draws it.
import type { Statistics, Trace } from "../../abi/statistics.ts";
import { workerName } from "../measure/statistics.ts";
import { STATE_NAMES, stretchesOf, traceEnd } from "../measure/trace.ts";
import { counted, place } from "../measure/units.ts";
import { type Samples, SIGN_NAMES, type Timeline } from "./data.ts";
import { type Content, markup } from "./markup.ts";

export interface TracedRun {
  readonly stats: Statistics;
  readonly trace: Trace;
}

/** Where there are too many, each batch is stood for by its peak and its last. */
function samplesOf(points: readonly (readonly [time: number, value: number])[], most: number): Samples {
  const batch = points.length > most ? Math.ceil((2 * points.length) / most) : 1;
  const kept = Array.from({ length: Math.ceil(points.length / batch) }, (_, index) => {
    const some = points.slice(index * batch, (index + 1) * batch);
    return [...new Set([some.reduce((peak, point) => (point[1] > peak[1] ? point : peak)), some.at(-1)!])];
  }).flat();
  return { times: kept.map(([time]) => time), values: kept.map(([, value]) => value) };
}

export function timelineOf(title: string, { stats, trace }: TracedRun, mostSamples = Infinity): Timeline {
  const round = (ms: number): number => Math.round(ms * 1000) / 1000;
  const stretches = stretchesOf(trace, stats);
  const laneOf = new Map(stats.perWorker.map(({ worker }, lane) => [worker, lane]));
  const siteOf = new Map(stats.sites.map(({ site }, index) => [site, index]));
  const sites = [...stats.sites.map(({ origin }) => place(origin)), place(undefined)];
  const pool = trace.events.filter((event) => event.kind === "spark" || event.kind === "steal");
  const heap = trace.events.filter((event) => event.kind === "heap");
  return {
    title,
    endMs: traceEnd(trace, stats),
    lanes: stats.perWorker.map((worker) => {
      const own = stretches.filter((stretch) => stretch.worker === worker.worker);
      return {
        name: workerName(worker),
        starts: own.map(({ start }) => round(start)),
        states: own.map(({ state }) => state),
      };
    }),
    steals: pool
      .filter((event) => event.kind === "steal")
      .map(({ time, worker, victim, site, grade }) => ({
        time: round(time),
        thief: laneOf.get(worker) ?? 0,
        victim: laneOf.get(victim) ?? laneOf.get(worker) ?? 0,
        site: siteOf.get(site) ?? stats.sites.length,
        likely: grade === "likely",
      })),
    notes: trace.events
      .filter((event) => event.kind === "revoke" || event.kind === "mark")
      .map((event) => ({
        kind: event.kind,
        time: round(event.time),
        lane: laneOf.get(event.worker) ?? 0,
        text:
          event.kind === "mark" ? event.name : `revoked (${event.cause}) at ${sites.at(siteOf.get(event.site) ?? -1)}`,
      })),
    sites,
    pool: samplesOf(
      pool.map((event) => [round(event.time), event.pool]),
      mostSamples,
    ),
    heap: samplesOf(
      heap.map(({ time, bytes }) => [round(time), bytes]),
      mostSamples,
    ),
  };
}

export function timelineKey(): Content {
  const keys = Object.entries({ ...STATE_NAMES, ...SIGN_NAMES }).map(
    ([state, name]) => markup`<li><i class="${state}"></i>${name}</li>`,
  );
  return markup`<div class="key"><ul>${keys}</ul><p>Drag to zoom, shift and scroll to move, double-click to see it all.</p></div>`;
}

/** Where the page's script draws the timeline that has this index in its data. */
export function timelineFrame(index: number, omittedEvents: number): Content {
  return markup`<div class="timeline" data-index="${index}"></div>
${omittedEvents > 0 && markup`<p class="notice">To bound the trace's size, the last ${counted(omittedEvents, "event")} went unrecorded.</p>`}`;
}
