// A picture is a snapshot of what a machine can reach: plain data, from which both text and drawings are made.
import { showNumber } from "../../primitives/numerals.ts";
import { Node, type Environment, type Term } from "./graph.ts";

/** A `let` has a part for each name in its label, and then its body. The label of a `directed` application is its string. */
export type Form = "atom" | "char" | "apply" | "directed" | "data" | "lambda" | "let" | "indirection";

export interface Sketch {
  readonly form: Form;
  readonly label: string;
  readonly parts: readonly Drawable[];
}

/** A term under an environment. Each one is a vertex of its own, even where the term's parts are physically shared. */
interface Instance {
  readonly term: Term;
  readonly env: Environment;
}

export type Drawable = Node | Sketch | Instance;

/** The state of a machine that is about to take a step. */
export interface Scene {
  /** Absent where it is the graph that the run began with. */
  readonly root?: Drawable;
  readonly redex?: Drawable | Term;
  /** The top first. */
  readonly stack?: readonly Node[];
  readonly values?: readonly Node[];
  /** What to draw for a node whose contents the machine has taken out. */
  readonly shown?: ReadonlyMap<Node, Drawable>;
  /** The names of the locations in a store. */
  readonly locations?: WeakMap<Node, string>;
}

export interface Vertex {
  readonly form: Form;
  readonly label: string;
  /** Indices of vertices. */
  readonly edges: readonly number[];
  /** The global or the location that it stands for. */
  readonly name?: string;
  /** Present for a location, which is always written by name. `:=` marks one that is being evaluated. */
  readonly binding?: "=" | ":=";
}

/** The first vertex is the root. */
export interface Picture {
  readonly vertices: readonly Vertex[];
  readonly redex?: number;
  readonly stack?: readonly number[];
  readonly values?: readonly number[];
}

const ELLIPSIS = "…";
const MAX_VERTICES = 400;
const MAX_STACK_SHOWN = 12;

/** Without the module that a global is from, and without the mark that makes a local name unique. */
export function plainName(name: string): string {
  return name.replace(/^[\w/.-]+\.(?=.)/, "").replace(/#\w*/g, "");
}

export function subscripted(name: string, index: number): string {
  return plainName(name) + String(index).replace(/\d/g, (digit) => "₀₁₂₃₄₅₆₇₈₉"[Number(digit)]!);
}

export const atom = (name: string): Sketch => ({ form: "atom", label: plainName(name), parts: [] });

export const termScene = (term: Term, redex?: Term): Scene => ({ root: { term, env: undefined }, redex });

/** A variable that the environment binds is its node, and a constant is its own. */
function instance(term: Term, env: Environment): Drawable {
  if (term.kind === "var")
    for (let scope = env; scope; scope = scope.outer) if (scope.name === term.name) return scope.node;
  return { term, env };
}

function sketchTerm({ term, env }: Instance): Sketch {
  const parts = (...terms: Term[]): Drawable[] => terms.map((part) => instance(part, env));
  switch (term.kind) {
    case "var": {
      const value = instance(term, env);
      return value instanceof Node ? { form: "indirection", label: "", parts: [value] } : atom(term.name);
    }
    case "global":
      return atom(term.name);
    case "constant":
      return sketchNode(term.node);
    case "construct":
      return { form: "data", label: term.con.name, parts: parts(...term.args) };
    case "apply":
      return { form: "apply", label: "@", parts: parts(term.fn, term.arg) };
    case "lambda":
      return { form: "lambda", label: plainName(term.param), parts: parts(term.body) };
    case "let": {
      const label = term.bindings.map(({ name }) => plainName(name)).join(" ");
      return { form: "let", label, parts: parts(...term.bindings.map(({ value }) => value), term.body) };
    }
  }
}

function sketchNode({ cell, name }: Node): Sketch {
  switch (cell.kind) {
    case "number":
      return { form: "atom", label: showNumber(cell.value), parts: [] };
    case "char":
      return { form: "char", label: JSON.stringify(String.fromCodePoint(cell.value)).slice(1, -1), parts: [] };
    case "data":
      return { form: "data", label: cell.con.name, parts: cell.fields };
    case "function":
      return { form: "atom", label: cell.name, parts: [] };
    case "combinator": {
      if (cell.annotation === undefined) return atom(cell.name);
      const { directors, fn, arg } = cell.annotation;
      return { form: "directed", label: directors, parts: [fn, arg] };
    }
    case "compiled":
      return atom(cell.name);
    case "apply":
      return { form: "apply", label: "@", parts: [cell.fn, cell.arg] };
    case "call":
      if (cell.args.length === 0) return { form: "indirection", label: "", parts: [cell.fn] };
      return { form: "apply", label: cell.partial ? "!@" : "@", parts: [cell.fn, ...cell.args] };
    case "closure":
      return name !== undefined && cell.env === undefined ? atom(name) : sketchTerm(cell);
    case "indirection":
      return { form: "indirection", label: "", parts: [cell.target] };
    case "hole":
      return atom("HOLE");
  }
}

/** Breadth first, so that what is left out of a large graph is what lies furthest from the root and the redex. */
export function takePicture(root: Drawable, scene: Scene = {}, limit = MAX_VERTICES): Picture {
  const places = new Map<Drawable, number>();
  const placeOf = (item: Drawable): number => places.get(item) ?? places.set(item, places.size).get(item)!;
  placeOf(scene.root ?? root);
  let redex = scene.redex === undefined || "kind" in scene.redex ? undefined : placeOf(scene.redex);
  const stack = scene.stack?.slice(0, MAX_STACK_SHOWN).map(placeOf);
  const values = scene.values?.slice(0, MAX_STACK_SHOWN).map(placeOf);

  const vertices: Vertex[] = [];
  for (const item of places.keys()) {
    if ("term" in item && item.term === scene.redex) redex ??= vertices.length;
    const replacement = item instanceof Node ? scene.shown?.get(item) : undefined;
    const sketch: Sketch = replacement
      ? { form: "indirection", label: "", parts: [replacement] }
      : item instanceof Node
        ? sketchNode(item)
        : "term" in item
          ? sketchTerm(item)
          : item;
    const { form, label, parts } = places.size > limit && sketch.parts.length > 0 ? atom(ELLIPSIS) : sketch;
    const location = item instanceof Node ? scene.locations?.get(item) : undefined;
    const name = item instanceof Node && item.name !== undefined ? plainName(item.name) : location;
    const binding = location === undefined ? undefined : replacement ? ":=" : "=";
    vertices.push({ form, label, edges: parts.map(placeOf), name, binding });
  }
  return { vertices, redex, stack, values };
}
