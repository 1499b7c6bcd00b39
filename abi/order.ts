// A policy's standing order, as the scheduler writes it and the kernel reads it, and the hooks that bring it offers.
import { type Bytes, CONTROL } from "./layout.ts";
import { type Code, i32 } from "./wasm/code.ts";
import { controlField } from "./words.ts";

/** From `CONTROL.order`. The fields are 32-bit words, but for the two floats. */
export const ORDER = {
  /** Nonzero if a poll should carry the order out before it thinks of leaving Wasm. */
  standing: 0x00,
  stackBase: 0x04,
  /** The `RING` that sparks go on, and its entries. */
  ring: 0x08,
  entries: 0x0c,
  /** Nonzero if that ring is one that any thread can take from. */
  shared: 0x10,
  limit: 0x14,
  depthLimit: 0x18,
  /** Of the newest task: its depth, whether it is a guess, and the account of its look-ahead if it runs ahead. */
  depth: 0x1c,
  likely: 0x20,
  chain: 0x24,
  /** The key of a `RULE` that the kernel lacks. The frame is zero if it lacks none. */
  missingFrame: 0x28,
  missingDemand: 0x2c,
  /** The time at which the thread last left Wasm, and the most that a task may run ahead. */
  now: 0x30,
  mostAhead: 0x38,
  /** The `RING` of the sparks that the thread holds unpublished. */
  held: 0x40,
  /** The word that an armed hook zeroes: the poll's limit, or `ignored` while the queue is full. */
  trips: 0x50,
  ignored: 0x54,
  /** Nonzero unless the script uses `synch`, whose partners have the first call on the sparks of `par`. */
  coversPar: 0x58,
} as const;

/** The header of a queue. Its entries are `SPARK`s. */
export const RING = { lock: 0, head: 4, tail: 8 } as const;

/**
 * What the order does with one kind of frame under one demand. Rules are made as they are needed, at `CONTROL.rules`,
 * after the buckets of a hash table. That of a `par` has `PAR_RULE` for its frame, and the site for its demand.
 */
export const RULE = { next: 0, frame: 4, given: 8, result: 12, offers: 16, bytes: 24 } as const;
export const RULE_BUCKETS = 512;
export const RULES_BYTES: Bytes = 0x20000;
export const PAR_RULE = 1;

/** One offer of a rule. The fields of a latent spark follow, and then the offsets of the slots that it releases. */
export const RULE_OFFER = {
  next: 0,
  slot: 4,
  demand: 8,
  site: 12,
  account: 16,
  /** The frame whose structure was last made a spark. */
  walked: 20,
  /** Sparks that are not yet in the site's statistics. */
  created: 24,
  likely: 28,
  /** Zero unless the offer is latent. */
  header: 32,
  fields: 40,
  released: 44,
  bytes: 48,
} as const;
/** A field is copied from a slot, or is the constant if the slot is `NO_SLOT`. */
export const RULE_FIELD = { slot: 0, constant: 8, bytes: 16 } as const;
export const NO_SLOT = 0xffffffff;

/** The high half of a frame's descriptor word. Once it is `obeyed`, the rest tells of what runs above the frame. */
export const MARK = { seen: 1, obeyed: 2, likely: 4, depthShift: 3, mostDepth: 0xfff, demandShift: 15 } as const;

/**
 * Generated code has a hook wherever it makes an offer: `i64.const; drop`, for which V8 emits nothing. No other code or
 * name has these bytes, as 0xff is no opcode and no UTF-8, and there are too many for a float.
 */
const HOOK = [0x42, ...Array<number>(9).fill(0xff), 0x00, 0x1a];
export const OFFER_HOOK: Code = HOOK;

/** For a policy that wants every offer: the module with each hook overwritten by code that trips the next poll. */
export function withHooksArmed(wasm: Uint8Array): Uint8Array<ArrayBuffer> {
  const NOP = 0x01;
  const trip = [i32.store(controlField(CONTROL.order + ORDER.trips), 0, 0) as unknown].flat(Infinity) as number[];
  const [armed, hook] = [Buffer.from(new Uint8Array(wasm).buffer), Buffer.from(HOOK)];
  for (let at = armed.indexOf(hook); at >= 0; at = armed.indexOf(hook, at)) {
    armed.fill(NOP, at, at + hook.length).set(trip, at);
  }
  return armed;
}
