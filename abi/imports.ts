// The functions that Wasm calls in TypeScript (`HOST`), and that generated code calls in the kernel (`KERNEL`).
import { type Primitive, PRIMITIVES } from "../primitives/table.ts";
import { type Func, imported, type ValueType } from "./wasm/code.ts";
import type { Address, Bytes } from "./layout.ts";

/** Addresses arrive as signed integers. A call that may fail or collect follows a store to `CONTROL.top`. */
export interface Host {
  /** Allocates where the current block has no room. */
  refill(bytes: Bytes): Address;
  /** Allocates in a space that has no room. */
  grow(space: Address, bytes: Bytes): Address;
  /** Gives 1 if the caller should enter its function afresh, to reach code that V8 has since optimised. */
  poll(): number;
  /** Returns once the node can be entered again, with its word in `CONTROL.result`. */
  blocked(node: Address): void;
  wake(node: Address): void;
  /** Raises the error of a fault site. */
  fail(fault: number): void;
  /** Applies a primitive to `CONTROL.first` and `second`, giving `result`. Only an effect can collect. */
  primitive(op: number): void;
  /** Empties the text buffer. It can collect. */
  flushText(): void;
  /** Somebody has read the value in this `RECEIPT`. */
  redeem(receipt: Address): void;
  /** For the profiler: a shared thunk has been claimed, or has been updated. */
  entered(node: Address): void;
  leaving(node: Address): void;
}

const host = (name: keyof Host, params: ValueType[], results: ValueType[] = []): Func =>
  imported("host", name, params, results);

export const HOST: Readonly<Record<keyof Host, Func>> = {
  refill: host("refill", ["i32"], ["i32"]),
  grow: host("grow", ["i32", "i32"], ["i32"]),
  poll: host("poll", [], ["i32"]),
  blocked: host("blocked", ["i32"]),
  wake: host("wake", ["i32"]),
  fail: host("fail", ["i32"]),
  primitive: host("primitive", ["i32"]),
  flushText: host("flushText", []),
  redeem: host("redeem", ["i32"]),
  entered: host("entered", ["i32"]),
  leaving: host("leaving", ["i32"]),
};

const binary = (name: string): Func => imported("kernel", name, ["i64", "i64"], ["i64"]);

export const KERNEL = {
  claim: imported("kernel", "claim", ["i32", "i32"], ["i32"]),
  update: imported("kernel", "update", ["i32", "i64", "i32"], []),
  publishProxy: imported("kernel", "publishProxy", ["i32"], []),
  saveNear: imported("kernel", "saveNear", ["i32", "i32"], []),
  obey: imported("kernel", "obey", ["i32"], ["i32"]),
  add: binary("add"),
  subtract: binary("subtract"),
  multiply: binary("multiply"),
  div: binary("div"),
  mod: binary("mod"),
  compare: imported("kernel", "compare", ["i64", "i64"], ["i32"]),
} as const;

const real = (name: string): Func => imported("math", name, ["f64"], ["f64"]);

export const MATH = {
  sin: real("sin"),
  cos: real("cos"),
  arctan: real("atan"),
  exp: real("exp"),
  log: real("log"),
  log10: real("log10"),
  power: imported("math", "pow", ["f64", "f64"], ["f64"]),
} as const;

/** `Host.primitive` knows a primitive by its index here. */
export const HOST_PRIMITIVES = Object.keys(PRIMITIVES) as readonly Primitive[];
