// The kinds of option that a command may have.
import { readOutputPath } from "../api/files.ts";
import { readCount } from "../api/options.ts";

export interface Option<Value> {
  readonly summary: string;
  /** What its value is called in the help. Absent for a flag. */
  readonly value?: string;
  readonly hidden?: boolean;
  /** Given several times, its values are joined with commas. Otherwise the last one counts. */
  readonly repeats?: boolean;
  /** Throws `OptionError`, blaming `option`. */
  read(given: string, option: string): Value;
}

export type Options = Readonly<Record<string, Option<unknown>>>;

/** A command line, checked and read. */
export interface Invocation<Table extends Options = Options> {
  /** The words that are not options, then those after `--`. */
  readonly operands: readonly string[];
  readonly options: { readonly [Name in keyof Table]?: ReturnType<Table[Name]["read"]> };
}

export function flag(summary: string): Option<true> {
  return { summary, read: () => true };
}

export function text(value: string, summary: string): Option<string> {
  return { summary, value, read: (given) => given };
}

export function count(least: number, summary: string): Option<number> {
  return { summary, value: "N", read: (given, option) => readCount(given, option, least) };
}

export function outputFile(value: string, summary: string): Option<string> {
  return { summary, value, read: readOutputPath };
}
