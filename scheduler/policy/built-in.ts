// The built-in policies, and reading `name:key=value,...`.
import { statSync } from "node:fs";
import { fileURLToPath } from "node:url";
import type { Decisions, Policy, Take } from "./interface.ts";

/** The book's one task pool (24.3) is the first worker's queue. */
const pool = (end: Take["end"], limit?: number): Decisions => ({
  standingOrder: { queue: 0, limit },
  take: () => ({ from: 0, end }),
});

export const POLICIES: readonly Required<Policy>[] = [
  {
    name: "steal",
    summary: "promote the oldest latent spark when an idle worker asks",
    parameters: {
      guess: { default: 1, summary: "1 also runs what is only likely to be needed; 0, proven sparks alone" },
    },
    start: ({ parameters }) => ({ guess: parameters.guess !== 0 }),
  },
  {
    name: "heartbeat",
    summary: "promote the oldest latent spark on a timer",
    parameters: { ms: { default: 1, summary: "milliseconds between promotions on each worker" } },
    start: ({ parameters }) => ({ pace: parameters.ms, ask: () => undefined }),
  },
  {
    name: "eager",
    summary: "make every spark real, on a deque for each worker",
    parameters: {},
    start: () => ({ standingOrder: { queue: "own" } }),
  },
  {
    name: "pool-fifo",
    summary: "make every spark real, in one pool; run the oldest first",
    parameters: {},
    start: () => pool("oldest"),
  },
  {
    name: "pool-lifo",
    summary: "make every spark real, in one pool; run the newest first",
    parameters: {},
    start: () => pool("newest"),
  },
  {
    name: "throttle",
    summary: "make sparks real only while the pool is short",
    parameters: { limit: { default: 8, summary: "the length at which the pool is no longer short" } },
    start: ({ parameters }) => pool("oldest", parameters.limit),
  },
  {
    name: "speculative",
    summary: "as steal, and with nothing else on offer, guess whether or not that pays",
    parameters: {
      budget: { default: 100, summary: "milliseconds that a speculative spark may run before it is needed" },
    },
    start: ({ parameters }) => ({ speculate: parameters.budget }),
  },
  {
    name: "none",
    summary: "make no sparks",
    parameters: {},
    start: () => ({ pace: "never", ask: () => undefined, idle: () => Infinity }),
  },
];

export interface PolicySpec {
  /** A built-in policy's name, or the path of a module. */
  readonly name: string;
  /** Each is `key=value`. */
  readonly settings: readonly string[];
}

export const isPolicyFile = (name: string): boolean => /[\\/]|\.[cm]?js$/.test(name);

export function readPolicySpec(spec: string): PolicySpec {
  const [, name, settings] = /^(.*?)(?::([^:\\/]*))?$/s.exec(spec)!;
  return { name: name!, settings: settings ? settings.split(",") : [] };
}

/** Whether it might need the program's hooks armed. A module cannot be asked, as only its workers load it. */
export function mayWantEveryOffer(text: string): boolean {
  const { name } = readPolicySpec(text);
  return isPolicyFile(name) || /^(eager|pool-|throttle)/.test(name);
}

/** The spec that a `file:` URL stands for. Its parameters may follow a colon, or be its query. */
export function specOfUrl(url: string): string {
  const { name, settings } = readPolicySpec(url);
  const all = [...[...new URL(name).searchParams].map((pair) => pair.join("=")), ...settings];
  const path = fileURLToPath(name);
  return all.length > 0 || readPolicySpec(path).name !== path ? `${path}:${all.join(",")}` : path;
}

/** Gives the parameters with the settings applied, or what is wrong with the settings. */
export function applySettings({ name, settings }: PolicySpec, policy: Policy): Record<string, number> | string {
  const declared = Object.entries(policy.parameters ?? {});
  const values = Object.fromEntries(declared.map(([key, parameter]) => [key, parameter.default]));
  for (const setting of settings) {
    const [key = "", text = ""] = setting.split(/=(.*)/s);
    if (!Object.hasOwn(values, key)) {
      const known = declared.length > 0 ? `Its parameters are ${Object.keys(values).join(", ")}.` : "It has none.";
      return `the policy ${name} has no parameter "${key}". ${known}`;
    }
    values[key] = text.trim() === "" ? NaN : Number(text);
    const builtIn = !isPolicyFile(name);
    if (builtIn && key === "guess") {
      if (values[key] === 0 || values[key] === 1) continue;
      return `the parameter guess of ${name} must be 0 or 1, not "${text}"`;
    }
    if (!Number.isFinite(values[key]) || (builtIn && values[key] <= 0)) {
      return `the parameter ${key} of ${name} must be a ${builtIn ? "positive " : ""}number, not "${text}"`;
    }
  }
  return values;
}

/** What can be seen to be wrong with a policy without loading any module. */
export function policyProblem(text: string): string | undefined {
  const spec = readPolicySpec(text);
  if (isPolicyFile(spec.name)) {
    try {
      return statSync(spec.name).isFile() ? undefined : `${spec.name} is not a file`;
    } catch {
      return `there is no policy file ${spec.name}`;
    }
  }
  const policy = POLICIES.find(({ name }) => name === spec.name);
  if (!policy) {
    const known = POLICIES.map(({ name }) => name).join(", ");
    return `there is no policy "${spec.name}". The policies are ${known}, or the path of a module such as ./mine.mjs.`;
  }
  const applied = applySettings(spec, policy);
  return typeof applied === "string" ? applied : undefined;
}
