// An image with its long tables as bytes. A large program's take tens of milliseconds to copy as objects, whether from
// the cache or to a thread, so each is encoded once, and decoded only where it is used.
import { loadBuiltin } from "../primitives/descriptors.ts";

/** A shorter table is copied sooner than the decoder is loaded. */
const LONG = 100;

export interface Packed<Whole> {
  readonly tables: Readonly<Record<string, Uint8Array>>;
  readonly others: Partial<Whole>;
}

const known = new WeakMap<object, Packed<object>>();
const codec = (): typeof import("node:v8") => loadBuiltin("node:v8");
const isLong = (value: unknown): boolean => Array.isArray(value) && value.length >= LONG;

/** `whole` must not change afterwards. */
export function pack<Whole extends object>(whole: Whole): Packed<Whole> {
  if (!known.has(whole)) {
    const fields = Object.entries(whole);
    const tables = fields.flatMap(([name, value]) => (isLong(value) ? [[name, codec().serialize(value)]] : []));
    const others = fields.filter(([, value]) => !isLong(value));
    known.set(whole, { tables: Object.fromEntries(tables), others: Object.fromEntries(others) });
  }
  return known.get(whole)!;
}

export function unpack<Whole extends object>(packed: Packed<Whole>): Whole {
  const whole = { ...packed.others } as Whole;
  for (const [name, bytes] of Object.entries(packed.tables)) {
    let table: unknown;
    Object.defineProperty(whole, name, { enumerable: true, get: () => (table ??= codec().deserialize(bytes)) });
  }
  known.set(whole, packed);
  return whole;
}

/** The part that a thread is sent. It is given no view of a larger buffer, since all of that would be sent too. */
export function without<Whole extends object, Name extends keyof Whole>(
  whole: Whole,
  ...names: Name[]
): Omit<Whole, Name> {
  function rest<Fields extends object>(fields: Fields): Fields {
    const kept = Object.entries(fields).filter(([name]) => !names.includes(name as Name));
    const own = (value: unknown): unknown =>
      ArrayBuffer.isView(value) ? Uint8Array.prototype.slice.call(value) : value;
    return Object.fromEntries(kept.map(([name, value]) => [name, own(value)])) as Fields;
  }
  const { tables, others } = pack(whole);
  return unpack({ tables: rest(tables), others: rest(others) });
}
