// The cache's folder: values on disk, by key. Whatever goes wrong here is a miss, and never an error.
//
// An entry is a checksum, then the key and the value as V8 serialises them. It is written under another name and then
// renamed, so that a reader meets the whole of it or nothing.
import * as fs from "node:fs";
import { homedir } from "node:os";
import { dirname, isAbsolute, join } from "node:path";
import { deserialize, serialize } from "node:v8";
import { loadBuiltin } from "../../primitives/descriptors.ts";

const HASH_DIGITS = 16;
/** Over more than this, V8 would optimise the loop, on a core that a thread needs for starting. */
const WORTH_LOADING_ZLIB = 2 ** 13;
/** Nothing else in the folder is ever removed. A longer name is that of an entry still being written. */
const ENTRY_NAME = /^[0-9a-f]{16}\.ariel(\.\w+)?$/;
/** The entries whose names share a first digit are bounded together, so that a write need not look at all the others. */
const SIXTEENTH = { entries: 32, bytes: 16 * 2 ** 20 };

/** Undefined where the cache is switched off, or has no home. */
export function defaultCacheFolder(): string | undefined {
  const { ARIEL_CACHE, XDG_CACHE_HOME = "", LOCALAPPDATA } = process.env;
  if (ARIEL_CACHE) return ARIEL_CACHE === "off" ? undefined : ARIEL_CACHE;
  if (isAbsolute(XDG_CACHE_HOME)) return join(XDG_CACHE_HOME, "ariel");
  if (process.platform === "win32" && LOCALAPPDATA) return join(LOCALAPPDATA, "ariel", "Cache");
  const home = attempt(homedir) ?? "";
  return isAbsolute(home)
    ? join(home, process.platform === "darwin" ? "Library/Caches" : ".cache", "ariel")
    : undefined;
}

function attempt<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

/**
 * It guards against accidents only: keys are compared in full, and nobody else's entry is read. Loading `node:crypto`
 * would take longer than all the rest of a look-up.
 */
export function hash(bytes: Uint8Array): string {
  const crc32 =
    bytes.length > WORTH_LOADING_ZLIB && loadBuiltin<Partial<typeof import("node:zlib")>>("node:zlib").crc32;
  if (crc32) return crc32(bytes).toString(16).padStart(HASH_DIGITS, "0");
  const words = new Int32Array(Math.ceil(bytes.length / Int32Array.BYTES_PER_ELEMENT));
  new Uint8Array(words.buffer).set(bytes);
  let [first, second] = [bytes.length, 1];
  for (let at = 0; at < words.length; at++) {
    first = Math.imul(first ^ words[at]!, 0x9e3779b1);
    first ^= first >>> 15;
    second = Math.imul(second + first, 0x85ebca6b);
    second ^= second >>> 13;
  }
  return [second, first].map((half) => (half >>> 0).toString(16).padStart(HASH_DIGITS / 2, "0")).join("");
}

const nameOf = (key: string): string => `${hash(Buffer.from(key))}.ariel`;

/** An entry is code that will be run, so it must be the user's own. Windows has no user ids. */
const isOwn = ({ uid }: fs.Stats): boolean => uid === (process.geteuid?.() ?? uid);

export function readEntry<Value>(folder: string, key: string): Value | undefined {
  return attempt(() => {
    if (!isOwn(fs.statSync(folder))) return undefined;
    const descriptor = fs.openSync(join(folder, nameOf(key)), fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
    try {
      const status = fs.fstatSync(descriptor);
      if (!status.isFile() || !isOwn(status)) return undefined;
      const bytes = fs.readFileSync(descriptor);
      const body = bytes.subarray(HASH_DIGITS);
      if (bytes.toString("latin1", 0, HASH_DIGITS) !== hash(body)) return undefined;
      const [found, value] = deserialize(body) as [string, Value];
      // The time only decides what is evicted first.
      attempt(() => fs.futimesSync(descriptor, new Date(), new Date()));
      return found === key ? value : undefined;
    } finally {
      fs.closeSync(descriptor);
    }
  });
}

export function writeEntry(folder: string, key: string, value: unknown): void {
  const name = nameOf(key);
  const draft = join(folder, `${name}.${Math.random().toString(36).slice(2)}`);
  try {
    makeFolder(folder);
    if (!isOwn(fs.statSync(folder))) return;
    const body = serialize([key, value]);
    makeRoom(folder, name, body.length);
    fs.writeFileSync(draft, Buffer.concat([Buffer.from(hash(body)), body]), { flag: "wx", mode: 0o600 });
    fs.renameSync(draft, join(folder, name));
  } catch {
    attempt(() => fs.unlinkSync(draft));
  }
}

/** Node's own recursive `mkdir` never returns where a folder's parent exists but refuses it so, as in `/proc`. */
function makeFolder(folder: string): void {
  if (fs.existsSync(folder)) return;
  if (dirname(folder) !== folder) makeFolder(dirname(folder));
  attempt(() => fs.mkdirSync(folder, 0o700));
}

/** Evicts those used longest ago. The new entry is kept whatever its size. */
function makeRoom(folder: string, name: string, bytes: number): void {
  const rivals = fs
    .readdirSync(folder)
    .filter((other) => other[0] === name[0] && other !== name && ENTRY_NAME.test(other))
    .map((other) => join(folder, other))
    .flatMap((path) => attempt(() => ({ path, status: fs.lstatSync(path) })) ?? [])
    .sort((a, b) => b.status.mtimeMs - a.status.mtimeMs);
  rivals.forEach(({ path, status }, newer) => {
    bytes += status.size;
    if (newer + 1 >= SIXTEENTH.entries || bytes > SIXTEENTH.bytes) attempt(() => fs.unlinkSync(path));
  });
}
