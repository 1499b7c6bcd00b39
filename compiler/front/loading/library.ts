// The library, compiled when the package is built. Loading decodes only the types and definitions that are asked for.
import { existsSync, readFileSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { shippedFile } from "../../../primitives/shipped.ts";
import type { Constructor, Definition } from "../../core/syntax.ts";
import { parseTypeText } from "../syntax/parser.ts";
import { convertType } from "../types/convert.ts";
import { applied, GENERIC, variable } from "../types/type.ts";
import { PRIMITIVE_NAMES } from "../types/primitive.ts";
import { Archive, decodeSpan, type Decoded } from "../modules/archive.ts";
import { layered, newType, newValue, type Entity, type Names, type TypeInfo, type Value } from "../names/entities.ts";
import type { Interface } from "../modules/interface.ts";
import { buildLibrary } from "./library-build.ts";

export { LIBRARY_PARTS, SHIPPED_MODULES } from "../modules/archive.ts";
export { buildLibrary };

let archive: Archive | undefined;
const values = new Map<string, Value>();
const interfaces = new Map<string, Interface>();
const definitions = new Map<string, Decoded>();

function load(): Archive {
  if (archive) return archive;
  const path = shippedFile("dist/library.json");
  const usable = process.env.ARIEL_BUNDLED === "1" || isCurrent(path);
  return (archive = new Archive(usable ? readFileSync(path) : Buffer.from(buildLibrary())));
}

/** Run from source, the archive must be newer than the library and the compiler. */
function isCurrent(path: string): boolean {
  if (!existsSync(path)) return false;
  const built = statSync(path).mtimeMs;
  return ["library", "compiler/front"]
    .map(shippedFile)
    .flatMap((folder) => readdirSync(folder, { recursive: true, encoding: "utf8" }).map((file) => join(folder, file)))
    .every((file) => statSync(file).mtimeMs <= built);
}

/** `types` has those that the part's specifications may mention. */
function publicNames(part: string, types: Names): { get(name: string): Value | undefined; keys(): string[] } {
  const table = load().catalogueOf(part).exports[part] ?? {};
  return {
    keys: () => Object.keys(table),
    get(name) {
      const entry = Object.hasOwn(table, name) ? table[name] : undefined;
      if (entry === undefined) return undefined;
      const global = `${part}.${name}`;
      let value = values.get(global);
      if (value === undefined) {
        const { type, arity, builtin, position } = entry;
        value = {
          ...newValue(name, decodeSpan(part, position), global),
          type: convertType(parseTypeText(type), types),
          arity,
        };
        if (builtin !== undefined) value.builtin = builtin;
        values.set(global, value);
      }
      return value;
    },
  };
}

export function standardEnvironment(): Names {
  return layered(PRIMITIVE_NAMES, publicNames("stdenv", PRIMITIVE_NAMES));
}

/** Their representations are not archived, so `readvals` can read none of them. */
function abstractTypes(part: string): Map<string, TypeInfo> {
  const types = new Map<string, TypeInfo>();
  for (const [name, { arity, position }] of Object.entries(load().catalogueOf(part).abstract[part] ?? {})) {
    const params = Array.from({ length: arity }, () => variable(GENERIC));
    const type = newType(name, `${part}.${name}`, "abstract", params, decodeSpan(part, position));
    type.body = applied(newType(name, `${type.global}-representation`, "placeholder", [], undefined));
    types.set(name, type);
  }
  return types;
}

/** The same object each time. */
export function libraryInterface(part: string): Interface {
  const known = interfaces.get(part);
  if (known) return known;
  const types = abstractTypes(part);
  const names = publicNames(part, layered(types, PRIMITIVE_NAMES));
  const exports = new Map<string, Entity>(types);
  for (const name of names.keys()) exports.set(name, names.get(name) as Value);
  for (const [name, type] of types) type.shower = names.get(`show${name}`);
  return interfaces.set(part, { exports, free: new Map() }).get(part)!;
}

/** A definition of the library, with the globals that it refers to. */
export function libraryEntry(name: string): Decoded | undefined {
  const decoded = definitions.get(name) ?? load().decode(name);
  if (decoded) definitions.set(name, decoded);
  return decoded;
}

export function libraryDefinition(name: string): Definition | undefined {
  return libraryEntry(name)?.definition;
}

/** The algebraic types that the library declares for its own use. */
export function libraryTypes(): [string, readonly Constructor[]][] {
  return Object.entries(load().types);
}
