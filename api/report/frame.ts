// What the report pages of `run`, `bench` and `profile` have in common.
import type { Built } from "../build.ts";
import type { ReportData } from "./data.ts";
import { type Content, type Markup, markup } from "./markup.ts";
import { page } from "./page.ts";

export interface Subject {
  readonly title: string;
  readonly built: Built;
}

/** Headline figures, by their labels. */
export type Figures = Readonly<Record<string, string>>;

export function tiles(figures: Figures): Markup {
  return markup`<dl>${Object.entries(figures).map(([label, value]) => markup`<div><dt>${label}</dt><dd>${value}</dd></div>`)}</dl>`;
}

export function report(command: string, title: string, figures: Figures, body: Content, data: ReportData = {}): string {
  const header = markup`<header><h1><span>ariel ${command}</span> ${title}</h1>${tiles(figures)}</header>`;
  return page({ title: `ariel ${command} ${title}`, body: [header, body], bundle: "report", data });
}
