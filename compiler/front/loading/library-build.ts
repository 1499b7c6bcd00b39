// Compiles the Miranda sources in `library/`.
import { existsSync, readFileSync } from "node:fs";
import { shippedFile } from "../../../primitives/shipped.ts";
import { Linker } from "../desugar/linker.ts";
import { provideModule } from "../desugar/top-level.ts";
import { formatDiagnostic } from "../../../base/diagnostics.ts";
import { Problems } from "../../../base/problems.ts";
import { normaliseText } from "../syntax/decode.ts";
import { tokenise } from "../syntax/lexer.ts";
import { parseScript } from "../syntax/parser.ts";
import { builtinType } from "../types/builtins.ts";
import { PRIMITIVE_NAMES } from "../types/primitive.ts";
import { printType } from "../types/print.ts";
import {
  FOUNDATIONS,
  LIBRARY_PARTS,
  SHIPPED_MODULES,
  decodeSpan,
  encodeArchive,
  encodeSpan,
  libraryPath,
  type ArchivedType,
  type ArchivedValue,
} from "../modules/archive.ts";
import { layered, newValue, type Names } from "../names/entities.ts";
import { checkModule, type Module } from "../modules/module.ts";
import { Scope } from "../modules/scope.ts";

/** `prim_name` is the built-in of that name. */
const BUILTIN_NAMES: Names = {
  keys: () => [],
  get(name) {
    const builtin = name.replace(/^prim_/, "");
    if (builtin === name || !builtinType(builtin)) return undefined;
    return { ...newValue(name, decodeSpan("prelude", [1, 1, 1, 1])), builtin };
  },
};

/** The text of `dist/library.json`. */
export function buildLibrary(): string {
  const linker = new Linker(() => undefined);
  const exports: Record<string, Record<string, ArchivedValue>> = {};
  const abstract: Record<string, Record<string, ArchivedType>> = {};
  const visible = ["stdenv", ...SHIPPED_MODULES.values()];
  let outer = layered(PRIMITIVE_NAMES, BUILTIN_NAMES);
  for (const part of LIBRARY_PARTS) {
    const path = shippedFile(`library/${part}.m`);
    if (!existsSync(path)) continue;
    const module = checkPart(part, normaliseText(readFileSync(path, "utf8")), outer);
    markBuiltins(module);
    for (const name of provideModule(module, linker)) linker.require(name);
    if (visible.includes(part)) [exports[part], abstract[part]] = [archiveValues(module), archiveTypes(module)];
    if (FOUNDATIONS.includes(part)) outer = layered(layered(module.exports, qualified(module)), outer);
  }
  return encodeArchive({ exports, abstract, types: Object.fromEntries(linker.types) }, linker.link());
}

/** `prelude_foldr` reaches a name that a later part hides. */
function qualified({ scope, exports }: Module): Names {
  return new Map([...exports].map(([name, entity]) => [`${scope.prefix}_${name}`, entity]));
}

function checkPart(part: string, text: string, outer: Names): Module {
  const problems = new Problems();
  const script = parseScript(tokenise(libraryPath(part), text), problems);
  const module = checkModule(script, [], new Scope(part, true, outer, problems));
  if (problems.errorCount === 0) return module;
  throw new Error(`the library does not compile\n${problems.all.map((found) => formatDiagnostic(found)).join("\n")}`);
}

/** Finds the definitions of the form `name = prim_name`. */
function markBuiltins({ bindings }: Module): void {
  for (const binding of bindings) {
    if (binding.kind !== "function" || binding.values[0].arity > 0) continue;
    const alternative = binding.equations[0]?.body.alternatives[0];
    if (alternative?.value.kind === "builtin" && !alternative.guard) binding.values[0].builtin = alternative.value.name;
  }
}

function archiveTypes({ exports }: Module): Record<string, ArchivedType> {
  return Object.fromEntries(
    [...exports].flatMap(([name, entity]) => {
      if (entity.kind !== "type") return [];
      if (entity.sort !== "abstract") throw new Error(`the library exports ${name}, which is not an abstract type`);
      return [[name, { arity: entity.params.length, position: encodeSpan(entity.span!) }]];
    }),
  );
}

function archiveValues({ exports }: Module): Record<string, ArchivedValue> {
  return Object.fromEntries(
    [...exports].flatMap(([name, entity]) => {
      if (entity.kind !== "value" || entity.type === undefined) return [];
      const { type, arity, span, builtin } = entity;
      return [[name, { type: printType(type), arity, position: encodeSpan(span), builtin }]];
    }),
  );
}
