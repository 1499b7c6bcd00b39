// The literature's machines. This file is light to import: a machine is loaded when it is asked for.
import type { Program } from "../compiler/core/syntax.ts";
import type { World } from "../primitives/world.ts";
import type { Counts, Implementation, MachineOptions, MachineOutcome, Settings } from "./shared/machine.ts";

export type { Counts, MachineOptions, MachineOutcome };

export interface MachineInfo {
  readonly name: string;
  readonly summary: string;
  /** The choices for each option, the default first. */
  readonly options: Readonly<Record<string, readonly string[]>>;
  /** Options that replace those when a bare term is stepped. */
  readonly termOptions?: Readonly<Record<string, readonly string[]>>;
  load(): Promise<Implementation>;
}

export const MACHINES: readonly MachineInfo[] = [
  {
    name: "denotational",
    summary: "the standard semantics of Core, as an evaluator",
    options: {},
    load: () => import("./denotational/index.ts"),
  },
  {
    name: "template",
    summary: "supercombinator reduction by template instantiation",
    options: { update: ["unchained", "indirection", "copy"], lifting: ["plain", "fully-lazy"] },
    load: () => import("./template/index.ts"),
  },
  {
    name: "gmachine",
    summary: "the G-machine",
    options: { code: ["plain", "optimised", "basic"] },
    load: () => import("./gmachine/index.ts"),
  },
  {
    name: "ski",
    summary: "Turner's combinators on his reduction machine",
    options: {},
    termOptions: { semantics: ["turner", "rewriter", "evaluator", "storeless"] },
    load: () => import("./ski/index.ts"),
  },
  {
    name: "director",
    summary: "director strings on Turner's reduction machine",
    options: {},
    load: () => import("./director/index.ts"),
  },
  {
    name: "need",
    summary: "call by need on the lazy Krivine machine",
    options: { aliases: ["share", "thunk"] },
    termOptions: { semantics: ["storeless", "krivine"] },
    load: () => import("./need/index.ts"),
  },
  {
    name: "gos",
    summary: "Rose's pattern-driven graph rewriting",
    options: {},
    load: () => import("./gos/index.ts"),
  },
];

export type Choice = { readonly machine: MachineInfo; readonly settings: Settings } | { readonly problem: string };

/** Reads `name` or `name:key=value,...`. */
export function chooseMachine(spec: string, subject: "script" | "term" = "script"): Choice {
  const [name, ...rest] = spec.split(":");
  const machine = MACHINES.find((each) => each.name === name);
  if (machine === undefined) {
    return {
      problem: `there is no machine "${name}"; the machines are ${MACHINES.map((each) => each.name).join(", ")}`,
    };
  }
  const options = new Map(Object.entries((subject === "term" && machine.termOptions) || machine.options));
  const settings = Object.fromEntries([...options].map(([key, choices]) => [key, choices[0]!]));
  for (const setting of rest.length === 0 ? [] : rest.join(":").split(",")) {
    const [key = "", ...value] = setting.split("=");
    const choices = options.get(key);
    if (choices === undefined) {
      if (Object.hasOwn(machine.termOptions ?? {}, key))
        return { problem: `${name}:${key} is for "ariel step --term"` };
      const known = options.size === 0 ? "it has none" : `its options are ${[...options.keys()].join(", ")}`;
      return { problem: `${name} has no option "${key}" for a ${subject}; ${known}` };
    }
    settings[key] = value.join("=");
    if (!choices.includes(settings[key])) return { problem: `${name}:${key} must be one of ${choices.join(", ")}` };
  }
  return { machine, settings };
}

/** What is wrong with a choice of machine, if anything. */
export function machineProblem(spec: string): string | undefined {
  const choice = chooseMachine(spec);
  return "problem" in choice ? choice.problem : undefined;
}

/** Runs a program to its end on the calling thread, and closes the world. */
export async function runMachine(
  spec: string,
  program: Program,
  world: World,
  options: MachineOptions = {},
): Promise<MachineOutcome> {
  const choice = chooseMachine(spec);
  if ("problem" in choice) throw new Error(choice.problem);
  const [implementation, { execute }] = await Promise.all([choice.machine.load(), import("./shared/execute.ts")]);
  return execute(implementation, choice.settings, program, world, options);
}

/** The G-code of every supercombinator of a program. `spec` chooses the schemes, as it does for a run. */
export async function listGcode(program: Program, spec = "gmachine"): Promise<string> {
  const choice = chooseMachine(spec);
  if ("problem" in choice) throw new Error(choice.problem);
  return (await import("./gmachine/listing.ts")).listGcode(program, choice.settings);
}
