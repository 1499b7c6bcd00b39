// The workers' lanes, the spark pool and the heap, on one time axis that zooms as one.
//
// A column of pixels in a lane is shared among the states by the time spent in each, so that a thousand short
// collections show as the thin band they add up to, and zooming in resolves them into blocks.
import uPlot from "uplot";
import { STATE_NAMES, type State } from "../../measure/trace.ts";
import { duration, grouped, size } from "../../measure/units.ts";
import type { Lane, Samples, Timeline } from "../data.ts";
import { axis, chart, colour } from "./chart.ts";

/** From the bottom of a lane to its top. */
const STACKING: readonly State[] = ["running", "minor", "major", "blocked", "idle"];
const LANE_GAP = 0.14;
const LABEL_WIDTH = 84;
/** With more steals than this in view, each is a dot and no longer a line from its victim. */
const MOST_STEAL_LINES = 150;
const NEAR_PIXELS = 4;
const NARROWEST_MS = 0.001;

/** The index of the last of the rising `times` that is not after `time`, or -1. */
function indexAt(times: readonly number[], time: number): number {
  let [low, high] = [-1, times.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (times[middle]! <= time) low = middle;
    else high = middle - 1;
  }
  return low;
}

function drawLane(plot: uPlot, { starts, states }: Lane, row: number, endMs: number): void {
  const { ctx, bbox } = plot;
  const top = plot.valToPos(row + LANE_GAP, "y", true);
  const bottom = plot.valToPos(row + 1 - LANE_GAP, "y", true);
  const column = (time: number): number =>
    Math.min(Math.max(plot.valToPos(time, "x", true) - bbox.left, 0), bbox.width);
  const shares = new Map(STACKING.map((state) => [state, new Float64Array(Math.ceil(bbox.width))]));
  const last = indexAt(starts, plot.scales.x!.max!);
  for (let index = Math.max(indexAt(starts, plot.scales.x!.min!), 0); index <= last; index++) {
    const [from, to] = [column(starts[index]!), column(starts[index + 1] ?? endMs)];
    const share = shares.get(states[index]!)!;
    for (let x = Math.floor(from); x < to; x++) share[x]! += Math.min(to, x + 1) - Math.max(from, x);
  }
  const filled = new Float64Array(Math.ceil(bbox.width));
  const height = (share: number): number => Math.round(bottom - share * (bottom - top));
  for (const [state, share] of shares) {
    ctx.fillStyle = colour(state);
    share.forEach((part, x) => {
      const base = height(filled[x]!);
      const tip = height((filled[x]! += part));
      if (tip < base) ctx.fillRect(Math.round(bbox.left) + x, tip, 1, base - tip);
    });
  }
}

function drawSteals(plot: uPlot, { steals }: Timeline): void {
  const { ctx } = plot;
  const inView = steals.filter(({ time }) => time >= plot.scales.x!.min! && time <= plot.scales.x!.max!);
  const linked = inView.length <= MOST_STEAL_LINES;
  const y = (row: number): number => plot.valToPos(row, "y", true);
  ctx.strokeStyle = ctx.fillStyle = colour("steal");
  ctx.lineWidth = devicePixelRatio;
  for (const { time, thief, victim } of inView) {
    const x = Math.round(plot.valToPos(time, "x", true)) + 0.5;
    ctx.beginPath();
    ctx.arc(x, y(thief + (linked ? 0.5 : LANE_GAP / 2)), (linked ? 3 : 1.5) * devicePixelRatio, 0, 2 * Math.PI);
    ctx.fill();
    if (!linked) continue;
    ctx.beginPath();
    ctx.moveTo(x, y(victim + 0.5));
    ctx.lineTo(x, y(thief + 0.5));
    ctx.stroke();
  }
}

function describeMoment(plot: uPlot, { lanes, steals, pool, heap, endMs }: Timeline, overLanes: boolean): string {
  const { left = -1, top = -1 } = plot.cursor;
  if (left < 0) return "";
  const time = plot.posToVal(left, "x");
  const valueOf = ({ times, values }: Samples): number => values[indexAt(times, time)] ?? 0;
  const facts = [`${time.toFixed(3)} ms`, `pool ${grouped(valueOf(pool))}`, `heap ${size(valueOf(heap))}`];
  const row = overLanes ? Math.floor(plot.posToVal(top, "y")) : -1;
  const lane = lanes[row];
  const index = lane ? indexAt(lane.starts, time) : -1;
  if (lane && index >= 0) {
    const length = (lane.starts[index + 1] ?? endMs) - lane.starts[index]!;
    facts.push(`${lane.name}: ${STATE_NAMES[lane.states[index]!]} for ${duration(length)}`);
  }
  const steal = steals.find((it) => it.thief === row && Math.abs(plot.valToPos(it.time, "x") - left) <= NEAR_PIXELS);
  if (steal) facts.push(`stole from ${lanes[steal.victim]!.name} at ${steal.site}`);
  return facts.join("  ·  ");
}

