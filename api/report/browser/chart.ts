// What the charts share: colours from the style sheet, the look of an axis, and following the page's width.
import uPlot from "uplot";

export function colour(name: string): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

export function axis(settings: uPlot.Axis): uPlot.Axis {
  const rule = { stroke: colour("rule"), width: 1 };
  const font = "12px system-ui, sans-serif";
  return { stroke: colour("quiet"), font, labelFont: font, grid: rule, ticks: { ...rule, size: 4 }, ...settings };
}

export function chart(parent: HTMLElement, options: Omit<uPlot.Options, "width">, data: uPlot.AlignedData): uPlot {
  const plot = new uPlot({ ...options, width: parent.clientWidth }, data, parent);
  addEventListener("resize", () => plot.setSize({ width: parent.clientWidth, height: options.height }));
  return plot;
}
