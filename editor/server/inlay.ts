// Inlay hints: a mark before each spark site, and each loop's verdict at the end of its line.
import type { InlayHint, Range } from "vscode-languageserver";
import type { Survey } from "./surveys.ts";
import type { Text } from "./text.ts";

export function inlayHints({ explanation, locate }: Survey, text: Text, { start, end }: Range): InlayHint[] {
  const hints = new Map<string, InlayHint>();
  const add = (offset: number, label: string, tooltip: string, side: Partial<InlayHint>): void => {
    const position = text.positionAt(offset);
    if (position.line < start.line || position.line > end.line) return;
    const earlier = hints.get(`${offset} ${label}`)?.tooltip;
    const joined = earlier === undefined || earlier === tooltip ? tooltip : `${earlier as string}\n${tooltip}`;
    hints.set(`${offset} ${label}`, { position, label, tooltip: joined, ...side });
  };
  for (const site of explanation.sites) {
    const span = locate(site.span);
    const { grade } = site;
    const label = grade === "certain" ? "spark" : `${grade} spark`;
    if (span)
      add(text.stretch(span).start, label, `While this runs, idle workers may take other work (${site.kind}).`, {
        paddingRight: true,
      });
  }
  for (const loop of explanation.loops) {
    const span = locate(loop.span);
    const { remedy } = loop;
    // Few editors show a tooltip, so the label says it all.
    const label = `${loop.parallel ? "parallel" : "sequential"}: ${loop.message} ${remedy}`.trim();
    if (span)
      add(
        text.line(span.line).end,
        label,
        `A loop in ${loop.within} (${loop.reason}). ${loop.message} ${remedy}`.trim(),
        { paddingLeft: true },
      );
  }
  return [...hints.values()].sort(({ position: a }, { position: b }) => a.line - b.line || a.character - b.character);
}
