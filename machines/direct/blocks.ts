// The primitives behind the containers, for the direct interpreter.
import { CONS, NIL } from "../../compiler/core/builtin.ts";
import type { BlockPrimitive } from "../../primitives/table.ts";
import {
  Data,
  type Evaluate,
  force,
  type Frame,
  fromElements,
  giveUp,
  Thunk,
  type Value,
  type Whnf,
} from "./values.ts";

/** Comparison and `force` see only its one field, the view. */
class Seal extends Data {
  constructor(
    view: Value,
    readonly contents: Whnf,
  ) {
    super(0, [view]);
  }
}

/** Evaluates the spine alone. */
function elementsOf(list: Whnf, { run }: Frame): Value[] {
  const elements: Value[] = [];
  for (let cell = list as Data; cell.tag === CONS.tag; cell = force(cell.fields[1]!) as Data) {
    run.tick();
    elements.push(cell.fields[0]!);
  }
  return elements;
}

const pick = <Item>(items: readonly Item[], index: Whnf): Item =>
  (typeof index === "bigint" ? items[Number(index)] : undefined) ?? giveUp();

export function blockPrimitive(op: BlockPrimitive, first: Evaluate, second: Evaluate): Evaluate {
  switch (op) {
    case "pack":
      return (frame) => new Data(0, elementsOf(first(frame), frame));
    case "unpack":
      return (frame) => fromElements((first(frame) as Data).fields);
    case "bucket":
      return (frame) => {
        const buckets = Array.from({ length: Number(first(frame)) }, () => ({ list: new Data(NIL.tag, []) }));
        for (const pair of elementsOf(second(frame), frame)) {
          const [index, value] = (force(pair) as Data).fields;
          const bucket = pick(buckets, force(index!));
          bucket.list = new Data(CONS.tag, [value!, bucket.list]);
        }
        return new Data(
          0,
          buckets.map(({ list }) => list),
        );
      };
    case "field":
      return (frame) => force(pick((first(frame) as Data).fields, second(frame)));
    case "seal":
      return (frame) => new Seal(new Thunk(first, frame), second(frame));
    case "unseal":
      return (frame) => (first(frame) as Seal).contents;
  }
}
