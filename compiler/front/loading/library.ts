// The library, compiled when the package is built. Loading decodes only the types and definitions that are asked for.
import { existsSync, readFileSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { shippedFile } from "../../../primitives/shipped.ts";
import type { Constructor, Definition } from "../../core/syntax.ts";
import { primitiveType } from "../types/convert.ts";
import { PRIMITIVE_NAMES } from "../types/primitive.ts";
import { Archive, decodeSpan, type Decoded } from "../modules/archive.ts";
import { layered, newValue, type Names, type Value } from "../names/entities.ts";
import type { Interface } from "../modules/interface.ts";
import { buildLibrary } from "./library-build.ts";

export { LIBRARY_PARTS } from "../modules/archive.ts";
export { buildLibrary };

let archive: Archive | undefined;
const values = new Map<string, Value>();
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

function publicNames(part: "stdenv" | "parallel"): { get(name: string): Value | undefined; keys(): string[] } {
  const table = load().catalogue.exports[part] ?? {};
  return {
    keys: () => Object.keys(table),
    get(name) {
      const entry = Object.hasOwn(table, name) ? table[name] : undefined;
      if (entry === undefined) return undefined;
      const global = `${part}.${name}`;
      let value = values.get(global);
      if (value === undefined) {
        const { type, arity, builtin, position } = entry;
        value = { ...newValue(name, decodeSpan(part, position), global), type: primitiveType(type), arity };
        if (builtin !== undefined) value.builtin = builtin;
        values.set(global, value);
      }
      return value;
    },
  };
}

export function standardEnvironment(): Names {
  return layered(PRIMITIVE_NAMES, publicNames("stdenv"));
}

export function libraryInterface(part: "parallel"): Interface {
  const names = publicNames(part);
  return { exports: new Map(names.keys().map((name) => [name, names.get(name) as Value])), free: new Map() };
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
  return Object.entries(load().catalogue.types);
}
