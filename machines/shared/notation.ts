// A picture as text. It reads like Miranda; the redex stands in braces; and a node with several owners is written once,
// after `where`, under the name of its global or a number such as `@1`. Indirections are looked through.
import type { Supercombinator } from "./lifting.ts";
import { plainName, takePicture, type Drawable, type Picture, type Vertex } from "./picture.ts";

export interface Text {
  readonly term: string;
  /** The shared nodes, each as `name = term`. */
  readonly shared: readonly string[];
  readonly stack?: readonly string[];
  readonly values?: readonly string[];
}

const INFIX = new Set(["+", "-", "*", "/", "^", "=", "~=", "<", "<=", ">", ">=", "div", "mod", ":"]);

/** How tightly a piece of text holds together. */
const enum Binding {
  Open,
  Infix,
  Application,
  Closed,
}

type Piece = readonly [text: string, binding: Binding];

const bracketed = ([text, binding]: Piece, needed: Binding): string => (binding < needed ? `(${text})` : text);

const isTransparent = ({ form, binding }: Vertex): boolean => form === "indirection" && binding === undefined;

export function writePicture(picture: Picture): Text {
  const { vertices } = picture;
  const through = (start: number): number => {
    let index = start;
    // The bound ends a cycle of indirections.
    for (let hops = 0; isTransparent(vertices[index]!) && hops < vertices.length; hops++) {
      index = vertices[index]!.edges[0]!;
    }
    return index;
  };
  const redex = picture.redex === undefined ? undefined : through(picture.redex);

  const owners = new Map<number, number>();
  const globals = new Map<number, string>();
  for (const pending = [0, ...(picture.stack ?? [])]; pending.length > 0;) {
    const reference = pending.pop()!;
    const index = through(reference);
    const name = vertices[index]!.binding
      ? vertices[index]!.name
      : (vertices[reference]!.name ?? vertices[index]!.name);
    if (name !== undefined) globals.set(index, name);
    owners.set(index, (owners.get(index) ?? 0) + 1);
    if (owners.get(index) === 1) pending.push(...vertices[index]!.edges);
  }
  const isShared = (index: number): boolean =>
    vertices[index]!.binding !== undefined || (vertices[index]!.edges.length > 0 && (owners.get(index) ?? 0) > 1);
  /** It can be merged into the notation of its owner. */
  const isPlain = (index: number): boolean => !isShared(index) && index !== redex;

  const names = new Map<number, string>();
  let numbered = 0;

  function reference(edge: number): Piece {
    const index = through(edge);
    if (!isShared(index)) return contents(index);
    if (!names.has(index)) names.set(index, globals.get(index) ?? `@${++numbered}`);
    return [names.get(index)!, Binding.Closed];
  }

  function contents(index: number): Piece {
    const piece = unmarked(vertices[index]!);
    return index === redex ? [`{${piece[0]}}`, Binding.Closed] : piece;
  }

  function infix(operator: string, args: readonly number[]): Piece {
    return [args.map((arg) => bracketed(reference(arg), Binding.Application)).join(` ${operator} `), Binding.Infix];
  }

  function operation(head: Vertex | Piece, args: readonly number[]): Piece {
    const operator = "label" in head && INFIX.has(head.label) ? head.label : undefined;
    if (operator !== undefined && args.length === 2) return infix(operator, args);
    const fn = "label" in head ? (operator ? `(${operator})` : head.label) : bracketed(head, Binding.Application);
    if (args.length === 0) return [fn, fn.startsWith("-") ? Binding.Infix : Binding.Closed];
    return [[fn, ...args.map((arg) => bracketed(reference(arg), Binding.Closed))].join(" "), Binding.Application];
  }

  function application(vertex: Vertex): Piece {
    const args = vertex.edges.slice(1);
    let head = through(vertex.edges[0]!);
    for (; vertices[head]!.form === "apply" && isPlain(head); head = through(vertices[head]!.edges[0]!)) {
      args.unshift(...vertices[head]!.edges.slice(1));
    }
    return operation(vertices[head]!.form === "atom" && isPlain(head) ? vertices[head]! : reference(head), args);
  }

  function list(vertex: Vertex): Piece {
    const elements = [through(vertex.edges[0]!)];
    let tail = through(vertex.edges[1]!);
    for (
      ;
      vertices[tail]!.form === "data" && vertices[tail]!.label === ":" && isPlain(tail);
      tail = through(vertices[tail]!.edges[1]!)
    ) {
      elements.push(through(vertices[tail]!.edges[0]!));
    }
    if (vertices[tail]!.label !== "[]" || !isPlain(tail)) {
      return [
        [...elements, tail].map((part) => bracketed(reference(part), Binding.Application)).join(" : "),
        Binding.Infix,
      ];
    }
    if (elements.every((element) => vertices[element]!.form === "char" && isPlain(element))) {
      return [`"${elements.map((element) => vertices[element]!.label).join("")}"`, Binding.Closed];
    }
    return [`[${elements.map((element) => reference(element)[0]).join(",")}]`, Binding.Closed];
  }

  function unmarked(vertex: Vertex): Piece {
    const { form, label, edges } = vertex;
    switch (form) {
      case "atom":
        return operation(vertex, []);
      case "char":
        return [`'${label}'`, Binding.Closed];
      case "apply":
        return application(vertex);
      case "directed":
        return infix(`⟨${label}⟩`, edges);
      case "data":
        if (label === ":") return list(vertex);
        if (!label.startsWith("(,")) return operation(vertex, edges);
        return [`(${edges.map((edge) => reference(edge)[0]).join(",")})`, Binding.Closed];
      case "lambda":
        return [`λ${label}.${reference(edges[0]!)[0]}`, Binding.Open];
      case "let": {
        const definitions = label.split(" ").map((name, index) => {
          const value = reference(edges[index]!);
          return `${name} = ${value[0].startsWith("let ") ? `(${value[0]})` : value[0]}`;
        });
        return [`let ${definitions.join("; ")} in ${reference(edges.at(-1)!)[0]}`, Binding.Open];
      }
      case "indirection":
        return vertex.binding ? reference(edges[0]!) : ["HOLE", Binding.Closed];
    }
  }

  const [term] = reference(0);
  const stack = picture.stack?.map((entry) => reference(entry)[0]);
  const values = picture.values?.map((entry) => reference(entry)[0]);
  const shared: string[] = [];
  // Writing one definition may name more nodes, which this loop then reaches.
  for (const [index, name] of names) shared.push(`${name} ${vertices[index]!.binding ?? "="} ${contents(index)[0]}`);
  // A redex in the part that was left out is written by itself.
  if (redex !== undefined && !owners.has(redex)) shared.push(`… = ${detached(picture, redex)}`);
  return { term, shared, stack, values };
}

/** The text of one vertex, as if it were the root. */
function detached({ vertices }: Picture, index: number): string {
  const moved = vertices.map((vertex) => ({ ...vertex, edges: vertex.edges.map((edge) => edge + 1) }));
  return oneLine(
    writePicture({ vertices: [{ form: "indirection", label: "", edges: [index + 1] }, ...moved], redex: index + 1 }),
  );
}

export function oneLine({ term, shared }: Text): string {
  return shared.length === 0 ? term : `${term} where ${shared.join("; ")}`;
}

export const write = (drawable: Drawable): string => oneLine(writePicture(takePicture(drawable)));

export function writeEquation({ name, params, body }: Supercombinator): string {
  return `${[name, ...params].map(plainName).join(" ")} = ${write({ term: body, env: undefined })}`;
}
