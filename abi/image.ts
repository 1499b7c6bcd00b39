// A compiled program, as the runtime loads it. It is plain data, so that it can be sent to a thread.
import type { Origin } from "../base/source.ts";
import type { Demand, DemandId } from "./demand.ts";
import type { Address, Bytes } from "./layout.ts";
import type { SourceMap } from "./places.ts";

/** Offsets are from the start of the frame. */
export interface LatentSpark {
  readonly header: bigint;
  /** For each field of the thunk, the slot to copy, or a constant word. */
  readonly fields: readonly (Bytes | bigint)[];
  /** The slots that only evaluation in place would need. */
  readonly released: readonly Bytes[];
}

export interface FrameOffer {
  readonly slot: Bytes;
  readonly demand: DemandId;
  readonly site: number;
  readonly latent?: LatentSpark;
}

export interface FrameContext {
  readonly given: DemandId;
  readonly result: DemandId;
  readonly offers: readonly FrameOffer[];
}

/** Code, a frame or a static node through which a CAF can be reached (book 18.6.2). */
export interface Referrer {
  /** How a major collection marks it: by its address or by its code. A directly called function has neither. */
  readonly address?: Address;
  readonly code?: number;
  /** Indices into `Image.referrers`. */
  readonly references: readonly number[];
  readonly caf?: boolean;
}

export interface Site {
  readonly kind: "argument" | "elements" | "loop" | "par" | "speculative";
  readonly origin?: Origin;
}

export interface Image {
  readonly wasm: Uint8Array<ArrayBuffer>;
  /** Loaded at `STATIC_BASE`. */
  readonly data: Uint8Array;
  /** By code: the high half of the header of its nodes. */
  readonly shapes: Uint32Array;
  /** The code of the thunk for the list of messages. */
  readonly entry: number;
  readonly cafs: readonly Address[];
  readonly referrers: readonly Referrer[];
  /** The contexts of each frame that has any. The first entry is empty. */
  readonly frames: readonly (readonly FrameContext[])[];
  readonly largestFrame: Bytes;
  /** The most locals of any function, which bounds its frame on the machine's stack. */
  readonly mostLocals: number;
  readonly demands: readonly Demand[];
  readonly sites: readonly Site[];
  /** The site of the sparks that come from printing. */
  readonly outputSite: number;
  /** Whether evaluating one of its thunks twice could start a command twice, or read a file twice. */
  readonly hasEffects: boolean;
  /** Whether it uses `<synch>`. */
  readonly synchronises: boolean;
  /** Where code can fail, and the message if that is fixed. */
  readonly faults: readonly { readonly message?: string; readonly origin?: Origin }[];
  /** Only if it was asked for. */
  readonly map?: SourceMap;
}

/** What every program's module exports. `top` is the end of the newest frame. */
export interface ProgramExports {
  /** Replaces the word in the slot by its WHNF. */
  evaluate(top: Address, slot: Address): void;
  /** Takes the list of characters out of the slot, and evaluates it into the text buffer. */
  drain(top: Address, slot: Address): void;
}
