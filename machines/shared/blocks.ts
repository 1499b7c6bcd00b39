// The primitives behind the containers, on the graph.
import type { Origin } from "../../base/source.ts";
import type { Constructor } from "../../compiler/core/syntax.ts";
import type { BlockPrimitive } from "../../primitives/table.ts";
import { RunError } from "./errors.ts";
import { data, fieldsOf, list, type Node, type Task } from "./graph.ts";

/** It has a second field, which comparison and `force` do not see. */
const SEAL: Constructor = { name: "SEAL", tag: 0, arity: 1, type: "seal" };

const blockOf = (fields: readonly Node[]): Node =>
  data({ name: "BLOCK", tag: 0, arity: fields.length, type: "block" }, fields);

function* integerOf(node: Node): Task<number> {
  const { cell } = yield node;
  return cell.kind === "number" && typeof cell.value === "bigint" ? Number(cell.value) : NaN;
}

export function* blockPrimitive(op: BlockPrimitive, [first, second]: readonly Node[], origin?: Origin): Task {
  function pick<Item>(items: readonly Item[], index: number): Item {
    if (items[index] === undefined) throw new RunError("subscript out of range", origin);
    return items[index];
  }
  switch (op) {
    case "pack": {
      const elements: Node[] = [];
      for (let rest = fieldsOf(yield first!); rest.length > 0; rest = fieldsOf(yield rest[1]!)) elements.push(rest[0]!);
      return blockOf(elements);
    }
    case "unpack":
      return list(fieldsOf(yield first!));
    case "bucket": {
      const buckets = Array.from({ length: yield* integerOf(first!) }, (): Node[] => []);
      for (let rest = fieldsOf(yield second!); rest.length > 0; rest = fieldsOf(yield rest[1]!)) {
        const [index, value] = fieldsOf(yield rest[0]!);
        pick(buckets, yield* integerOf(index!)).push(value!);
      }
      return blockOf(buckets.map((values) => list(values.reverse())));
    }
    case "field":
      return yield pick(fieldsOf(yield first!), yield* integerOf(second!));
    case "seal":
      return data(SEAL, [first!, yield second!]);
    case "unseal":
      return fieldsOf(yield first!)[1]!;
  }
}
