// Charts of lines or bars with error bars, as SVG: the same picture goes in a page and in a file.
import { type Content, type Markup, markup } from "./markup.ts";
import {
  box,
  type Drawing,
  fitted,
  FONT_SIZE,
  heading,
  INK,
  key,
  label,
  LINE_HEIGHT,
  moved,
  picture,
  pixels,
  printable,
  roundTicks,
  rule,
  widthOf,
} from "./svg.ts";

export interface Series {
  readonly name: string;
  /** One for each point of the x axis, or undefined where there is none. */
  readonly values: readonly (number | undefined)[];
  readonly margins?: readonly (number | undefined)[];
  /** A dashed line to compare with: a `bound` is grey, and a `level` is a result that does not vary along the axis. */
  readonly reference?: "bound" | "level";
}

export interface Chart {
  readonly title: string;
  /** Rising numbers give a line for each series, and names a group of bars. */
  readonly x: { readonly label: string } & (
    { readonly numbers: readonly number[] } | { readonly names: readonly string[] }
  );
  readonly y: { readonly label: string; readonly logarithmic?: 2 | 10 | undefined };
  /** The references come last. */
  readonly series: readonly Series[];
  /** Small print, for what a reader of the picture alone must know. */
  readonly notes?: readonly string[];
}

export const CHART_WIDTH = 540;
const PLOT = { left: 58, right: CHART_WIDTH - 18, top: 34, bottom: 274 };
export const COLOURS = ["#3d6fd1", "#3a9d78", "#d9622b", "#b04a8f", "#c99700", "#2aa3b8", "#7b5cd6", "#8a6a4f"];
/** Their number is prime to that of the colours, and they tell lines apart in black and white. */
const MARKERS = [
  "M-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0",
  "M-3-3h6v6h-6z",
  "M0-4l4 7h-8z",
  "M0-4l4 4l-4 4l-4-4z",
  "M0 4l4-7h-8z",
];
const WIDEST_BAR = 56;
const LONGEST_NAME = 110;

interface Axis {
  readonly ticks: readonly number[];
  /** A value that is off the axis is put at its end. */
  at(value: number): number;
}

function axis(ticks: readonly number[], logarithmic: boolean, from: number, to: number): Axis {
  const scale = logarithmic ? Math.log : (value: number): number => value;
  const [low, high] = [ticks[0]!, ticks.at(-1)!];
  const share = (value: number): number =>
    low === high ? 0.5 : (scale(Math.min(Math.max(value, low), high)) - scale(low)) / (scale(high) - scale(low));
  return { ticks, at: (value) => from + (to - from) * share(value) };
}

/** Numbers that grow by factors are spaced by their logarithms. */
export function growsByFactors(numbers: readonly number[]): boolean {
  const gaps = numbers.slice(1).map((number, index) => number - numbers[index]!);
  return numbers[0]! > 0 && gaps.length > 1 && gaps.at(-1)! > 3 * gaps[0]!;
}

/** The fewest that span the range. */
function logarithmicTicks(least: number, most: number, wanted: 2 | 10): number[] {
  const base = least < 1 / 8 || most / least > 1024 ? 10 : wanted;
  const multiples = base === 10 && most / least <= 1000 ? [1, 2, 5] : [1];
  const ticks: number[] = [];
  for (let power = Math.floor(Math.log(least) / Math.log(base)) - 1; !(ticks.at(-1)! > most); power++) {
    ticks.push(...multiples.map((multiple) => Number((multiple * base ** power).toPrecision(12))));
  }
  const first = ticks.findLastIndex((tick) => tick <= least);
  return ticks.slice(first, 1 + ticks.findIndex((tick, index) => index > first && tick >= most));
}