export function drawTimeline(parent: HTMLElement, readout: HTMLElement, timeline: Timeline): void {
  const { lanes } = timeline;
  const endMs = Math.max(timeline.endMs, NARROWEST_MS);
  const plots: uPlot[] = [];

  function show(from: number, width: number): void {
    const span = Math.min(Math.max(width, NARROWEST_MS), endMs);
    const min = Math.min(Math.max(from, 0), endMs - span);
    for (const plot of plots) plot.setScale("x", { min, max: min + span });
    parent.dataset.view = `${min} ${min + span}`;
  }

  function add(options: Omit<uPlot.Options, "width">, data: uPlot.AlignedData): void {
    const overLanes = plots.length === 0;
    const zoom = (plot: uPlot): void => {
      const { left, width } = plot.select;
      const from = plot.posToVal(left, "x");
      if (width > 0) show(from, plot.posToVal(left + width, "x") - from);
      plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
    };
    const describe = (plot: uPlot): void => {
      if (plot.over.matches(":hover")) readout.textContent = describeMoment(plot, timeline, overLanes);
    };
    const plot = chart(
      parent,
      {
        ...options,
        padding: [8, 16, overLanes ? 0 : 8, 0],
        legend: { show: false },
        cursor: {
          y: false,
          points: { show: false },
          drag: { setScale: false },
          bind: { dblclick: () => () => (show(0, endMs), null) },
          sync: { key: "timeline", filters: { pub: (type) => type === "mousemove" } },
        },
        scales: { ...options.scales, x: { time: false } },
        hooks: { ...options.hooks, setSelect: [zoom], setCursor: [describe] },
      },
      data,
    );
    plot.over.addEventListener("wheel", (event) => {
      const shift = event.deltaX || (event.shiftKey ? event.deltaY : 0);
      if (shift === 0) return;
      event.preventDefault();
      const { min = 0, max = endMs } = plot.scales.x!;
      show(min + ((max - min) * shift) / plot.over.clientWidth, max - min);
    });
    plots.push(plot);
  }

  function addSamples(label: string, name: string, { times, values }: Samples, yAxis: uPlot.Axis): void {
    const heading = parent.appendChild(document.createElement("h3"));
    heading.textContent = label;
    const highest = values.reduce((a, b) => Math.max(a, b), 1);
    const stepped = uPlot.paths.stepped!({ align: 1 });
    add(
      {
        height: 84,
        scales: { y: { range: [0, highest] } },
        axes: [
          axis({ size: 0, values: () => [], ticks: { show: false } }),
          axis({ size: LABEL_WIDTH, splits: () => [0, highest], ...yAxis }),
        ],
        series: [{}, { stroke: colour(name), fill: `${colour(name)}30`, paths: stepped, points: { show: false } }],
      },
      [
        [0, ...times, endMs],
        [0, ...values, values.at(-1) ?? 0],
      ],
    );
  }

  const draw = (plot: uPlot): void => {
    plot.ctx.save();
    lanes.forEach((lane, row) => drawLane(plot, lane, row, endMs));
    drawSteals(plot, timeline);
    plot.ctx.restore();
  };
  add(
    {
      height: 40 + lanes.length * (lanes.length > 8 ? 24 : 52),
      scales: { y: { dir: -1, range: [0, lanes.length] } },
      axes: [
        axis({ size: 32, space: 90, values: (_, times) => times.map((time) => `${Number(time.toFixed(4))} ms`) }),
        axis({
          size: LABEL_WIDTH,
          grid: { show: false },
          ticks: { show: false },
          splits: () => lanes.map((_, row) => row + 0.5),
          values: () => lanes.map(({ name }) => name),
        }),
      ],
      series: [{}, {}],
      hooks: { draw: [draw] },
    },
    [
      [0, endMs],
      [null, null],
    ],
  );
  addSamples("Sparks in the pool", "pool", timeline.pool, { values: (_, counts) => counts.map(grouped) });
  addSamples("Heap", "heap", timeline.heap, { values: (_, bytes) => bytes.map(size) });
  show(0, endMs);
}
