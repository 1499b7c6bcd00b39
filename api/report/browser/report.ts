// The script of a report page: draws its timelines, and makes its controls work.
import type { ReportData } from "../data.ts";
import { saveSvg } from "./page.ts";
import { drawTimelines } from "./timeline.ts";

const { timelines = [] } = JSON.parse(document.getElementById("data")!.textContent) as ReportData;

for (const figure of Array.from(document.querySelectorAll("figure"))) {
  const svg = figure.querySelector("svg")!;
  const text = new XMLSerializer().serializeToString(svg);
  figure.querySelector(".save")?.addEventListener("click", () => saveSvg(svg.ariaLabel ?? "chart", text));
  // Pointing at a name in the key picks out its series.
  const series = Array.from(svg.querySelectorAll(":scope > .series"));
  const pick = (chosen?: number): void =>
    series.forEach((it, index) => it.classList.toggle("faded", index !== (chosen ?? index)));
  svg.querySelectorAll(".entry").forEach((entry, index) => {
    entry.addEventListener("mouseenter", () => pick(index));
    entry.addEventListener("mouseleave", () => pick());
  });
}

// A call of the flame graph that is clicked takes the whole width, as do its callers.
document.querySelector(".flame")?.addEventListener("click", ({ target }) => {
  if (!(target instanceof HTMLButtonElement)) return;
  for (const call of Array.from(document.querySelectorAll(".call")))
    call.classList.toggle("zoomed", call.contains(target));
});

/** Each side of a comparison shows the template of the run that is chosen there. */
function showChosen(): void {
  for (const select of Array.from(document.querySelectorAll<HTMLSelectElement>(".side select"))) {
    const template = document.getElementById(`run${select.value}`) as HTMLTemplateElement;
    select.nextElementSibling!.replaceChildren(template.content.cloneNode(true));
  }
  drawTimelines(timelines);
}

document.querySelector(".sides")?.addEventListener("change", showChosen);
showChosen();
