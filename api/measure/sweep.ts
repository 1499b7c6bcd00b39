// Sweeps: a policy run with each of several values of a parameter, written `throttle:limit=1,2,4`.
import { readPolicySpec } from "../../scheduler/policy/built-in.ts";

const NUMBER = String.raw`[-+]?\.?\d[\d.]*(?:e[-+]?\d+)?`;
/** In `a:x=1,2,y=3,b` a number is one more value of the parameter before it, and `y=3` one more parameter. */
const BETWEEN_POLICIES = new RegExp(`,(?![^,:/]*=|${NUMBER}(?:,|$))`, "i");

/** One policy for each combination of the values. */
function expand(text: string): string[] {
  const { name, settings } = readPolicySpec(text);
  if (settings.length === 0) return [text];
  const choices: string[][] = [];
  for (const setting of settings) {
    const last = choices.at(-1);
    if (last === undefined || setting.includes("=")) choices.push([setting]);
    else last.push(last[0]!.replace(/=.*/s, () => `=${setting}`));
  }
  return choices
    .reduce<string[][]>((chosen, options) => chosen.flatMap((some) => options.map((one) => [...some, one])), [[]])
    .map((chosen) => `${name}:${chosen.join(",")}`);
}

export function splitPolicies(list: string): string[] {
  return [...new Set(list.split(BETWEEN_POLICIES).flatMap(expand))];
}

/** Those that are written out, without the defaults. */
export function parametersOf(policy: string): Record<string, number> {
  const pairs = readPolicySpec(policy).settings.map((setting) => setting.split("="));
  return Object.fromEntries(pairs.map(([key, value]) => [key, Number(value)]));
}

/** Policies that differ in the value of one parameter. */
export interface Sweep {
  readonly name: string;
  readonly parameter: string;
  /** In rising order. */
  readonly values: readonly number[];
  /** One for each setting of the other parameters, with its policy at each value, if that was run. */
  readonly families: readonly { readonly others: string; readonly policies: readonly (string | undefined)[] }[];
}

export function sweepsOf(policies: readonly string[]): Sweep[] {
  const points = policies.flatMap((policy) => {
    const { name, settings } = readPolicySpec(policy);
    return Object.entries(parametersOf(policy)).map(([parameter, value]) => {
      const others = settings.filter((setting) => !setting.startsWith(`${parameter}=`)).join(",");
      return { policy, name, parameter, value, others };
    });
  });
  const axes = new Map(points.map((point) => [`${point.name}:${point.parameter}`, point]));
  return [...axes.values()].flatMap(({ name, parameter }) => {
    const along = points.filter((point) => point.name === name && point.parameter === parameter);
    const values = [...new Set(along.map(({ value }) => value))].sort((a, b) => a - b);
    const families = [...new Set(along.map(({ others }) => others))].map((others) => ({
      others,
      policies: values.map((value) => along.find((point) => point.others === others && point.value === value)?.policy),
    }));
    return values.length > 1 ? [{ name, parameter, values, families }] : [];
  });
}
