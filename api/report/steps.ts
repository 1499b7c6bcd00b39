// The page of `ariel step --report`. Its script, in machines/step/browser/, draws the steps.
import { formatDiagnostic } from "../../base/diagnostics.ts";
import type { Ending, Step } from "../../machines/step/index.ts";
import { markup } from "./markup.ts";
import { page } from "./page.ts";

/** It keeps a page to about ten megabytes. */
const MAX_VERTICES = 200_000;

/** The first steps of a reduction, as many as a page can hold. */
export class Recording {
  readonly steps: Step[] = [];
  taken = 0;
  private vertices = 0;

  add(step: Step): void {
    this.taken++;
    this.vertices += step.picture.vertices.length;
    if (this.vertices <= MAX_VERTICES) this.steps.push(step);
  }
}

export function stepsPage(
  subject: string,
  machine: string,
  source: string | undefined,
  { steps, taken }: Recording,
  ending: Ending,
): string {
  const notices = [
    steps.length < taken && `This page holds the first ${steps.length} of the ${taken} steps.`,
    ending.kind === "limit" && `The reduction was stopped after ${taken} steps. --limit allows more.`,
  ];
  const body = markup`
<h1>${subject} <span>on ${machine}</span></h1>
${notices.map((notice) => notice && markup`<p class="notice">${notice}</p>`)}
${ending.kind === "error" && markup`<pre class="notice error">${formatDiagnostic(ending.error)}</pre>`}
<nav>
<button id="first" title="Home">First</button><button id="back" title="Left arrow">Back</button>
<button id="next" title="Right arrow">Next</button><button id="last" title="End">Last</button>
<input id="slider" type="range" min="0" value="0" aria-label="Step"><output id="position"></output>
</nav>
<div class="panes">
<section id="rules" aria-label="Steps"></section>
<section id="state">
<h2><code id="rule"></code> <code id="equation"></code></h2>
<pre id="text"></pre>
<div id="drawing"></div>
<p>The redex is yellow, and stands in braces. A blue ring marks a shared node, and ∇ an indirection.
The arrow keys step.</p>
</section>
</div>
${source !== undefined && markup`<section><pre id="source">${source}</pre></section>`}`;
  const value = ending.kind === "value" ? ending.picture : undefined;
  return page({ title: `${subject} on ${machine}`, body, bundle: "step", data: { steps, value } });
}
