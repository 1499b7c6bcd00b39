// From a compiled program back to its source. An ordinary image has no map, and its runs deal in bare numbers.
import type { Origin } from "../base/source.ts";
import type { Address, Bytes } from "./layout.ts";
import { imported } from "./wasm/code.ts";

/** `map` leaves the code as it is. `probes` adds to it what the sampler needs. */
export type Mapping = "map" | "probes";

/** An index into `SourceMap.places`. */
export type PlaceId = number;
export const NOWHERE: PlaceId = 0;

export interface Place {
  /** Where the code was written. */
  readonly origin?: Origin;
  /** The function that it has ended up in. */
  readonly owner?: Origin;
}

export interface SourceMap {
  readonly places: readonly Place[];
  /** Where in the module each stretch of code starts, in rising order. */
  readonly stretches: readonly (readonly [Bytes, PlaceId])[];
  /** By the code in a node's header. With probes, constructors have codes too. */
  readonly makers: ReadonlyMap<number, { readonly place: PlaceId; readonly constructs?: string }>;
  /** By the address of a frame's descriptor: the places that share it. With probes there is only one. */
  readonly frames: ReadonlyMap<Address, readonly PlaceId[]>;
}

/** What a probe calls when `CONTROL.sampleDue` is set. It takes the end of the newest frame, and a `PlaceId`. */
export const SAMPLE = imported("sampler", "sample", ["i32", "i32"], []);

/** What a thread knows of an error that no one operation is to blame for. */
export interface Evidence {
  /** Offsets in the module of the calls in progress, the innermost first. */
  readonly calls?: readonly Bytes[];
  /** The codes of a thunk that needs itself, and of the CAFs through which it does. */
  readonly cycle?: readonly number[];
  /** What keeps the heap alive, by the address of a CAF or of a frame's descriptor. */
  readonly holders?: ReadonlyMap<Address, Bytes>;
}

/** What one thread's sampler has seen. */
export interface Samples {
  /** Places, the outermost first. Each is there once, but for the last: that which was running. */
  readonly stacks: readonly (readonly PlaceId[])[];
  /** In order of time. `alone` says that no other worker was busy. */
  readonly taken: readonly { readonly stack: number; readonly ms: number; readonly alone: boolean }[];
  /** By `PlaceId`. */
  readonly allocated: Float64Array;
  /** The time in the running state that was not the script's. */
  readonly publishingMs: number;
  readonly schedulingMs: number;
  readonly censuses: readonly Census[];
}

export interface Census {
  /** The thread's running time so far. */
  readonly ms: number;
  readonly byConstructor: ReadonlyMap<string, Bytes>;
  readonly byPlace: ReadonlyMap<PlaceId, Bytes>;
}
