// The kernel: the part of the runtime that is Wasm, and the same for every program.
import { encodeModule } from "../../abi/wasm/encode.ts";
import { HOST } from "../../abi/imports.ts";
import type { Address, Slot } from "../../abi/layout.ts";
import { COLLECTING } from "./collect.ts";
import { INTEGERS } from "./integers.ts";
import { SAVING } from "./saving.ts";
import { obey } from "./order.ts";
import { SHARING } from "./sharing.ts";

/** The exports that TypeScript calls. */
export interface Kernel {
  minorRoot(slot: Slot): void;
  minorStack(base: Address, top: Address): void;
  minorScan(space: Address): void;
  minorRemembered(): void;
  majorRoot(slot: Slot): void;
  majorStack(base: Address, top: Address): void;
  majorScan(space: Address): void;
  majorLists(control: Address): void;
  majorCaf(node: Address): void;
  /** Returns when the 32-bit word changes, at a request, or after so many turns of about a nanosecond. */
  spinWhile(at: Address, value: number, turns: number): void;
  overwrite(node: Address, info: number, shape: number): void;
  publishSlot(slot: Slot): void;
  publishProxy(node: Address): void;
  publishNewest(bytes: number): void;
  publishProxies(): void;
  /** Carries out the standing order on the frames beneath `top`. Gives nonzero if there is more for the scheduler to do. */
  obey(top: Address): number;
  saveNear(slot: Slot, control: Address): void;
}

export function kernelBytes(): Uint8Array<ArrayBuffer> {
  return encodeModule({
    imports: Object.values(HOST),
    globals: ["control"],
    exports: [...COLLECTING, ...SHARING, ...SAVING, ...INTEGERS, obey],
  });
}
