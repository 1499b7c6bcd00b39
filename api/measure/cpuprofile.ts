// One thread's samples in V8's format, which Chrome's tools and speedscope open.
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type { Samples } from "../../abi/places.ts";
import { type Call, charged, emptyTree, entryOf, type Source } from "./costs.ts";

/** Its clock is the script's own running time, so it has no gaps for collections. */
export function cpuProfile(source: Source, { stacks, taken }: Samples): object {
  const root = emptyTree();
  const leaves = stacks.map((stack) => charged(root, source.pathOf(stack), 0));
  const ticks = new Map<Call, Map<number, number>>();
  for (const { stack } of taken) {
    const byLine = entryOf(ticks, leaves[stack]!, () => new Map<number, number>());
    const line = source.originOf(stacks[stack]!.at(-1)!)?.span.line ?? 0;
    byLine.set(line, (byLine.get(line) ?? 0) + 1);
  }
  // The map grows as it is walked, so it comes to number the whole tree.
  const ids = new Map<Call, number>([[root, 1]]);
  const scripts = new Map<string, number>();
  const nodes: object[] = [];
  for (const [call, id] of ids) {
    const { name, span, shipped } = call.callee;
    const url = !span ? "" : shipped ? span.path : pathToFileURL(resolve(span.path)).href;
    const positionTicks = [...(ticks.get(call) ?? [])].map(([line, count]) => ({ line, ticks: count }));
    nodes.push({
      id,
      callFrame: {
        functionName: name,
        scriptId: String(entryOf(scripts, url, () => scripts.size)),
        url,
        lineNumber: (span?.line ?? 0) - 1,
        columnNumber: (span?.column ?? 0) - 1,
      },
      hitCount: positionTicks.reduce((sum, each) => sum + each.ticks, 0),
      children: [...call.calls.values()].map((child) => entryOf(ids, child, () => ids.size + 1)),
      positionTicks,
    });
  }
  // A delta is the time before its sample, and a reader gives each sample the time up to the next.
  const micros = taken.map(({ ms }) => Math.round(ms * 1000));
  return {
    nodes,
    startTime: 0,
    endTime: micros.reduce((sum, each) => sum + each, 0),
    samples: taken.map(({ stack }) => ids.get(leaves[stack]!)),
    timeDeltas: micros.map((_, index) => micros[index - 1] ?? 0),
  };
}
