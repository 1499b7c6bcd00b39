// Speed-up against workers, a curve for each policy, with error bars.
import type uPlot from "uplot";
import type { Speedups } from "../data.ts";
import { axis, chart, colour } from "./chart.ts";

const CURVE_COLOURS = 8;
const BAR_CAP = 4;

export function drawSpeedups(parent: HTMLElement, { workers, curves, logarithmic }: Speedups): void {
  const strokes = curves.map(({ reference }, index) => colour(reference ? "quiet" : `curve${index % CURVE_COLOURS}`));
  const [fewest, most] = [workers[0]!, workers.at(-1)!];
  const highest = Math.max(...curves.flatMap(({ values }) => values));

  function drawErrorBars(plot: uPlot): void {
    const { ctx, bbox } = plot;
    const cap = BAR_CAP * devicePixelRatio;
    const y = (value: number): number =>
      Math.min(Math.max(plot.valToPos(value, "y", true), bbox.top), bbox.top + bbox.height);
    ctx.save();
    ctx.setLineDash([]);
    ctx.lineWidth = devicePixelRatio;
    curves.forEach(({ values, margins = [] }, index) => {
      if (!plot.series[index + 1]!.show) return;
      ctx.strokeStyle = strokes[index]!;
      ctx.beginPath();
      margins.forEach((margin, point) => {
        const x = plot.valToPos(workers[point]!, "x", true);
        const ends = [y(values[point]! - margin), y(values[point]! + margin)] as const;
        ctx.moveTo(x, ends[0]);
        ctx.lineTo(x, ends[1]);
        for (const end of ends) {
          ctx.moveTo(x - cap, end);
          ctx.lineTo(x + cap, end);
        }
      });
      ctx.stroke();
    });
    ctx.restore();
  }

  const doubling = { distr: 3, log: 2, range: [fewest, most] } satisfies uPlot.Scale;
  const figures = (_: uPlot, splits: number[]): string[] => splits.map(String);
  const ticks = { splits: () => [...workers], filter: (_: uPlot, splits: number[]) => splits, values: figures };
  chart(
    parent,
    {
      height: 360,
      padding: [12, 24, 0, 0],
      cursor: { drag: { x: false } },
      scales: {
        x: { time: false, ...(logarithmic ? doubling : { range: [fewest - 0.2, most + 0.2] }) },
        y: logarithmic ? { ...doubling } : { range: [0, 1.1 * highest] },
      },
      axes: [axis({ label: "workers", size: 30, ...ticks }), axis({ label: "speed-up", ...(logarithmic && ticks) })],
      series: [
        { label: "workers", value: (_, count) => count ?? "" },
        ...curves.map(({ name, reference }, index) => ({
          label: name,
          stroke: strokes[index],
          width: reference ? 1 : 2,
          dash: reference ? [6, 5] : undefined,
          points: { show: !reference, size: 7, fill: strokes[index] },
          value: (_: uPlot, value: number | null) => value?.toFixed(2) ?? "",
        })),
      ],
      hooks: { draw: [drawErrorBars] },
    },
    [[...workers], ...curves.map(({ values }) => [...values])],
  );
}
