// Pictures of a whole and its parts: live data over time, and the workers' time by its use.
import { type Division, usesOf } from "../measure/division.ts";
import type { HeapCensus } from "../measure/figures.ts";
import { duration, percent, size } from "../measure/units.ts";
import { CHART_WIDTH, COLOURS } from "./chart.ts";
import { type Content, type Markup, markup } from "./markup.ts";
import { box, type Drawing, FONT_SIZE, heading, key, label, LINE_HEIGHT, moved } from "./svg.ts";
import { picture, pixels, printable, roundTicks, rule } from "./svg.ts";

const PLOT = { left: 70, right: CHART_WIDTH - 18, top: 34, bottom: 254 };
const OTHERS = { name: "all others", colour: "#98a2b3" };
/** In the order of `USES`, and as the timeline colours the states. */
const USE_COLOURS = ["#3a9d78", "#d9622b", "#3d6fd1", "#7b5cd6", "#f2b134", "#b04a8f", "#98a2b3"];

interface Band {
  readonly name: string;
  readonly colour: string;
  readonly tip: string;
  readonly shape: Content;
}

function banded(title: string, bands: readonly Band[], axes: Content, left: number, keyTop: number): Markup {
  const painted = (colour: string, content: Content): Markup =>
    markup`<g class="series" fill="${colour}">${content}</g>`;
  const entries = bands.map(({ name, colour }) => ({ name, symbol: painted(colour, box(-2, -5, 10, 10)) }));
  const legend = key(entries, PLOT.right - left);
  const shapes = bands.map(({ colour, tip, shape }) =>
    painted(colour, [markup`<title>${printable(tip)}</title>`, shape]),
  );
  const drawing: Drawing = {
    width: CHART_WIDTH,
    height: keyTop + legend.height + 2 * LINE_HEIGHT,
    content: [heading(left, LINE_HEIGHT, title), axes, shapes, moved(left, keyTop, legend.content)],
  };
  return markup`<figure>${picture(title, drawing)}<button class="save">Save as SVG</button></figure>`;
}

/** The largest band lies lowest. */
export function heapFigure(title: string, heap: readonly HeapCensus[], by: "byConstructor" | "byFunction"): Markup {
  const peaks = new Map<string, number>();
  for (const census of heap)
    for (const [name, bytes] of Object.entries(census[by])) peaks.set(name, Math.max(peaks.get(name) ?? 0, bytes));
  const names = [...peaks.keys()].sort((a, b) => peaks.get(b)! - peaks.get(a)!);
  const groups = names.slice(0, COLOURS.length).map((name, rank) => ({ name, colour: COLOURS[rank]!, upTo: rank + 1 }));
  if (names.length > groups.length) groups.push({ ...OTHERS, upTo: names.length });
  const censuses = heap.map((census) => new Map(Object.entries(census[by])));
  const heights = (upTo: number): number[] =>
    censuses.map((census) => names.slice(0, upTo).reduce((sum, name) => sum + (census.get(name) ?? 0), 0));

  const [most, endMs] = [Math.max(...heights(names.length), 1), heap.at(-1)!.ms];
  const unit = 1024 ** Math.floor(Math.log2(most) / 10);
  const x = (ms: number): number => PLOT.left + ((PLOT.right - PLOT.left) * ms) / endMs;
  const y = (bytes: number): number => PLOT.bottom - ((PLOT.bottom - PLOT.top) * bytes) / most;
  const edge = (upTo: number): string[] =>
    heights(upTo).map((bytes, at) => `${pixels(x(heap[at]!.ms))} ${pixels(y(bytes))}`);
  const bands = groups.map(({ name, colour, upTo }, rank) => ({
    name,
    colour,
    tip: peaks.has(name) ? `${name}: at most ${size(peaks.get(name)!)}` : name,
    shape: markup`<path d="M${PLOT.left} ${PLOT.bottom}L${[...edge(upTo), ...edge(rank).reverse()].join("L")}z"/>`,
  }));
  const axes = [
    roundTicks(0, most / unit, 5).map((tick) => [
      rule(PLOT.left, y(tick * unit), PLOT.right, y(tick * unit)),
      label(PLOT.left - 6, y(tick * unit) + FONT_SIZE / 3, size(tick * unit).replace(".0", ""), "end"),
    ]),
    roundTicks(0, endMs, 6).map((ms) => label(x(ms), PLOT.bottom + LINE_HEIGHT, String(ms), "middle")),
    label((PLOT.left + PLOT.right) / 2, PLOT.bottom + 2 * LINE_HEIGHT, "ms of running, less collections", "middle"),
  ];
  return banded(title, bands, axes, PLOT.left, PLOT.bottom + 2.6 * LINE_HEIGHT);
}

export function divisionFigure(division: Division): Markup {
  const [left, height] = [0, 40];
  let start = left;
  const bands = usesOf(division).map(({ name, ms, share }, index) => {
    const width = share * (PLOT.right - left);
    const shape = box(start, PLOT.top, width, height);
    start += width;
    return { name: `${name} ${percent(share)}`, colour: USE_COLOURS[index]!, tip: `${name}: ${duration(ms)}`, shape };
  });
  return banded("The workers' time", bands, [], left, PLOT.top + height + LINE_HEIGHT / 2);
}
