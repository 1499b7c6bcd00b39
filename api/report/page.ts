// One self-contained HTML page. Text gets in only through `markup`, which escapes whatever is not itself markup.
import { readFileSync } from "node:fs";
import { shippedFile } from "../../primitives/shipped.ts";
import type { Table } from "../measure/units.ts";

export const REPORT_VERSION = 1;

export class Markup {
  constructor(readonly text: string) {}
}

export type Content = Markup | string | number | undefined | false | readonly Content[];

function render(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (typeof content === "object") return content.map(render).join("");
  if (content === undefined || content === false) return "";
  return String(content).replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

export function markup(parts: TemplateStringsArray, ...contents: Content[]): Markup {
  return new Markup(parts.map((part, index) => part + render(contents[index])).join(""));
}

export function table({ heading, rows, textColumns }: Table): Markup {
  const side = (column: number): string => (column < textColumns ? "text" : "figure");
  const head = heading.map((cell, column) => markup`<th class="${side(column)}">${cell}</th>`);
  const body = rows.map(
    (row) => markup`<tr>${row.map((cell, column) => markup`<td class="${side(column)}">${cell}</td>`)}</tr>`,
  );
  return markup`<table><thead><tr>${head}</tr></thead><tbody>${body}</tbody></table>`;
}

export interface Page {
  readonly title: string;
  readonly body: Content;
  /** The name in `PAGES` of the build: its script and its style sheet are inlined. */
  readonly bundle: string;
  /** For the script, which finds it as JSON in the element `#data`. */
  readonly data: object;
}

export function page({ title, body, bundle, data }: Page): string {
  const shipped = (suffix: string): Markup => new Markup(readFileSync(shippedFile(`dist/${bundle}.${suffix}`), "utf8"));
  const json = new Markup(JSON.stringify({ version: REPORT_VERSION, ...data }).replaceAll("<", "\\u003c"));
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'">
<title>${title}</title>
<style>${shipped("css")}</style>
</head>
<body>
<main>${body}</main>
<script type="application/json" id="data">${json}</script>
<script>${shipped("js")}</script>
</body>
</html>
`.text;
}
