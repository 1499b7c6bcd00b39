// Figures and tables, as people read them. Also used inside the report pages.
import type { Origin } from "../../base/source.ts";

export function duration(ms: number): string {
  if (ms >= 1000) return `${(ms / 1000).toFixed(2)} s`;
  return `${ms.toFixed(ms >= 100 || ms === 0 ? 0 : ms >= 1 ? 1 : 2)} ms`;
}

export function size(bytes: number): string {
  const units = ["B", "KiB", "MiB", "GiB", "TiB"];
  const rank = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), units.length - 1);
  return `${(bytes / 1024 ** rank).toFixed(rank === 0 ? 0 : 1)} ${units[rank]}`;
}

export function grouped(count: number): string {
  return String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ",");
}

export function percent(fraction: number): string {
  return `${(Number.isFinite(fraction) ? 100 * fraction : 0).toFixed(0)}%`;
}

export function counted(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
}

export function place(origin: Origin | undefined): string {
  if (!origin) return "(no source)";
  const { path, line, column } = origin.span;
  return `${path}:${line}:${column} in ${origin.within}`;
}

/** The first `textColumns` columns line up on the left, and the rest on the right. */
export interface Table {
  readonly heading: readonly string[];
  readonly rows: readonly (readonly string[])[];
  readonly textColumns: number;
}

export function formatTable({ heading, rows, textColumns }: Table): string {
  const lines = [heading, ...rows];
  const widths = heading.map((_, column) => Math.max(...lines.map((cells) => cells[column]?.length ?? 0)));
  const pad = (cell: string, column: number): string =>
    column < textColumns ? cell.padEnd(widths[column]!) : cell.padStart(widths[column]!);
  return lines.map((cells) => `${cells.map(pad).join("  ").trimEnd()}\n`).join("");
}
