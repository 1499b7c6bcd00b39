// The heap that the machines share (book ch. 10). A node is a place, and its cell is what the place holds now.
// Terms are declared here too, since a constant is a node and a closure holds a term.
// Every machine uses numbers, characters, data and functions; each of the other cells serves one or two of them.
import type { Constructor, Literal } from "../../compiler/core/syntax.ts";
import { CONS, NIL } from "../../compiler/core/builtin.ts";
import type { Origin } from "../../base/source.ts";
import type { Primitive } from "../../primitives/table.ts";
import type { Num } from "../../primitives/values.ts";
import type { World } from "../../primitives/world.ts";
import { blackHole } from "./errors.ts";

export interface Binding {
  readonly name: string;
  readonly value: Term;
}

export type Term =
  | { readonly kind: "var"; readonly name: string }
  | { readonly kind: "global"; readonly name: string }
  | { readonly kind: "constant"; readonly node: Node }
  | { readonly kind: "construct"; readonly con: Constructor; readonly args: readonly Term[] }
  | { readonly kind: "apply"; readonly fn: Term; readonly arg: Term }
  | { readonly kind: "lambda"; readonly param: string; readonly body: Term }
  | { readonly kind: "let"; readonly recursive: boolean; readonly bindings: readonly Binding[]; readonly body: Term };

/** What a built-in function does, for the machines that compile it in line. A `case` may have one branch more than tests. */
export type Operation =
  | { readonly kind: "primitive"; readonly op: Primitive; readonly scalar?: boolean; readonly origin?: Origin }
  | { readonly kind: "case"; readonly tests: readonly Test[] };

export type Test =
  | { readonly kind: "con"; readonly con: Constructor }
  | { readonly kind: "integer"; readonly value: bigint }
  | { readonly kind: "char"; readonly value: number };

/** A computation that yields each node whose WHNF it needs, and is resumed with that WHNF. */
export type Task<Result = Node> = Generator<Node, Result, Node>;

export type Value =
  | { readonly kind: "number"; readonly value: Num }
  | { readonly kind: "char"; readonly value: number }
  | { readonly kind: "data"; readonly con: Constructor; readonly fields: readonly Node[] };

/** With no parameters, it is a suspended computation. */
export interface Callable {
  readonly name: string;
  readonly arity: number;
}

/** A function that the host computes. Its result need not be in WHNF. */
export interface HostFunction extends Callable {
  readonly kind: "function";
  readonly operation?: Operation;
  perform(args: readonly Node[], world: World): Task;
}

export interface Combinator extends Callable {
  readonly kind: "combinator";
  /** A node that exists already, or the contents of a new root. */
  rewrite(args: readonly Node[], root: Node): Node | Cell;
  /** Present if it is an application with a director string. */
  readonly annotation?: { readonly directors: string; readonly fn: Node; readonly arg: Node };
}

/** A function in a form that only the machine which made it can run. */
export interface Compiled extends Callable {
  readonly kind: "compiled";
  readonly code: unknown;
  readonly env?: Environment;
}

export type Cell =
  | Value
  | HostFunction
  | Combinator
  | Compiled
  | { readonly kind: "apply"; readonly fn: Node; readonly arg: Node }
  /** Rose's application to many arguments. `partial` marks one that is known to lack some. */
  | { readonly kind: "call"; readonly fn: Node; readonly args: readonly Node[]; readonly partial: boolean }
  | { readonly kind: "closure"; readonly term: Term; readonly env: Environment }
  | { readonly kind: "indirection"; readonly target: Node }
  | { readonly kind: "hole" };

export const HOLE: Cell = { kind: "hole" };

let allocated = 0;

/** How many nodes this thread has made. */
export const nodesAllocated = (): number => allocated;

export class Node {
  /** Its value is being computed, so a second demand for it is a black hole. */
  busy = false;

  /** `name` is that of the global which the node stands for. */
  constructor(
    public cell: Cell,
    readonly name?: string,
  ) {
    allocated++;
  }
}

