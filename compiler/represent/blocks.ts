// How values flow through the primitives behind the containers. All the fields of a block count as one.
import type { BlockPrimitive } from "../../primitives/table.ts";
import { CONS, tuple } from "../core/builtin.ts";
import { type Cell, OTHER } from "./cells.ts";

const inside = (node: Cell): Cell => node.fields("block#", 1)[0]!;
const cellOf = (list: Cell): readonly Cell[] => list.fields(CONS.name, CONS.arity);

/** What any element of a list may be. */
function elementsOf(list: Cell): Cell {
  const [head, tail] = cellOf(list);
  tail!.unify(list);
  return head!;
}

/** Gives the elements of a list whose spine is all there. */
function newList(list: Cell): Cell {
  cellOf(list.raise(OTHER))[1]!.raise(OTHER);
  return elementsOf(list);
}

export function flowThroughBlock(op: BlockPrimitive, [first, second]: readonly Cell[], result: Cell): void {
  switch (op) {
    case "pack":
      return elementsOf(first!).flowTo(inside(result.raise(OTHER)));
    case "unpack":
      return inside(first!).flowTo(newList(result));
    case "bucket":
      return elementsOf(second!)
        .fields(tuple(2).name, 2)[1]!
        .flowTo(newList(inside(result.raise(OTHER))));
    case "seal":
      return second!.flowTo(inside(result.raise(OTHER)));
    case "field":
    case "unseal":
      return inside(first!).flowTo(result);
  }
}
