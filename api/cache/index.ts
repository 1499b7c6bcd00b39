// Compiles a script only if it has not been compiled before, from the same files, in the same way, by the same build.
import { readFileSync } from "node:fs";
import type { Image } from "../../abi/image.ts";
import { pack, type Packed, unpack } from "../../abi/packed.ts";
import type { Elaboration, Request } from "../../compiler/front/script.ts";
import { shippedFile } from "../../primitives/shipped.ts";
import { readEntry, writeEntry } from "./folder.ts";
import { type Readings, recording, stillHold } from "./readings.ts";

/** Holds a digest of everything else that the build wrote. */
export const BUILD_ID_FILE = "dist/build-id";

/** All that is kept of a compilation. A script that is refused has no `image`. */
export type Compiled = Pick<Elaboration, "diagnostics" | "files"> & { readonly image?: Image };

interface Entry {
  readonly readings: Readings;
  readonly compiled: Omit<Compiled, "image">;
  readonly image: Packed<Image>;
}

/** It is read as the code is loaded, lest a host that outlives an upgrade store old code under the new build's name. */
const BUILD_ID = ((): string | undefined => {
  try {
    // Source that is run as it stands is not that of any build.
    return process.env.ARIEL_BUNDLED === "1" ? readFileSync(shippedFile(BUILD_ID_FILE), "utf8") : undefined;
  } catch {
    return undefined;
  }
})();

/** `settings` is all that `compile` depends on besides the request, as JSON. Its reader must give steady answers. */
export function throughCache(
  folder: string,
  request: Request,
  settings: object,
  compile: (request: Request) => Compiled,
): Compiled & { readonly cached: boolean } {
  if (BUILD_ID === undefined) return { ...compile(request), cached: false };
  const { reader, ...asked } = request;
  // The variables say where an `%include` looks. A script that is edited keeps its key, and so replaces its entry.
  const { MIRALIB, HOME } = process.env;
  const place = asked.script && reader.identify(asked.script.path);
  const key = JSON.stringify([BUILD_ID, process.version, process.arch, MIRALIB, HOME, place, asked, settings]);
  const entry = readEntry<Entry>(folder, key);
  if (entry && stillHold(entry.readings, reader))
    return { ...entry.compiled, image: unpack(entry.image), cached: true };

  const recorder = recording(reader);
  const { diagnostics, files, image } = compile({ ...request, reader: recorder });
  const compiled = { diagnostics, files };
  if (image) writeEntry(folder, key, { readings: recorder.readings, compiled, image: pack(image) } satisfies Entry);
  return { ...compiled, image, cached: false };
}
