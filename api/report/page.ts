// One self-contained HTML page.
import { readFileSync } from "node:fs";
import { shippedFile } from "../../primitives/shipped.ts";
import { type Content, Markup, markup } from "./markup.ts";

export const REPORT_VERSION = 1;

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
