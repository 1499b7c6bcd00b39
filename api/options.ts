// The checks on option values, shared by the command line and the library. Each is given the option's name, to blame.
import { availableParallelism } from "node:os";
import { machineProblem } from "../machines/index.ts";
import { policyProblem } from "../scheduler/policy/built-in.ts";

/** An option has a value that it cannot take, or the command line is otherwise wrong. */
export class OptionError extends Error {
  override readonly name = "OptionError";
}

export const DEFAULT_POLICY = "steal";
export const MAX_WORKERS = 64;
const UNITS = "KMG";
const MEBIBYTE = 2 ** 20;
const SIZE_RANGE = { least: MEBIBYTE, most: 4096 * MEBIBYTE };

export function defaultWorkers(): number {
  return Math.min(availableParallelism(), MAX_WORKERS);
}

function describe(given: unknown): string {
  if (typeof given === "string") return `"${given}"`;
  if (Array.isArray(given)) return `[${given.slice(0, 5).map((it) => (Array.isArray(it) ? "[...]" : describe(it)))}]`;
  return Object(given) === given ? `an instance of ${given!.constructor?.name ?? "Object"}` : String(given);
}

export function refuse(option: string, wanted: string, given: unknown): never {
  throw new OptionError(`${option} must be ${wanted}, not ${describe(given)}`);
}

export function readCount(given: string | number, option: string, least: number, most = Infinity): number {
  const count = typeof given === "string" && /^\d+$/.test(given) ? Number(given) : given;
  if (typeof count === "number" && Number.isSafeInteger(count) && count >= least && count <= most) return count;
  return refuse(
    option,
    `a whole number ${most === Infinity ? `of at least ${least}` : `from ${least} to ${most}`}`,
    given,
  );
}

export function readWorkers(given: string | number, option: string): number {
  return readCount(given, option, 1, MAX_WORKERS);
}

/** A number of bytes, or text such as `64M` and `1.5G`. */
export function readSize(given: string | number, option: string): number {
  const [, digits, unit] =
    /^(\d+(?:\.\d+)?)(?:([KMG])i?)?B?$/i.exec(typeof given === "object" ? "" : String(given)) ?? [];
  if (digits === undefined) refuse(option, "a size such as 64M or 2G", given);
  const bytes = Math.floor(Number(digits) * 1024 ** (unit ? UNITS.indexOf(unit.toUpperCase()) + 1 : 0));
  if (bytes < SIZE_RANGE.least || bytes > SIZE_RANGE.most) refuse(option, "a size from 1M to 4G", given);
  return bytes;
}

export function readPolicy(given: string, option: string): string {
  if (typeof given !== "string") refuse(option, "the name of a policy or the path of one", given);
  const problem = policyProblem(given);
  if (problem !== undefined) throw new OptionError(`${option}: ${problem}`);
  return given;
}

export function readMachine(given: string, option: string): string {
  const problem = machineProblem(given);
  if (problem !== undefined) throw new OptionError(`${option}: ${problem}`);
  return given;
}
