// The workers' lanes, the spark pool and the heap, on one time axis. Timelines that are shown together zoom as one.
import uPlot from "uplot";
import { STATE_NAMES } from "../../measure/trace.ts";
import { duration, grouped, size } from "../../measure/units.ts";
import type { Samples, Timeline } from "../data.ts";
import {
  blocksOf,
  GRAPHS,
  indexAt,
  LABEL_WIDTH,
  LANE_GAP,
  laneHeight,
  outlineOf,
  type Scales,
  signsOf,
  timeLabel,
  type View,
} from "./lanes.ts";
import { colour, saveSvg } from "./page.ts";
import { timelinePicture } from "./timeline-picture.ts";

const NEAR_PIXELS = 4;
const MOST_NOTES = 3;
const NARROWEST_MS = 0.001;

function axis(settings: uPlot.Axis): uPlot.Axis {
  const rule = { stroke: colour("rule"), width: 1 };
  const font = "12px system-ui, sans-serif";
  return { stroke: colour("quiet"), font, grid: rule, ticks: { ...rule, size: 4 }, ...settings };
}

function drawLanes(plot: uPlot, timeline: Timeline): void {
  const { ctx, bbox } = plot;
  const view = plot.scales.x as View;
  const [left, width] = [Math.round(bbox.left), Math.round(bbox.width)];
  const y = (row: number): number => Math.round(plot.valToPos(row, "y", true));
  ctx.save();
  timeline.lanes.forEach((lane, row) => {
    const top = y(row + LANE_GAP);
    for (const [state, blocks] of blocksOf(lane, timeline.endMs, view, width, y(row + 1 - LANE_GAP) - top)) {
      ctx.fillStyle = colour(state);
      for (const [x, down, ...extent] of blocks) ctx.fillRect(left + x, top + down, ...extent);
    }
  });
  ctx.strokeStyle = ctx.fillStyle = colour("steal");
  ctx.lineWidth = devicePixelRatio;
  for (const { sign, x, radius, row, from = row } of signsOf(timeline, view, width)) {
    const { path, filled } = outlineOf(sign, left + x, y(row), radius * devicePixelRatio);
    if (filled) ctx.fill(new Path2D(path));
    ctx.stroke(new Path2D(path));
    ctx.beginPath();
    ctx.moveTo(left + x, y(from));
    ctx.lineTo(left + x, y(row) + Math.sign(from - row) * radius * devicePixelRatio);
    ctx.stroke();
  }
  ctx.restore();
}

function describeMoment(
  plot: uPlot,
  { lanes, steals, notes, sites, pool, heap, endMs }: Timeline,
  overLanes: boolean,
): string {
  const { left = -1, top = -1 } = plot.cursor;
  if (left < 0) return "";
  const time = plot.posToVal(left, "x");
  if (time > endMs) return "";
  const valueOf = ({ times, values }: Samples): number => values[indexAt(times, time)] ?? 0;
  const facts = [`${time.toFixed(3)} ms`, `pool ${grouped(valueOf(pool))}`, `heap ${size(valueOf(heap))}`];
  const row = overLanes ? Math.floor(plot.posToVal(top, "y")) : -1;
  const lane = lanes[row];
  const index = lane ? indexAt(lane.starts, time) : -1;
  if (lane && index >= 0) {
    const length = (lane.starts[index + 1] ?? endMs) - lane.starts[index]!;
    facts.push(`${lane.name}: ${STATE_NAMES[lane.states[index]!]} for ${duration(length)}`);
  }
  const isNear = (at: number): boolean => Math.abs(plot.valToPos(at, "x") - left) <= NEAR_PIXELS;
  const steal = steals.find((it) => it.thief === row && isNear(it.time));
  if (steal)
    facts.push(`stole ${steal.likely ? "a guess " : ""}from ${lanes[steal.victim]!.name} at ${sites[steal.site]}`);
  const near = new Set(notes.filter((it) => it.lane === row && isNear(it.time)).map(({ text }) => text));
  facts.push(...[...near].slice(0, MOST_NOTES));
  return facts.join("  ·  ");
}

/** Moves the view of all the timelines that are shown together. */
type Show = (from: number, width: number) => void;

