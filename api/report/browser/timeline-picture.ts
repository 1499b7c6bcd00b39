// The part of a timeline that is in view, as an SVG file on white.
import { type State, STATE_NAMES } from "../../measure/trace.ts";
import { type Samples, type Sign, SIGN_NAMES, type Timeline } from "../data.ts";
import { type Content, markup } from "../markup.ts";
import {
  box,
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
  roundTicks,
  rule,
} from "../svg.ts";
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
import { colour } from "./page.ts";

const WIDTH = 900;
const GRAPH_HEIGHT = 56;

const filled = (state: State, content: Content): Content =>
  markup`<g fill="${state === "idle" ? INK.rule : colour(state)}" shape-rendering="crispEdges">${content}</g>`;
function drawSign(sign: Sign, x: number, y: number, radius: number): Content {
  const { path, filled: isFilled } = outlineOf(sign, x, Math.round(y), radius);
  return markup`<path class="${sign}" stroke="${INK.ink}" fill="${isFilled ? INK.ink : "none"}" d="${path}"/>`;
}
const leftOf = (y: number, text: string): Content => label(-8, y + FONT_SIZE / 3, text, "end");

function drawLanes(timeline: Timeline, view: View): Content {
  const row = laneHeight(timeline.lanes.length);
  const height = timeline.lanes.length * row;
  const ticks = roundTicks(view.min, view.max, 8).map((time) => {
    const x = (WIDTH * (time - view.min)) / (view.max - view.min);
    return [rule(x, 0, x, height + 4), label(x, height + LINE_HEIGHT, timeLabel(time), "middle")];
  });
  const lanes = timeline.lanes.map((lane, index) => {
    const blocks = blocksOf(lane, timeline.endMs, view, WIDTH, Math.round((1 - 2 * LANE_GAP) * row));
    const shapes = [...blocks].map(([state, some]) =>
      filled(
        state,
        some.map((block) => box(...block)),
      ),
    );
    return [leftOf((index + 0.5) * row, lane.name), moved(0, Math.round((index + LANE_GAP) * row), shapes)];
  });
  const steals = signsOf(timeline, view, WIDTH).map(({ sign, x, radius, row: to, from }) => [
    drawSign(sign, x, to * row, radius),
    from !== undefined &&
      markup`<path stroke="${INK.ink}" d="M${x} ${from * row}V${to * row + Math.sign(from - to) * radius}"/>`,
  ]);
  return [ticks, lanes, steals];
}

/** The outline of the greatest value in each column of pixels. */
function outline({ times, values }: Samples, endMs: number, { min, max }: View, highest: number): string {
  const timeAt = (x: number): number => min + ((max - min) * x) / WIDTH;
  let path = `M0 ${GRAPH_HEIGHT}`;
  for (let x = 0; x < WIDTH && timeAt(x) < endMs; x++) {
    const within = values.slice(Math.max(indexAt(times, timeAt(x)), 0), indexAt(times, timeAt(x + 1)) + 1);
    path += `V${pixels(GRAPH_HEIGHT * (1 - within.reduce((a, b) => Math.max(a, b), 0) / highest))}h1`;
  }
  return `${path}V${GRAPH_HEIGHT}`;
}

export function timelinePicture(timeline: Timeline, view: View, { highest }: Scales): string {
  const states = Object.entries(STATE_NAMES).map(([state, name]) => ({
    name,
    symbol: filled(state as State, box(-2, -5, 10, 10)),
  }));
  const shown = new Set(["steal", ...signsOf(timeline, view, WIDTH).map(({ sign }) => sign)] as Sign[]);
  const signs = [...shown].map((sign) => ({ name: SIGN_NAMES[sign], symbol: drawSign(sign, 4, 0, 3) }));
  const legend = key([...states, ...signs], WIDTH);
  const graphs = GRAPHS.map(({ name, heading: title, format }) => ({
    height: GRAPH_HEIGHT + 2 * LINE_HEIGHT,
    content: [
      label(0, FONT_SIZE, title),
      moved(0, LINE_HEIGHT + 4, [
        [0, highest[name]].map((value) => {
          const y = GRAPH_HEIGHT * (1 - value / highest[name]);
          return [rule(0, y, WIDTH, y), leftOf(y, format(value))];
        }),
        markup`<path stroke="${colour(name)}" fill="${colour(name)}" fill-opacity="0.2" d="${outline(timeline[name], timeline.endMs, view, highest[name])}"/>`,
      ]),
    ],
  }));
  const parts = [
    { height: 1.5 * LINE_HEIGHT, content: heading(0, LINE_HEIGHT, fitted(timeline.title, WIDTH)) },
    { height: legend.height + 5, content: legend.content },
    {
      height: timeline.lanes.length * laneHeight(timeline.lanes.length) + 1.5 * LINE_HEIGHT,
      content: drawLanes(timeline, view),
    },
    ...graphs,
  ];
  let height = 0;
  const content = parts.map((part) => moved(LABEL_WIDTH, (height += part.height) - part.height, part.content));
  return picture(timeline.title, { width: LABEL_WIDTH + WIDTH + 36, height, content }).text;
}
