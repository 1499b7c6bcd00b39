// Reads a command line. Loading yargs takes longer than running a short script, so a line that holds nothing but a
// command, its known options and its operands is split here. Help, and everything irregular, goes to yargs.
import { existsSync } from "node:fs";
import { readOutputPath, refuseOverwrites } from "../api/files.ts";
import { OptionError } from "../api/options.ts";
import type { Command } from "./command.ts";
import type { Invocation } from "./options.ts";
import { COMMAND_NAMES, loadCommand, loadCommands } from "./table.ts";

/** A command line, split but not yet checked. A flag's value is empty. */
export interface Words {
  readonly command: string;
  readonly operands: readonly string[];
  /** What follows `--`. */
  readonly passed: readonly string[];
  readonly options: ReadonlyMap<string, string>;
}

/** `-5` is an operand, and so is an expression such as `-(1+2)`. */
function looksLikeOption(word: string): boolean {
  return /^--?[a-z][\w-]*(=|$)/i.test(word);
}

/** Tells a command's options from its operands. For `eval`, `-pi` is the expression if nothing else could be. */
export function optionTest(command: string, { options }: Command, words: readonly string[]): (word: string) => boolean {
  const own = words.includes("--") ? words.slice(0, words.indexOf("--")) : words;
  const isValue = (at: number): boolean =>
    own[at - 1]?.startsWith("--") === true && Boolean(options[own[at - 1]!.slice(2)]?.value);
  const loose = own.filter((word, at) => !/^(--[a-z]|-h$)/i.test(word) && !isValue(at));
  return (word) => looksLikeOption(word) && !(command === "eval" && loose.length === 1 && word === loose[0]);
}

/** Where no command is named, it is `run`. `certain` is false if the first word is not plausibly a script either. */
export async function findCommand(
  argv: readonly string[],
): Promise<{ command: string; rest: string[]; certain: boolean }> {
  const takesValue = async (word: string, next = ""): Promise<boolean> =>
    !COMMAND_NAMES.includes(next) &&
    [...(await loadCommands()).values()].some(({ options }) => options[word.slice(2)]?.value !== undefined);
  let at = 0;
  while (at < argv.length && looksLikeOption(argv[at]!)) at += (await takesValue(argv[at]!, argv[at + 1])) ? 2 : 1;
  const first = argv[at];
  if (first !== undefined && COMMAND_NAMES.includes(first)) {
    return { command: first, rest: argv.toSpliced(at, 1), certain: true };
  }
  // After an option that is unknown, the first word may be its value.
  const candidates = argv.slice(at, at === 0 ? 1 : undefined);
  const certain = candidates.some((word) => word === "--" || /[./\\]/.test(word) || existsSync(word));
  return { command: "run", rest: [...argv], certain };
}

/** Undefined where the line needs yargs. */
export async function splitQuickly(argv: readonly string[]): Promise<Words | undefined> {
  const { command, rest, certain } = await findCommand(argv);
  if (!certain) return undefined;
  const declared = await loadCommand(command);
  const [table, isOption] = [declared.options, optionTest(command, declared, rest)];
  const operands: string[] = [];
  const options = new Map<string, string>();
  for (let at = 0; at < rest.length; at++) {
    const word = rest[at]!;
    if (word === "--") return { command, operands, passed: rest.slice(at + 1), options };
    if (!isOption(word)) {
      operands.push(word);
      continue;
    }
    const [name = "", attached] = word.slice(2).split(/=(.*)/s);
    if (!word.startsWith("--") || !Object.hasOwn(table, name)) return undefined;
    const isFlag = table[name]!.value === undefined;
    // yargs has rules of its own for a value that is empty or in quotes.
    if (attached !== undefined && (isFlag || !/^[^"']/.test(attached))) return undefined;
    const value = isFlag ? "" : (attached ?? rest[++at]);
    if (value === undefined || value.startsWith("-")) return undefined;
    options.set(name, table[name]!.repeats && options.has(name) ? `${options.get(name)},${value}` : value);
  }
  return { command, operands, passed: [], options };
}

export function readWords({ command, operands: plain, passed, options }: Words, declared: Command): Invocation {
  const operands = [...plain, ...passed];
  // Unquoted, `1 + 2` would be the expression `1` with two arguments.
  if (command === "eval" && plain.length > 1) {
    throw new OptionError(`"${plain[1]}" is one word too many: put the expression in quotes, and arguments after --`);
  }
  const { needs, usage, mostOperands, options: table } = declared;
  const form = `ariel ${command} ${usage}`.trim();
  if (needs && operands.length === 0) throw new OptionError(`${command} needs ${needs}: ${form}`);
  if (operands.length > mostOperands)
    throw new OptionError(`"${operands[mostOperands]}" is one word too many: ${form}`);
  const values = [...options].map(([name, given]) => [name, table[name]!.read(given, `--${name}`)]);
  const outputs = [...options].filter(([name]) => table[name]!.read === readOutputPath);
  refuseOverwrites(
    outputs.map(([name, path]) => [`--${name}`, path]),
    [options.get("script") ?? (command === "eval" ? undefined : operands[0])],
  );
  return { operands, options: Object.fromEntries(values) };
}
