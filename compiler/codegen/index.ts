// From supercombinators to a Wasm module and its static data.
import type { Image } from "../../abi/image.ts";
import { HOST, KERNEL, MATH } from "../../abi/imports.ts";
import type { Ordering } from "../../abi/wasm/code.ts";
import { encodeModule } from "../../abi/wasm/encode.ts";
import type { CompileSettings } from "../compilation.ts";
import type { SuperProgram } from "../super/syntax.ts";
import { translateSupercombinator } from "./functions.ts";
import { fixedCodes } from "./support/entering.ts";
import { entryPoints } from "./support/structures.ts";
import { Unit } from "./unit.ts";

const HOST_ORDERING: Ordering = process.arch === "x64" ? "strong" : "weak";

export function generateCode(
  program: SuperProgram,
  { ordering = HOST_ORDERING, mapping, disabled }: CompileSettings,
): Image {
  const unit = new Unit(program, translateSupercombinator, (name) => !disabled?.has(name), mapping);
  for (const code of fixedCodes(unit)) unit.tableIndex(code);
  const entry = unit.code(program.entry);
  const wasm = encodeModule({
    imports: [HOST, KERNEL, MATH, unit.places?.imports ?? []].flatMap((group) => Object.values(group)),
    globals: ["control"],
    exports: entryPoints(unit),
    table: unit.table,
    ordering,
  });
  const { statics, table, referrers, sites, outputSite, faults } = unit;
  return {
    wasm,
    data: statics.bytes(),
    shapes: Uint32Array.from(table, (_, code) => unit.shapes.get(code) ?? 1),
    entry,
    cafs: statics.cafs,
    referrers: referrers.entries,
    frames: statics.frames,
    largestFrame: statics.largestFrame,
    mostLocals: unit.locals.reduce((most, types) => Math.max(most, types.length), 0),
    demands: program.demands,
    outputSite,
    hasEffects: unit.hasEffects,
    sites,
    synchronises: unit.synchronises,
    faults,
    ...(unit.places && { map: unit.places.map() }),
  };
}