function addPlot(
  parent: HTMLElement,
  show: Show,
  describe: (plot: uPlot) => void,
  options: Omit<uPlot.Options, "width">,
  data: uPlot.AlignedData,
): uPlot {
  const zoom = (plot: uPlot): void => {
    const { left, width } = plot.select;
    const from = plot.posToVal(left, "x");
    if (width > 0) show(from, plot.posToVal(left + width, "x") - from);
    plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
  };
  const settings: uPlot.Options = {
    ...options,
    width: parent.clientWidth,
    legend: { show: false },
    cursor: {
      y: false,
      points: { show: false },
      drag: { setScale: false },
      bind: { dblclick: () => () => (show(0, Infinity), null) },
      sync: { key: "timeline", filters: { pub: (type) => type === "mousemove" } },
    },
    scales: { ...options.scales, x: { time: false } },
    hooks: { ...options.hooks, setSelect: [zoom], setCursor: [describe] },
  };
  const plot = new uPlot(settings, data, parent);
  plot.over.addEventListener("wheel", (event) => {
    const shift = event.deltaX || (event.shiftKey ? event.deltaY : 0);
    if (shift === 0) return;
    event.preventDefault();
    const { min, max } = plot.scales.x as View;
    show(min + ((max - min) * shift) / plot.over.clientWidth, max - min);
  });
  return plot;
}

function drawTimeline(parent: HTMLElement, timeline: Timeline, scales: Scales, show: Show): uPlot[] {
  const { lanes, endMs } = timeline;
  const readout = Object.assign(document.createElement("p"), { className: "readout" });
  const describe = (overLanes: boolean) => (plot: uPlot) => {
    if (plot.over.matches(":hover")) readout.textContent = describeMoment(plot, timeline, overLanes);
  };
  const top = addPlot(
    parent,
    show,
    describe(true),
    {
      height: 40 + scales.rows * laneHeight(scales.rows),
      padding: [8, 24, 0, 0],
      scales: { y: { dir: -1, range: [0, scales.rows] } },
      axes: [
        axis({ size: 32, space: 90, values: (_, times) => times.map(timeLabel) }),
        axis({
          size: LABEL_WIDTH,
          grid: { show: false },
          ticks: { show: false },
          splits: () => lanes.map((_, row) => row + 0.5),
          values: () => lanes.map(({ name }) => name),
        }),
      ],
      series: [{}, {}],
      hooks: { draw: [(plot) => drawLanes(plot, timeline)] },
    },
    [
      [0, scales.endMs],
      [null, null],
    ],
  );
  const graphs = GRAPHS.map(({ name, heading, format }) => {
    parent.append(Object.assign(document.createElement("h3"), { textContent: heading }));
    const { times, values } = timeline[name];
    const highest = scales.highest[name];
    const stepped = uPlot.paths.stepped!({ align: 1 });
    return addPlot(
      parent,
      show,
      describe(false),
      {
        height: 84,
        padding: [8, 24, 8, 0],
        scales: { y: { range: [0, highest] } },
        axes: [
          axis({ size: 0, space: 90, values: () => [], ticks: { show: false } }),
          axis({ size: LABEL_WIDTH, splits: () => [0, highest], values: (_, figures) => figures.map(format) }),
        ],
        series: [{}, { stroke: colour(name), fill: `${colour(name)}30`, paths: stepped, points: { show: false } }],
      },
      [
        [0, ...times, endMs],
        [0, ...values, values.at(-1) ?? 0],
      ],
    );
  });
  const save = Object.assign(document.createElement("button"), { className: "save", textContent: "Save as SVG" });
  save.onclick = () => saveSvg(timeline.title, timelinePicture(timeline, top.scales.x as View, scales));
  parent.append(save, readout);
  return [top, ...graphs];
}

let plots: uPlot[] = [];
addEventListener("resize", () => {
  for (const plot of plots) plot.setSize({ width: plot.root.parentElement!.clientWidth, height: plot.height });
});

/** Draws afresh the timelines that the page now has places for, all to the same scales. */
export function drawTimelines(all: readonly Timeline[]): void {
  for (const plot of plots) plot.destroy();
  const shown = Array.from(document.querySelectorAll<HTMLElement>(".timeline")).map((parent) => ({
    parent,
    timeline: all[Number(parent.dataset.index)]!,
  }));
  const highest = (name: "pool" | "heap"): number =>
    shown.flatMap(({ timeline }) => timeline[name].values).reduce((a, b) => Math.max(a, b), 1);
  const endMs = Math.max(NARROWEST_MS, ...shown.map(({ timeline }) => timeline.endMs));
  const rows = Math.max(...shown.map(({ timeline }) => timeline.lanes.length));
  const scales = { endMs, rows, highest: { pool: highest("pool"), heap: highest("heap") } };
  const show: Show = (from, width) => {
    const span = Math.min(Math.max(width, NARROWEST_MS), endMs);
    const min = Math.min(Math.max(from, 0), endMs - span);
    for (const plot of plots) plot.setScale("x", { min, max: min + span });
    for (const { parent } of shown) parent.dataset.view = `${min} ${min + span}`;
  };
  plots = shown.flatMap(
    ({ parent, timeline }) => (parent.replaceChildren(), drawTimeline(parent, timeline, scales, show)),
  );
  show(0, endMs);
}