function verticalAxis({ series, y }: Chart): Axis {
  const known = series
    .flatMap(({ values }) => values)
    .filter((value): value is number => Number.isFinite(value) && value! > 0);
  const [least, most] =
    known.length > 0 ? [known.reduce((a, b) => Math.min(a, b)), known.reduce((a, b) => Math.max(a, b))] : [1, 1];
  if (y.logarithmic) return axis(logarithmicTicks(least, most, y.logarithmic), true, PLOT.bottom, PLOT.top);
  // A wild error bar is cut off, so that it does not flatten everything else.
  const reach = series.flatMap(({ values, margins }) => values.map((value = 0, at) => value + (margins?.[at] ?? 0)));
  const top = Math.min(
    reach.filter(Number.isFinite).reduce((a, b) => Math.max(a, b), most),
    1.5 * most,
  );
  const ticks = roundTicks(0, top, 6);
  if (ticks.at(-1)! < top) ticks.push(Number((ticks.at(-1)! + ticks[1]!).toPrecision(12)));
  return axis(ticks, false, PLOT.bottom, PLOT.top);
}

/** How the points are laid out across the chart. */
interface Across {
  readonly names: readonly string[];
  readonly centres: readonly number[];
  /** That of one bar, if these are bars. */
  readonly barWidth?: number;
}

function across({ x, series }: Chart): Across {
  if ("numbers" in x) {
    const { at } = axis(x.numbers, growsByFactors(x.numbers), PLOT.left + 16, PLOT.right - 16);
    return { names: x.numbers.map(String), centres: x.numbers.map(at) };
  }
  const group = (PLOT.right - PLOT.left) / x.names.length;
  return {
    names: x.names,
    centres: x.names.map((_, index) => PLOT.left + (index + 0.5) * group),
    barWidth: Math.min((0.8 * group) / series.length, WIDEST_BAR),
  };
}

/** Names that would overlap are slanted, and numbers are thinned out. */
function pointLabels({ names, centres, barWidth }: Across): Omit<Drawing, "width"> {
  const widest = Math.max(...names.map(widthOf));
  if (barWidth !== undefined && widest > (PLOT.right - PLOT.left) / names.length) {
    const slanted = (name: string): Markup =>
      markup`<g transform="rotate(-45)">${label(0, 0, fitted(name, LONGEST_NAME), "end")}</g>`;
    const content = names.map((name, index) =>
      moved(centres[index]! + FONT_SIZE / 3, PLOT.bottom + FONT_SIZE, slanted(name)),
    );
    return { height: FONT_SIZE + Math.min(widest, LONGEST_NAME) * Math.SQRT1_2, content };
  }
  let free = -Infinity;
  const content = names.map((name, index) => {
    const [centre, half] = [centres[index]!, widthOf(name) / 2];
    if (barWidth === undefined && centre - half < free) return undefined;
    free = centre + half + FONT_SIZE / 2;
    return label(centre, PLOT.bottom + LINE_HEIGHT, name, "middle");
  });
  return { height: LINE_HEIGHT, content };
}

/** An end that is off the axis has no cap. */
function errorBar(x: number, low: number, high: number, { ticks, at }: Axis): Markup {
  const caps = [low, high]
    .filter((end) => end >= ticks[0]! && end <= ticks.at(-1)!)
    .map((end) => `M${pixels(x - 3)} ${pixels(at(end))}h6`);
  return markup`<path class="margin" fill="none" d="M${pixels(x)} ${pixels(at(low))}V${pixels(at(high))}${caps}"/>`;
}

