// The benchmark programs. A suite is a folder here that has a programs.json; docs/development.md has the format.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { shippedFile } from "../primitives/shipped.ts";

export interface Size {
  readonly arg: string;
  readonly out: string;
}

/** The one replacement that places a program's sparks by hand, where its twin has them. */
export interface Annotation {
  readonly plain: string;
  readonly sparked: string;
}

export interface Benchmark {
  readonly suite: string;
  readonly name: string;
  /** A suite's means are given for each kind. */
  readonly kind: string;
  readonly small: Size;
  readonly full: Size;
  readonly annotation?: Annotation | undefined;
}

function readJson<Contents>(path: string): Contents | undefined {
  const file = shippedFile(`bench/${path}`);
  return existsSync(file) ? (JSON.parse(readFileSync(file, "utf8")) as Contents) : undefined;
}

function readSuite(suite: string): Benchmark[] {
  const annotations = readJson<Record<string, Annotation>>(`${suite}/by-hand.json`);
  const programs = readJson<Omit<Benchmark, "suite">[]>(`${suite}/programs.json`) ?? [];
  return programs.map((program) => ({ ...program, suite, annotation: annotations?.[program.name] }));
}

export const BENCHMARKS: readonly Benchmark[] = readdirSync(shippedFile("bench")).sort().flatMap(readSuite);

export function sourceOf({ suite, name }: Benchmark, suffix: "m" | "hs" = "m"): string {
  return shippedFile(`bench/${suite}/programs/${name}.${suffix}`);
}

/** The text of the program with its sparks placed by hand. */
export function annotate(program: Benchmark, { plain, sparked }: Annotation): string {
  const text = readFileSync(sourceOf(program), "utf8");
  if (!text.includes(plain)) throw new Error(`${sourceOf(program)} no longer has \`${plain}\` to annotate`);
  return `%include <parallel>\n${text.replace(plain, () => sparked)}`;
}
