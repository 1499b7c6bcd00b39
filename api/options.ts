// The checks on option values, shared by the command line and the library. Each is given the option's name, to blame.
import { type Costs, DEFAULT_COSTS, type Simulation } from "../abi/simulation.ts";
import { machineProblem } from "../machines/index.ts";
import { usableCores } from "../primitives/cores.ts";
import { policyProblem, specOfUrl } from "../scheduler/policy/built-in.ts";

/** An option has a value that it cannot take, or the command line is otherwise wrong. */
export class OptionError extends Error {
  override readonly name = "OptionError";
}

export const DEFAULT_POLICY = "steal";
export const MAX_WORKERS = 64;
/** A black hole names its owner in one byte. */
export const MAX_SIMULATED = 256;
const DEFAULT_SEED = 1;
const MAX_SEED = 2 ** 32 - 1;
const NANOSECONDS: Readonly<Record<string, number>> = { ns: 1, us: 1e3, µs: 1e3, ms: 1e6 };
/** In nanoseconds. Time would stand still if an instruction or a quantum took none. */
const COST_RANGE = { least: { instruction: 0.001, quantum: 1 } as Partial<Costs>, most: 1e9 };
const UNITS = "KMG";
const MEBIBYTE = 2 ** 20;
const SIZE_RANGE = { least: MEBIBYTE, most: 4096 * MEBIBYTE };

export function defaultWorkers(): number {
  return Math.min(usableCores(), MAX_WORKERS);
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

export function readSimulated(given: string | number, option: string): number {
  return readCount(given, option, 1, MAX_SIMULATED);
}

export function readSeed(given: string | number, option: string): number {
  return readCount(given, option, 0, MAX_SEED);
}

/** Nanoseconds by name, or text such as `steal=100us,publish=4`. */
export function readCosts(given: string | Partial<Costs>, option: string): Partial<Costs> {
  if (typeof given !== "string" && (Object(given) !== given || Array.isArray(given)))
    refuse(option, "an object such as { steal: 100000 }", given);
  const entries = typeof given === "string" ? given.split(",").map((it) => it.split(/=(.*)/s)) : Object.entries(given);
  const names = Object.keys(DEFAULT_COSTS);
  const read = ([name = "", value = ""]: readonly (string | number)[]): [string, number] => {
    if (!names.includes(String(name)))
      throw new OptionError(`${option}: there is no cost "${name}". The costs are ${names.join(", ")}.`);
    const [, digits, unit = "ns"] = (typeof value === "string" && /^(\d*\.?\d+)(ns|us|µs|ms)?$/.exec(value)) || [];
    const ns = typeof value === "number" ? value : Number(digits) * NANOSECONDS[unit]!;
    const least = COST_RANGE.least[name as keyof Costs] ?? 0;
    if (ns >= least && ns <= COST_RANGE.most) return [String(name), ns];
    return refuse(`${option}: ${name}`, `a time from ${least}ns to 1000ms, such as 250 (nanoseconds) or 40us`, value);
  };
  return Object.fromEntries(entries.filter(([, value]) => typeof given === "string" || value !== undefined).map(read));
}

/** The options that bear on a simulation, each already read. */
interface Simulating {
  readonly simulate?: unknown;
  readonly seed?: number;
  readonly costs?: Partial<Costs>;
  readonly workers?: unknown;
  readonly machine?: unknown;
  readonly profile?: unknown;
}

/** Undefined for a real run. `prefix` goes before the name of an option. */
export function simulationOf(options: Simulating, prefix: string): Simulation | undefined {
  const isGiven = (name: keyof Simulating): boolean => (options[name] ?? false) !== false;
  if (!isGiven("simulate")) {
    const stray = (["seed", "costs"] as const).find(isGiven);
    if (stray) throw new OptionError(`${prefix}${stray} is for a simulated run. Give ${prefix}simulate too.`);
    return undefined;
  }
  const rival = (["workers", "machine", "profile"] as const).find(isGiven);
  if (rival) throw new OptionError(`${prefix}simulate cannot be used with ${prefix}${rival}.`);
  return { seed: options.seed ?? DEFAULT_SEED, costs: { ...DEFAULT_COSTS, ...options.costs } };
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

export function readPolicy(given: string | URL, option: string): string {
  if (typeof given === "function" || "start" in Object(given)) {
    throw new OptionError(
      `${option} cannot be an object: each worker runs the policy on its own thread, and functions cannot be sent ` +
        'between threads. Make it the default export of a module, and give new URL("./mine.mjs", import.meta.url).',
    );
  }
  if (typeof given !== "string" && !(given instanceof URL))
    refuse(option, "the name of a policy, or the path or URL of one", given);
  const spec = given instanceof URL || /^[a-z]+:\/\//.test(given) ? readPolicyUrl(String(given), option) : given;
  const problem = policyProblem(spec);
  if (problem !== undefined) throw new OptionError(`${option}: ${problem}`);
  return spec;
}

function readPolicyUrl(url: string, option: string): string {
  try {
    return specOfUrl(url);
  } catch {
    return refuse(`${option}: a URL`, "a file: URL of a module on this machine", url);
  }
}

export function readMachine(given: string, option: string): string {
  const problem = machineProblem(given);
  if (problem !== undefined) throw new OptionError(`${option}: ${problem}`);
  return given;
}