export type Environment = { readonly name: string; readonly node: Node; readonly outer: Environment } | undefined;

export const bind = (outer: Environment, name: string, node: Node): Environment => ({ name, node, outer });

export function bindAll(env: Environment, names: readonly string[], nodes: readonly Node[]): Environment {
  return names.reduce((outer, name, index) => bind(outer, name, nodes[index]!), env);
}

export function lookUp(env: Environment, name: string): Node {
  for (let scope = env; scope !== undefined; scope = scope.outer) if (scope.name === name) return scope.node;
  throw new Error(`unbound variable ${name}`);
}

/** Binds names whose values refer to one another. */
export function bindRecursively<Source>(
  env: Environment,
  bindings: readonly { readonly name: string; readonly value: Source }[],
  build: (value: Source, env: Environment) => Node,
): Environment {
  const holes = bindings.map(() => new Node(HOLE));
  const inner = bindings.reduce((outer, { name }, index) => bind(outer, name, holes[index]!), env);
  bindings.forEach(({ value }, index) => fill(holes[index]!, build(value, inner)));
  return inner;
}

/** Gives each global one node, made when it is first mentioned. */
export function globalNodes(define: (name: string) => Cell): (name: string) => Node {
  const nodes = new Map<string, Node>();
  return (name) => nodes.get(name) ?? nodes.set(name, new Node(define(name), name)).get(name)!;
}

export const apply = (fn: Node, arg: Node): Node => new Node({ kind: "apply", fn, arg });
export const data = (con: Constructor, fields: readonly Node[] = []): Node => new Node({ kind: "data", con, fields });

export const fieldsOf = ({ cell }: Node): readonly Node[] => (cell.kind === "data" ? cell.fields : []);

export function list(elements: readonly Node[], end: Node = data(NIL)): Node {
  return elements.reduceRight((tail, head) => data(CONS, [head, tail]), end);
}

export function characters(text: string, end?: Node): Node {
  const nodes = Array.from(text, (character) => new Node({ kind: "char", value: character.codePointAt(0)! }));
  return list(nodes, end);
}

export function literalNode(literal: Literal): Node {
  if (literal.kind === "string") return characters(literal.value);
  return new Node(literal.kind === "char" ? literal : { kind: "number", value: literal.value });
}

export function isValue(cell: Cell): cell is Value {
  return cell.kind === "number" || cell.kind === "char" || cell.kind === "data";
}

/** True where the cell alone shows that it is in WHNF. */
export function isEvaluated(cell: Cell): boolean {
  if (cell.kind === "closure") return cell.term.kind === "lambda";
  if (cell.kind === "call") return cell.partial;
  return isValue(cell) || ("arity" in cell && cell.arity > 0);
}

/** The node at the end of any indirections. A chain is followed only once. */
export function resolve(node: Node): Node {
  let end = node;
  while (end.cell.kind === "indirection") end = end.cell.target;
  if (node.cell.kind === "indirection" && node.cell.target !== end) node.cell = { kind: "indirection", target: end };
  return end;
}

/** Resolves a node whose value is needed now. */
export function demand(node: Node): Node {
  const target = resolve(node);
  if (target.busy || target.cell.kind === "hole") throw blackHole();
  return target;
}

/** Ties a knot. A name defined as itself stays a hole, which is an error only if it is demanded. */
export function fill(hole: Node, value: Node): void {
  const target = resolve(value);
  if (target !== hole) hole.cell = { kind: "indirection", target };
}

/**
 * Finishes the reduction of the busy node `root`, by Lester's indirections without chaining (6.4): the result moves
 * into the root, and if it has yet to be reduced it leaves behind a pointer to its new place.
 */
export function update(root: Node, result: Node): void {
  const target = demand(result);
  root.cell = target.cell;
  root.busy = false;
  if (!isEvaluated(target.cell)) target.cell = { kind: "indirection", target: root };
}
