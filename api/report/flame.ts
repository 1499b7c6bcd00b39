// The tree of calls as a flame graph, with the callers at the top. The page's script zooms it.
import { type Call, whereIs } from "../measure/costs.ts";
import { duration, percent } from "../measure/units.ts";
import { type Content, type Markup, markup } from "./markup.ts";

/** A narrower call could not be seen, even after zooming a few times. */
const LEAST_SHARE = 1 / 2000;

/** Warm, and the same for a name wherever it is. */
const hueOf = (name: string): number => [...name].reduce((hash, each) => (hash * 31 + each.codePointAt(0)!) % 53, 7);

export function flameGraph(root: Call): Markup {
  function draw({ callee, calls, totalMs }: Call, callerMs: number): Content {
    const name = callee === root.callee ? "all" : callee.name;
    const figures = `${duration(totalMs)}, ${percent(totalMs / root.totalMs)}`;
    const tip = [name, whereIs(callee), figures].filter(Boolean).join(" · ");
    const shown = [...calls.values()].filter((call) => call.totalMs >= root.totalMs * LEAST_SHARE);
    const inner = shown.sort((a, b) => b.totalMs - a.totalMs).map((call) => draw(call, totalMs));
    const style = `width:${((100 * totalMs) / callerMs).toFixed(3)}%;--hue:${hueOf(name)}`;
    const kind = callee.shipped ? "shipped" : "own";
    return markup`<div class="call" style="${style}"><button class="${kind}" title="${tip}">${name}</button><div>${inner}</div></div>`;
  }
  return markup`<div class="flame">${draw(root, root.totalMs)}</div>`;
}
