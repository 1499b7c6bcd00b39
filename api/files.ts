// Files as the compiler reads them, and as measurements are saved to them.
import { accessSync, constants, readFileSync, realpathSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import type { Reader } from "../compiler/front/script.ts";
import { shippedFile } from "../primitives/shipped.ts";
import { OptionError } from "./options.ts";

/** A file that was asked for could not be written. */
export class SaveError extends Error {
  override readonly name = "SaveError";
}

const PROBLEMS: Readonly<Record<string, string>> = {
  ENOENT: "does not exist",
  ENOTDIR: "does not exist",
  EISDIR: "is a folder",
  EACCES: "is not open to you (permission denied)",
  EPERM: "is not open to you (permission denied)",
  ELOOP: "is a loop of symbolic links",
  ENAMETOOLONG: "is too long a name",
  ENOSPC: "cannot be written: no space is left on the device",
  EROFS: "is on a read-only file system",
};

/** Words to follow the file's path. */
export function describeFileError(error: unknown): string {
  const { code, message } = error as NodeJS.ErrnoException;
  return PROBLEMS[code ?? ""] ?? `cannot be used: ${message}`;
}

/** The path with every link resolved, as far as it exists. */
function realPath(path: string): string {
  const absolute = resolve(path);
  try {
    return realpathSync.native(absolute);
  } catch {
    const parent = dirname(absolute);
    return parent === absolute ? absolute : join(realPath(parent), basename(absolute));
  }
}

export const openReader: Reader = {
  read(path) {
    try {
      const status = statSync(path);
      // Devices such as /dev/zero have no end; pipes and /dev/stdin are welcome.
      if (status.isBlockDevice() || (status.isCharacterDevice() && path !== "/dev/stdin")) {
        return { problem: "is a device, not a script" };
      }
      return readFileSync(path);
    } catch (error) {
      return { problem: describeFileError(error) };
    }
  },
  identify: realPath,
};

function contains(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way !== ".." && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

/**
 * Reads only the script, and the scripts in its folder and the shipped library: a diagnostic would show the text of any
 * other file. It does not tell whether any other file exists.
 */
export function confinedReader(script: string | undefined): Reader {
  const own = script === undefined ? undefined : realPath(script);
  const folders = [shippedFile("library"), ...(script === undefined ? [] : [dirname(script)])].map(realPath);
  function objection(path: string): string | undefined {
    if (path === own) return undefined;
    if (!folders.some((folder) => contains(folder, path))) return "is outside the script's folder";
    return path.endsWith(".m") ? undefined : "is not a script (.m)";
  }
  return {
    read(path) {
      const problem = objection(realPath(path));
      return problem ? { problem: `${problem}, and access to files was not allowed` } : openReader.read(path);
    },
    identify: realPath,
  };
}

/** Refuses a hopeless path at once, rather than after a long run. */
export function readOutputPath(path: string, option: string): string {
  if (typeof path !== "string" || path === "") throw new OptionError(`${option} needs the path of a file`);
  let culprit = path;
  try {
    const existing = statSync(path, { throwIfNoEntry: false });
    if (existing?.isDirectory()) throw Object.assign(new Error(), { code: "EISDIR" });
    if (!existing) culprit = dirname(path);
    accessSync(culprit, constants.W_OK);
    return path;
  } catch (error) {
    throw new OptionError(`${option} cannot write ${path}: ${culprit} ${describeFileError(error)}`);
  }
}

/** Saving must never destroy a script, nor what another option saves. `outputs` pairs each option with its path. */
export function refuseOverwrites(
  outputs: readonly (readonly [option: string, path: string])[],
  scripts: readonly (string | undefined)[],
): void {
  if (outputs.length === 0) return;
  const taken = new Map(scripts.flatMap((path) => (path === undefined ? [] : [[realPath(path), "a script"]])));
  for (const [option, path] of outputs) {
    const existing = statSync(path, { throwIfNoEntry: false });
    if (existing && !existing.isFile()) continue;
    const victim = taken.get(realPath(path)) ?? (existing && path.endsWith(".m") ? "a script" : undefined);
    if (victim) throw new OptionError(`${option} ${path} would overwrite ${victim}`);
    taken.set(realPath(path), `the file of ${option}`);
  }
}

export function saveFile(path: string, contents: string): void {
  try {
    writeFileSync(path, contents);
  } catch (error) {
    throw new SaveError(`${path} ${describeFileError(error)}`);
  }
}

export function saveJson(path: string, value: object): void {
  saveFile(path, `${JSON.stringify(value, undefined, 2)}\n`);
}
