// The geometry of a timeline, which the screen and a saved picture share.
//
// A column of pixels in a lane is shared among the states by the time spent in each, so that a thousand short
// collections show as the thin band they add up to, and zooming in resolves them into blocks.
import type { State } from "../../measure/trace.ts";
import { grouped, size } from "../../measure/units.ts";
import type { Lane, Sign, Timeline } from "../data.ts";

/** From the bottom of a lane to its top. */
const STACKING: readonly State[] = ["running", "minor", "major", "blocked", "idle"];
/** Above and below a lane, as a share of its row. */
export const LANE_GAP = 0.14;
export const LABEL_WIDTH = 84;
/** With more steals than this in view, each is a dot and no longer a line from its victim. */
const MOST_STEAL_LINES = 150;

/** The stretch of time that is shown. */
export interface View {
  readonly min: number;
  readonly max: number;
}

/** In whole pixels, from the top left of a lane. */
export type Block = [x: number, y: number, width: number, height: number];

export const laneHeight = (rows: number): number => (rows > 8 ? 24 : 52);
export const timeLabel = (ms: number): string => `${Number(ms.toFixed(4))} ms`;

/** The index of the last of the rising `times` that is not after `time`, or -1. */
export function indexAt(times: readonly number[], time: number): number {
  let [low, high] = [-1, times.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (times[middle]! <= time) low = middle;
    else high = middle - 1;
  }
  return low;
}

export function blocksOf(
  { starts, states }: Lane,
  endMs: number,
  { min, max }: View,
  width: number,
  height: number,
): Map<State, Block[]> {
  const column = (time: number): number => width * Math.min(Math.max((time - min) / (max - min), 0), 1);
  const shares = new Map(STACKING.map((state) => [state, new Float64Array(width)]));
  const last = indexAt(starts, max);
  for (let index = Math.max(indexAt(starts, min), 0); index <= last; index++) {
    const [from, to] = [column(starts[index]!), column(starts[index + 1] ?? endMs)];
    const share = shares.get(states[index]!)!;
    for (let x = Math.floor(from); x < to; x++) share[x]! += Math.min(to, x + 1) - Math.max(from, x);
  }
  const filled = new Float64Array(width);
  const level = (share: number): number => Math.round((1 - share) * height);
  return new Map(
    [...shares].map(([state, share]) => {
      const blocks: Block[] = [];
      share.forEach((part, x) => {
        const base = level(filled[x]!);
        const tip = level((filled[x]! += part));
        const before = blocks.at(-1);
        if (before && before[0] + before[2] === x && before[1] === tip && before[3] === base - tip) before[2]++;
        else if (tip < base) blocks.push([x, tip, 1, base - tip]);
      });
      return [state, blocks];
    }),
  );
}

/** A sign, perhaps with a line to it. `x` and `radius` are in pixels, and the others in rows. */
export interface PlacedSign {
  readonly sign: Sign;
  readonly x: number;
  readonly radius: number;
  readonly row: number;
  readonly from?: number;
}

export function signsOf({ steals, notes }: Timeline, { min, max }: View, width: number): PlacedSign[] {
  const isInView = ({ time }: { readonly time: number }): boolean => time >= min && time <= max;
  const column = (time: number): number => Math.round((width * (time - min)) / (max - min)) + 0.5;
  const inView = steals.filter(isInView);
  const signs = [
    ...inView.map(({ time, thief, victim, likely }): PlacedSign => {
      const [sign, x] = [likely ? "guess" : "steal", column(time)] as const;
      return inView.length <= MOST_STEAL_LINES
        ? { sign, x, radius: 3, row: thief + 0.5, from: victim + 0.5 }
        : { sign, x, radius: 1.5, row: thief + LANE_GAP / 2 };
    }),
    ...notes.filter(isInView).map(({ kind, time, lane }): PlacedSign => {
      return { sign: kind, x: column(time), radius: 3.5, row: lane + (kind === "mark" ? 1 - LANE_GAP : 2 * LANE_GAP) };
    }),
  ];
  return [...new Map(signs.map((it) => [`${it.sign} ${it.x} ${it.row} ${it.from}`, it])).values()];
}

/** An SVG path: a dot, a ring, a cross or a triangle. It is always stroked. */
export function outlineOf(sign: Sign, x: number, y: number, r: number): { path: string; filled: boolean } {
  const circle = `M${x - r} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;
  const paths = {
    steal: circle,
    guess: circle,
    revoke: `M${x - r} ${y - r}l${2 * r} ${2 * r}m0 ${-2 * r}l${-2 * r} ${2 * r}`,
    mark: `M${x} ${y - r}l${r} ${2 * r}h${-2 * r}z`,
  };
  return { path: paths[sign], filled: sign === "steal" || sign === "mark" };
}

/** The graphs under the lanes. Each has the colour of its `name`. */
export const GRAPHS = [
  { name: "pool", heading: "Sparks in the pool", format: grouped },
  { name: "heap", heading: "Heap", format: size },
] as const;

/** What the timelines that are compared have in common: the longest time, the most lanes, and the top of each graph. */
export interface Scales {
  readonly endMs: number;
  readonly rows: number;
  readonly highest: Readonly<Record<(typeof GRAPHS)[number]["name"], number>>;
}
