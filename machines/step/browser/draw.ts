// A picture as SVG, laid out by dagre. A node's edges leave it in order, so a function lies to the left of its argument.
import { Graph, layout, type Point } from "@dagrejs/dagre";
import type { Picture, Vertex } from "../../shared/picture.ts";

const HEIGHT = 26;
const CHARACTER_WIDTH = 8.5;
const MARGIN = 12;
const STACK_WIDTH = 44;
const STACK_GAP = 50;

interface Box {
  readonly vertex: number;
  readonly width: number;
  readonly height: number;
  x: number;
  y: number;
}

function svg(name: string, attributes: Record<string, string | number>, ...children: (Element | string)[]): SVGElement {
  const made = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, String(value));
  made.append(...children);
  return made;
}

function caption({ form, label, binding }: Vertex): string {
  if (binding === ":=") return binding;
  if (form === "lambda") return `λ${label}`;
  if (form === "directed") return `@${label}`;
  if (form === "let") return `let ${label}`;
  return form === "char" ? `'${label}'` : form === "indirection" ? "∇" : label;
}

/** The root of the redex, and the spine from there down to the function. */
function redexOf({ vertices, redex }: Picture): Set<number> {
  const spine = new Set<number>();
  for (let index = redex; index !== undefined && !spine.has(index);) {
    spine.add(index);
    const { form, edges } = vertices[index]!;
    index = form === "apply" || form === "indirection" ? edges[0] : undefined;
  }
  return spine;
}

/** A name is drawn afresh wherever it is used. A number is drawn once, since sharing it is what an update achieves. */
const isName = ({ form, label }: Vertex): boolean => form === "atom" && !/^-?\d/.test(label);

function curve(points: readonly Point[]): string {
  const bends = points.slice(1, -1).map((point, index) => {
    const next = points[index + 2]!;
    const end = index === points.length - 3 ? next : { x: (point.x + next.x) / 2, y: (point.y + next.y) / 2 };
    return `Q${point.x} ${point.y} ${end.x} ${end.y}`;
  });
  return `M${points[0]!.x} ${points[0]!.y}${bends.join("")}`;
}

/** Begins a route at its own place along the foot of the box: `side` runs from -1, the left, to 1. */
function fromPort({ x, y, width }: Box, side: number, [, ...route]: readonly Point[]): Point[] {
  const port = { x: x + side * (width / 2 - 7), y: y + HEIGHT / 2 - 3 };
  return [port, { x: port.x + side * 5, y: port.y + 9 }, ...route];
}

/** From the lower side of a box, round its right, to the top. */
function loop({ x, y, width }: Box): string {
  return `M${x} ${y + HEIGHT / 2}c${width + 20} 36 ${width + 20} ${-HEIGHT - 36} 4 ${-HEIGHT}`;
}

export function draw(picture: Picture): SVGElement {
  const { vertices, stack = [] } = picture;
  const redex = redexOf(picture);
  const graph = new Graph({ multigraph: true });
  graph.setGraph({ nodesep: 16, ranksep: 26, edgesep: 12, marginx: MARGIN * 3, marginy: MARGIN * 2 });
  const boxes = new Map<string, Box>();
  const links: { readonly v: string; readonly w: string; readonly name: string; readonly side: number }[] = [];
  const marked = new Set<string>();

  /** Depth first, which is the order that dagre keeps within a rank. */
  function place(vertex: number, id: string): string {
    if (boxes.has(id)) return id;
    const { form, edges } = vertices[vertex]!;
    const width = Math.max(HEIGHT, caption(vertices[vertex]!).length * CHARACTER_WIDTH + 14);
    boxes.set(id, { vertex, width, height: HEIGHT, x: 0, y: 0 });
    graph.setNode(id, boxes.get(id));
    edges.forEach((target, position) => {
      const name = `${id}.${position}`;
      const w = place(
        target,
        isName(vertices[target]!) && target !== picture.redex && !stack.includes(target) ? name : `v${target}`,
      );
      links.push({ v: id, w, name, side: edges.length === 1 ? 0 : (2 * position) / (edges.length - 1) - 1 });
      if (w !== id) graph.setEdge(id, w, {}, name);
      if (redex.has(vertex) && redex.has(target) && position === 0 && form !== "data") marked.add(name).add(w);
    });
    return id;
  }
  const [, ...pointedAt] = [0, ...stack].map((vertex) => place(vertex, `v${vertex}`));
  if (picture.redex !== undefined) marked.add(place(picture.redex, `v${picture.redex}`));
  layout(graph, { disableOptimalOrderHeuristic: true });

  const edges = links.map((link) => {
    const from = boxes.get(link.v)!;
    const d = link.v === link.w ? loop(from) : curve(fromPort(from, link.side, graph.edge(link).points));
    return svg("path", { d, class: marked.has(link.name) ? "edge redex" : "edge" });
  });
  const nodes = [...boxes].map(([id, { vertex, x, y, width }]) => {
    const { form, name, edges } = vertices[vertex]!;
    const kinds = {
      redex: marked.has(id),
      root: vertex === picture.redex,
      shared: links.filter(({ w }) => w === id).length > (vertex === 0 ? 0 : 1),
    };
    const classes = ["node", form, ...Object.entries(kinds).flatMap(([kind, holds]) => (holds ? [kind] : []))];
    const isRound = form === "apply" || form === "directed" || form === "indirection";
    const named = name !== undefined && (edges.length > 0 || name !== vertices[vertex]!.label);
    return svg(
      "g",
      { class: classes.join(" "), transform: `translate(${x} ${y})` },
      svg("rect", { x: -width / 2, y: -HEIGHT / 2, width, height: HEIGHT, rx: isRound ? HEIGHT / 2 : 5 }),
      svg("text", {}, caption(vertices[vertex]!)),
      ...(named ? [svg("text", { class: "name", x: -width / 2 - 2, y: -HEIGHT / 2 - 3 }, name)] : []),
    );
  });

  // The stack grows downwards, as in the book, and each entry is numbered by its offset from the top.
  const slots = pointedAt.map((id, offset) => {
    const { x, y, width } = boxes.get(id)!;
    const level = MARGIN * 3 + (stack.length - 1 - offset) * HEIGHT;
    const [from, to] = [-STACK_GAP, x - width / 2];
    return svg(
      "g",
      { class: "slot" },
      svg("path", { class: "edge", d: `M${from} ${level}C${from + 40} ${level} ${to - 40} ${y} ${to} ${y}` }),
      svg("rect", { x: from - STACK_WIDTH, y: level - HEIGHT / 2, width: STACK_WIDTH, height: HEIGHT }),
      svg("text", { x: from - STACK_WIDTH / 2, y: level }, String(offset)),
    );
  });
  const heading = svg("text", { class: "heading", x: -STACK_GAP - STACK_WIDTH / 2, y: MARGIN }, "stack");

  const left = picture.stack ? STACK_GAP + STACK_WIDTH + MARGIN : 0;
  const width = graph.graph().width! + left;
  const height = Math.max(graph.graph().height!, MARGIN * 3 + stack.length * HEIGHT);
  const tip = svg("path", { d: "M0 0L7 3L0 6z" });
  const arrow = { id: "arrow", markerWidth: 7, markerHeight: 6, refX: 7, refY: 3, orient: "auto" };
  return svg(
    "svg",
    { width, height, viewBox: `${-left} 0 ${width} ${height}`, role: "img", "aria-label": "The graph" },
    svg("marker", { ...arrow, markerUnits: "userSpaceOnUse" }, tip),
    ...(picture.stack ? [heading, ...slots] : []),
    ...edges,
    ...nodes,
  );
}
