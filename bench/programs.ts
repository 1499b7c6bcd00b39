// The benchmark programs. Each takes one number, and has a Haskell twin that -DPAR makes parallel by hand.
import { readFileSync } from "node:fs";
import { shippedFile } from "../primitives/shipped.ts";

export interface Size {
  readonly arg: string;
  readonly out: string;
}

export interface Benchmark {
  readonly name: string;
  /** Where its parallelism lies: in strict arguments, in the elements of lists, or nowhere. `other` is a mixed set. */
  readonly kind: "flat" | "list" | "sequential" | "other";
  readonly small: Size;
  readonly full: Size;
}

export const BENCHMARKS = JSON.parse(readFileSync(shippedFile("bench/programs.json"), "utf8")) as readonly Benchmark[];

export function sourceOf({ name }: Benchmark, suffix: "m" | "hs" = "m"): string {
  return shippedFile(`bench/programs/${name}.${suffix}`);
}
