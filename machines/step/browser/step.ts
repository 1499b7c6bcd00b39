// The script of the page that `ariel step --report` saves: it moves through the steps, and shows one at a time.
import type { Step } from "../index.ts";
import { writePicture } from "../../shared/notation.ts";
import type { Picture } from "../../shared/picture.ts";
import { draw } from "./draw.ts";

const element = <Kind extends HTMLElement>(id: string): Kind => document.getElementById(id) as Kind;

const { steps, value } = JSON.parse(element("data").textContent!) as { steps: Step[]; value?: Picture };
const states: readonly Step[] = value ? [...steps, { rule: "value", picture: value }] : steps;
const last = states.length - 1;
const slider = element<HTMLInputElement>("slider");
let current = 0;

const rows = states.map(({ rule }, index) => {
  const row = element("rules").appendChild(document.createElement("button"));
  row.append(
    Object.assign(document.createElement("small"), { textContent: index < steps.length ? index + 1 : "" }),
    rule,
  );
  row.onclick = () => show(index);
  return row;
});

/** Scrolls the drawing alone, so that the buttons stay under the pointer. */
function centreRedex(frame: HTMLElement): void {
  const redex = frame.querySelector(".redex.root")?.getBoundingClientRect();
  const { left, top, width, height } = frame.getBoundingClientRect();
  if (redex) frame.scrollBy(redex.left - left - width / 2, redex.top - top - height / 2);
}

function show(wanted: number): void {
  rows[current]!.removeAttribute("aria-current");
  current = Math.max(0, Math.min(wanted, last));
  const row = rows[current]!;
  row.setAttribute("aria-current", "step");
  element("rules").scrollTop = row.offsetTop - element("rules").clientHeight / 2;

  const { rule, equation = "", picture } = states[current]!;
  const { term, shared, values } = writePicture(picture);
  const lines = [
    term,
    ...shared.map((definition, index) => `  ${index === 0 ? "where" : "     "} ${definition}`),
    ...(values?.length ? [`  basic ${values.join(" | ")}`] : []),
  ];
  slider.value = String(current);
  element("position").textContent = current < steps.length ? `step ${current + 1} of ${steps.length}` : "the value";
  element("rule").textContent = rule;
  element("equation").textContent = equation;
  element("text").textContent = lines.join("\n");
  element("drawing").replaceChildren(draw(picture));
  centreRedex(element("drawing"));
  for (const { id, target } of MOVES) element<HTMLButtonElement>(id).disabled = target() === current;
}

const MOVES = [
  { id: "first", key: "Home", target: () => 0 },
  { id: "back", key: "ArrowLeft", target: () => Math.max(current - 1, 0) },
  { id: "next", key: "ArrowRight", target: () => Math.min(current + 1, last) },
  { id: "last", key: "End", target: () => last },
];

if (states.length > 0) {
  for (const { id, target } of MOVES) element(id).onclick = () => show(target());
  document.onkeydown = (event) => {
    const move = MOVES.find(({ key }) => key === event.key);
    if (move === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    show(move.target());
  };
  slider.max = String(last);
  slider.oninput = () => show(slider.valueAsNumber);
  show(0);
}
