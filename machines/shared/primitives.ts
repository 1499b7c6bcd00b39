// Core's primitives on the graph, and the choice that a `case` makes. They ask for values in the order that the
// language fixes, and know nothing of how a machine finds them.
import { CONS, FALSE, TRUE, tuple, UNIT } from "../../compiler/core/builtin.ts";
import type { Origin } from "../../base/source.ts";
import { compareNumbers } from "../../primitives/numbers.ts";
import { applyPure } from "../../primitives/pure.ts";
import { isBlockPrimitive, PRIMITIVES, type Primitive } from "../../primitives/table.ts";
import { ScriptError, type HostValue, type Num, type TextStream } from "../../primitives/values.ts";
import type { World } from "../../primitives/world.ts";
import { blockPrimitive } from "./blocks.ts";
import { RunError } from "./errors.ts";
import { characters, data, fieldsOf, isValue, list, Node, type Cell, type Task, type Test } from "./graph.ts";

export function passes(cell: Cell, test: Test): boolean {
  switch (test.kind) {
    case "con":
      return cell.kind === "data" && cell.con.tag === test.con.tag;
    case "integer":
      return cell.kind === "number" && cell.value === test.value;
    case "char":
      return cell.kind === "char" && cell.value === test.value;
  }
}

/** What each comparison makes of the order of its operands. */
export const COMPARISONS: Partial<Record<Primitive, (order: number) => boolean>> = {
  eq: (order) => order === 0,
  ne: (order) => order !== 0,
  lt: (order) => order < 0,
  le: (order) => order <= 0,
  gt: (order) => order > 0,
  ge: (order) => order >= 0,
};

/** A number, or the code of a character. */
export function scalarOf({ cell }: Node): Num {
  if (cell.kind === "number") return cell.value;
  if (cell.kind === "char") return BigInt(cell.value);
  throw new Error(`expected a number or a character, found ${cell.kind}`);
}

/** Depth first and from the left, stopping at the first difference. */
function* compare(left: Node, right: Node, origin?: Origin): Task<number> {
  const pending = [right, left];
  while (pending.length > 0) {
    const { cell: a } = yield pending.pop()!;
    const { cell: b } = yield pending.pop()!;
    if (!isValue(a) || !isValue(b)) throw new RunError("attempt to compare functions", origin);
    if (a.kind === "data" && b.kind === "data") {
      if (a.con.tag !== b.con.tag) return a.con.tag - b.con.tag;
      for (let index = a.con.arity - 1; index >= 0; index--) pending.push(b.fields[index]!, a.fields[index]!);
    } else if (a.kind !== "data" && b.kind !== "data") {
      const order = compareNumbers(a.value, b.value);
      if (order !== 0) return order;
    }
  }
  return 0;
}

/** Evaluates every part. Where `seen` is given, a part is visited once, so a cyclic value is finite. */
export function* force(node: Node, seen?: Set<Node>): Task<void> {
  for (const pending = [node]; pending.length > 0;) {
    const part = yield pending.pop()!;
    if (seen?.has(part)) continue;
    seen?.add(part);
    if (part.cell.kind === "data") pending.push(...part.cell.fields.slice(0, part.cell.con.arity).reverse());
  }
}

/** Gives each character of a list to `sink`, as soon as it is known. */
export function* stream(text: Node, sink: (character: string) => void): Task<void> {
  for (let fields = fieldsOf(yield text); fields.length === CONS.arity; fields = fieldsOf(yield fields[1]!)) {
    sink(String.fromCodePoint(Number(scalarOf(yield fields[0]!))));
  }
}

export function* textOf(node: Node): Task<string> {
  let text = "";
  yield* stream(node, (character) => (text += character));
  return text;
}

/** A task that needs no value: `compute` runs when the task does. */
// eslint-disable-next-line require-yield
export function* immediate(compute: () => Node): Task {
  return compute();
}

function unread(input: TextStream): Node {
  const readMore = (): Node => {
    const piece = input.read();
    return piece === undefined ? list([]) : characters(piece, unread(input));
  };
  return new Node({ kind: "function", name: "INPUT", arity: 0, perform: () => immediate(readMore) });
}

export function fromHost(value: HostValue): Node {
  if (typeof value === "bigint" || typeof value === "number") return new Node({ kind: "number", value });
  if (typeof value === "boolean") return data(value ? TRUE : FALSE);
  if (typeof value === "string") return characters(value);
  if ("stream" in value) return unread(value.stream);
  if ("list" in value) return list(value.list.map(fromHost));
  return data(tuple(value.length), value.map(fromHost));
}

/** A primitive on operands that are already host values. An error is given the position `origin`. */
export function onHost(op: Primitive, operands: readonly HostValue[], world: World, origin?: Origin): HostValue {
  try {
    return PRIMITIVES[op].effect || op === "arguments" ? world.perform(op, operands) : applyPure(op, operands);
  } catch (error) {
    throw error instanceof ScriptError ? new RunError(error.message, origin) : error;
  }
}

export function* primitive(op: Primitive, args: readonly Node[], world: World, origin?: Origin): Task {
  const comparison = COMPARISONS[op];
  if (comparison !== undefined) return fromHost(comparison(yield* compare(args[0]!, args[1]!, origin)));
  if (isBlockPrimitive(op)) return yield* blockPrimitive(op, args, origin);
  if (op === "force") yield* force(args[0]!);
  if (op === "force" || op === "spark" || op === "meet") return data(UNIT);
  const signature = PRIMITIVES[op];
  const operands: HostValue[] = [];
  for (const arg of args) {
    operands.push(signature.operands[operands.length] === "text" ? yield* textOf(arg) : scalarOf(yield arg));
  }
  const result = onHost(op, operands, world, origin);
  return signature.result === "char" ? new Node({ kind: "char", value: Number(result) }) : fromHost(result);
}
