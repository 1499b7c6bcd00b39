// Building graph: one allocation for a whole group of nodes, and for the boxes of their floats.
import * as L from "../../abi/layout.ts";
import { allocate } from "../../abi/words.ts";
import { type Code, f64, type I64, i64, type Label } from "../../abi/wasm/code.ts";
import type { Allocation } from "../super/block.ts";
import type { Atom, Node } from "../super/syntax.ts";
import type { Frame } from "./frame.ts";
import type { Live } from "./liveness.ts";
import { FLOAT_HEADER } from "./support/numbers.ts";
import type { Unit } from "./unit.ts";

interface Shape {
  readonly header: bigint;
  readonly tag: number;
  readonly fields: readonly Atom[];
  /** The fields from here on are unboxed floats. */
  readonly boxed: number;
}

function shapeOf(unit: Unit, node: Node): Shape {
  if (node.kind === "con") {
    const { fields, con } = node;
    const header = L.header(L.KIND.constructor, unit.places?.constructorCode(con) ?? 0, fields.length);
    return { header, tag: L.constructorTag(con.tag, fields.length), fields, boxed: fields.length };
  }
  if (node.kind === "selector") {
    const index: Atom = { kind: "literal", literal: { kind: "integer", value: BigInt(node.index) } };
    return {
      header: L.header(L.KIND.selector, L.CODE.select, 2),
      tag: L.TAG.thunk,
      fields: [node.from, index],
      boxed: 2,
    };
  }
  const { header, order, boxed } = unit.environment(node.code);
  const tag = node.kind === "thunk" ? L.TAG.thunk : L.closureTag(unit.supercombinator(node.code).params.length);
  return { header, tag, fields: order.map((index) => node.captured[index]!), boxed };
}

/** With somewhere to retreat to, it leaves a full nursery to be dealt with there. */
export function buildNodes(frame: Frame, nodes: readonly Allocation[], live: Live, retreat?: Label): Code {
  const start = frame.scope.locals.add("i32");
  const words = new Map<number, I64>();
  let size = 0;
  const reserve = (id: number, tag: number, fields: number): L.Bytes => {
    const offset = size;
    size += L.nodeBytes(fields);
    words.set(id, i64.add(i64.shl(i64.extend(start), 32), i64.const((BigInt(offset) << 32n) | BigInt(tag))));
    return offset;
  };
  const placed = nodes.flatMap(({ variable, node }) => {
    const shape = shapeOf(frame.scope.unit, node);
    if (node.kind !== "con" || shape.fields.length > 0)
      return { shape, offset: reserve(variable.id, shape.tag, shape.fields.length) };
    words.set(variable.id, i64.const(shape.tag));
    return [];
  });

  const code: Code[] = [];
  const wordOf = (atom: Atom): I64 => {
    if (atom.kind !== "variable") return frame.word(atom);
    if (!words.has(atom.id)) {
      code.push(frame.load([atom]));
      if (frame.rep(atom) !== "float") return frame.word(atom);
      const box = reserve(atom.id, L.TAG.float, 1);
      code.push(i64.store(start, box, i64.const(FLOAT_HEADER)), f64.store(start, box + L.WORD, frame.float(atom)));
    }
    return words.get(atom.id)!;
  };
  for (const { shape, offset } of placed) {
    code.push(i64.store(start, offset, i64.const(shape.header)));
    if (shape.fields.length === 0) code.push(i64.store(start, offset + L.WORD, 0));
    shape.fields.forEach((atom, index) => {
      const at = offset + L.fieldOffset(index);
      if (index < shape.boxed) code.push(i64.store(start, at, wordOf(atom)));
      else code.push(frame.load([atom]), f64.store(start, at, frame.float(atom)));
    });
  }
  const used = nodes.filter(({ variable }) => live.has(variable.id));
  return [
    allocate(start, size, retreat),
    code,
    used.map(({ variable }) => frame.define(variable, { form: "word", code: words.get(variable.id)! })),
  ];
}
