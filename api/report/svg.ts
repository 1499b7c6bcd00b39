// What every SVG picture shares. Colours are attributes, so that a saved picture needs no style sheet; each shape also
// has a class, by which a page in the dark gives it another.
import { type Content, type Markup, markup } from "./markup.ts";

export const INK = { ink: "#1c2330", quiet: "#667085", rule: "#e5e8ee", paper: "#ffffff" };
export const FONT_SIZE = 12;
export const LINE_HEIGHT = 18;
/** No text can be measured here, so this allows for a wide font. */
const CHARACTER_WIDTH = 0.58 * FONT_SIZE;
const KEY_SYMBOL_WIDTH = 28;
const KEY_GAP = 14;

export const pixels = (position: number): number => Math.round(position * 10) / 10;
export const widthOf = (text: string): number => [...text].length * CHARACTER_WIDTH;

/** XML cannot hold a control character, even escaped. */
export const printable = (text: string): string => text.replace(/[\p{Cc}\uFFFE\uFFFF]/gu, "\uFFFD");

/** Cut in the middle, as paths and policies differ most at their ends. */
export function fitted(text: string, width: number): string {
  const characters = [...text];
  const half = Math.max(1, Math.floor((width / CHARACTER_WIDTH - 1) / 2));
  return widthOf(text) <= width ? text : `${characters.slice(0, half).join("")}…${characters.slice(-half).join("")}`;
}

export function label(x: number, y: number, text: string, anchor: "start" | "middle" | "end" = "start"): Markup {
  return markup`<text x="${pixels(x)}" y="${pixels(y)}" text-anchor="${anchor}">${printable(text)}</text>`;
}

export function heading(x: number, y: number, text: string): Markup {
  return markup`<g class="heading" fill="${INK.ink}" font-weight="600">${label(x, y, text)}</g>`;
}

export function rule(x1: number, y1: number, x2: number, y2: number): Markup {
  return markup`<path class="rule" stroke="${INK.rule}" d="M${pixels(x1)} ${pixels(y1)}L${pixels(x2)} ${pixels(y2)}"/>`;
}

export function box(x: number, y: number, width: number, height: number): Markup {
  return markup`<rect x="${pixels(x)}" y="${pixels(y)}" width="${pixels(width)}" height="${pixels(height)}"/>`;
}

export function moved(x: number, y: number, content: Content): Markup {
  return markup`<g transform="translate(${pixels(x)} ${pixels(y)})">${content}</g>`;
}

/** Part of a picture, with its top left corner at the origin. */
export interface Drawing {
  readonly width: number;
  readonly height: number;
  readonly content: Content;
}

/** Names in rows, each after its symbol, which is drawn about the origin. */
export function key(entries: readonly { readonly name: string; readonly symbol: Content }[], width: number): Drawing {
  let [x, y] = [0, 0];
  const content = entries.map(({ name, symbol }) => {
    const text = fitted(name, width - KEY_SYMBOL_WIDTH);
    if (x > 0 && x + KEY_SYMBOL_WIDTH + widthOf(text) > width) [x, y] = [0, y + LINE_HEIGHT];
    const entry = [moved(KEY_SYMBOL_WIDTH / 2 - 2, 0, symbol), label(KEY_SYMBOL_WIDTH, FONT_SIZE / 3, text)];
    const placed = moved(x, y + LINE_HEIGHT / 2, markup`<g class="entry">${entry}</g>`);
    x += KEY_SYMBOL_WIDTH + widthOf(text) + KEY_GAP;
    return placed;
  });
  return { width, height: y + LINE_HEIGHT, content };
}

/** Round numbers from `low` to `high`, in at most about so many steps. */
export function roundTicks(low: number, high: number, steps: number): number[] {
  const rough = (high - low) / steps;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((multiple) => multiple * power >= rough * 0.999)!;
  const first = Math.ceil(low / step);
  const length = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length }, (_, index) => Number(((first + index) * step).toPrecision(12)));
}

export function picture(title: string, { width, height, content }: Drawing): Markup {
  return markup`<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img" aria-label="${printable(title)}" font-family="system-ui, Helvetica, Arial, sans-serif" font-size="${FONT_SIZE}" fill="${INK.quiet}"><rect class="paper" width="${width}" height="${height}" fill="${INK.paper}"/>${content}</svg>`;
}
