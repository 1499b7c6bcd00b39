// Compiling Wasm, and keeping what V8 has optimised for the next run. V8 takes some 100 ms over an ordinary script's hot
// functions. One worker leaves it a core for that, but several pay for it out of their own.
//
// Node has no interface to V8's serialiser of modules, so this calls V8's intrinsics. They end the process if they are
// misused, and so are used only in the versions where they have been tried. Elsewhere nothing is kept.
import type { MachineCodeStore } from "../../abi/job.ts";
import { switchedOn, withFlags } from "../../primitives/flags.ts";

/** Those of Node 20, 22 and 24. */
const TRIED_VERSIONS = /^(11\.3|12\.4|13\.6)\./;
/** From this version on, V8 heeds branch hints unasked. It reads the flag only while it decodes a module. */
const FIRST_V8_WITH_HINTS = 14;
const DECODING =
  Number.parseInt(process.versions.v8) < FIRST_V8_WITH_HINTS ? [switchedOn("experimental-wasm-branch-hinting")] : [];
/** The code is written again once it has grown by this factor. */
const WORTH_REWRITING = 1.02;

export const canKeepMachineCode = TRIED_VERSIONS.test(process.versions.v8);

const origins = new WeakMap<WebAssembly.Module, { readonly wasm: Uint8Array; keptBytes: number }>();

/** Undefined where the process may not compile strings, or another run has just restored the flags. */
function intrinsic<Result>(body: string, ...operands: readonly unknown[]): Result | undefined {
  return withFlags([switchedOn("allow-natives-syntax"), ...DECODING], () => {
    try {
      return new Function("first", "second", body)(...operands) as Result;
    } catch {
      return undefined;
    }
  });
}

/** V8 refuses code that was made under other flags, or for a processor with other features. */
export function compileModule(wasm: Uint8Array<ArrayBuffer>, store?: MachineCodeStore): WebAssembly.Module {
  const code = store?.read(wasm);
  const restored =
    code &&
    intrinsic<WebAssembly.Module>("return %DeserializeWasmModule(first, second)", new Uint8Array(code).buffer, wasm);
  const module = restored ?? withFlags(DECODING, () => new WebAssembly.Module(wasm));
  origins.set(module, { wasm, keptBytes: restored ? code!.length : 0 });
  return module;
}

/** Whether it came with machine code from an earlier run. */
export const wasRestored = (module: WebAssembly.Module): boolean => origins.get(module)!.keptBytes > 0;

/** V8 cannot serialise a module with no optimised function. This optimises an export, and gives whether that worked. */
export function optimiseExport(exported: unknown): boolean {
  const body = "if (!%IsTurboFanFunction(first)) %WasmTierUpFunction(first); return %IsTurboFanFunction(first)";
  return intrinsic(body, exported) === true;
}

/** `optimiseExport` must have succeeded for one of the module's functions. */
export function keepMachineCode(module: WebAssembly.Module, store: MachineCodeStore): void {
  const origin = origins.get(module)!;
  const code = intrinsic<ArrayBuffer>("return %SerializeWasmModule(first)", module);
  if (!code || code.byteLength <= origin.keptBytes * WORTH_REWRITING) return;
  origin.keptBytes = code.byteLength;
  store.write(origin.wasm, new Uint8Array(code));
}