function drawSeries(
  chart: Chart,
  index: number,
  { names, centres, barWidth }: Across,
  vertical: Axis,
): { plot: Content; symbol: Content } {
  const { name, values, margins, reference } = chart.series[index]!;
  const colour = reference === "bound" ? INK.quiet : COLOURS[index % COLOURS.length]!;
  const coloured = (content: Content): Markup =>
    markup`<g class="series" fill="${colour}" stroke="${colour}">${content}</g>`;
  const line = (path: string): Markup =>
    markup`<path fill="none" stroke-width="${reference ? 1.25 : 2}" stroke-dasharray="${reference ? "6 5" : "none"}" d="${path}"/>`;
  const marker = !reference && markup`<path d="${MARKERS[index % MARKERS.length]}"/>`;
  // Lines with error bars stand a little apart, so that no bar hides another.
  const abreast = chart.series.filter((series) => !series.reference).length;
  const step = barWidth ?? (margins?.some(Boolean) ? Math.min(4, 24 / abreast) : 0);
  const offset = reference ? 0 : step * (index - (abreast - 1) / 2);
  const points = values.flatMap((value, point) => {
    if (value === undefined || !Number.isFinite(value)) return [];
    const [x, y, margin] = [centres[point]! + offset, vertical.at(value), margins?.[point] ?? 0];
    const bar = margin > 0 && errorBar(x, value - margin, value + margin, vertical);
    const shape =
      barWidth === undefined
        ? [bar, moved(x, y, marker)]
        : [
            box(x - 0.42 * barWidth, y, 0.84 * barWidth, PLOT.bottom - y),
            markup`<g class="over" stroke="${INK.ink}">${bar}</g>`,
          ];
    const figure = `${Number(value.toPrecision(3))}${margin > 0 ? ` ± ${Number(margin.toPrecision(2))}` : ""}`;
    const tip = printable(`${name}, ${`${chart.x.label} ${names[point]}`.trim()}: ${figure}`);
    return [{ position: `${pixels(x)} ${pixels(y)}`, shape: markup`<g><title>${tip}</title>${shape}</g>` }];
  });
  const shapes = points.map(({ shape }) => shape);
  if (barWidth !== undefined) return { plot: coloured(shapes), symbol: coloured(box(-2, -5, 10, 10)) };
  const path = points.map(({ position }, point) => `${point === 0 ? "M" : "L"}${position}`).join("");
  return { plot: coloured([line(path), shapes]), symbol: coloured([line("M-10 0h20"), marker]) };
}

export function drawChart(chart: Chart): Drawing {
  const [horizontal, vertical] = [across(chart), verticalAxis(chart)];
  const series = chart.series.map(({ name }, index) => ({ name, ...drawSeries(chart, index, horizontal, vertical) }));
  const room = PLOT.right - PLOT.left;
  const legend = key(series, room);
  const labels = pointLabels(horizontal);
  const legendTop = PLOT.bottom + labels.height + (chart.x.label ? 1.6 : 0.6) * LINE_HEIGHT;
  const notesTop = legendTop + legend.height;
  const notes = (chart.notes ?? []).map((note, line) =>
    label(PLOT.left, notesTop + (line + 1) * (FONT_SIZE + 2), fitted(note, 1.3 * room)),
  );
  const content = [
    heading(PLOT.left, LINE_HEIGHT, fitted(chart.title, room)),
    vertical.ticks.map((tick) => {
      const y = vertical.at(tick);
      return [rule(PLOT.left, y, PLOT.right, y), label(PLOT.left - 6, y + FONT_SIZE / 3, String(tick), "end")];
    }),
    markup`<g transform="rotate(-90)">${label(-(PLOT.top + PLOT.bottom) / 2, FONT_SIZE + 2, chart.y.label, "middle")}</g>`,
    labels.content,
    label(PLOT.left + room / 2, PLOT.bottom + 2 * LINE_HEIGHT, chart.x.label, "middle"),
    series.map(({ plot }) => plot),
    moved(PLOT.left, legendTop, legend.content),
    markup`<g font-size="${FONT_SIZE - 2}">${notes}</g>`,
  ];
  return { width: CHART_WIDTH, height: Math.ceil(notesTop + notes.length * (FONT_SIZE + 2) + 10), content };
}

/** For a page, whose script makes the button work. */
export function figure(chart: Chart): Markup {
  return markup`<figure>${picture(chart.title, drawChart(chart))}<button class="save">Save as SVG</button></figure>`;
}

/** The text of an SVG file that holds the charts, two abreast. */
export function chartFile(title: string, charts: readonly Chart[]): string {
  const drawings = charts.map(drawChart);
  const abreast = Math.min(drawings.length, 2);
  const content: Content[] = [];
  let height = 0;
  for (let first = 0; first < drawings.length; first += abreast) {
    const row = drawings.slice(first, first + abreast);
    content.push(row.map((drawing, column) => moved(column * CHART_WIDTH, height, drawing.content)));
    height += Math.max(...row.map((drawing) => drawing.height));
  }
  return `${picture(title, { width: abreast * CHART_WIDTH, height, content }).text}\n`;
}
