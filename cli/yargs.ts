// The command line on yargs: help, the version, `--name=value`, and what is wrong with a line.
import { existsSync, readFileSync } from "node:fs";
import yargs, { type Argv } from "yargs";
import { OptionError } from "../api/options.ts";
import { similarNames } from "../base/spelling.ts";
import { shippedFile } from "../primitives/shipped.ts";
import type { Command } from "./command.ts";
import { findCommand, optionTest, type Words } from "./parse.ts";
import { COMMAND_NAMES, loadCommands } from "./table.ts";

const HELP_WIDTH = 100;
/** Marks the operands that start with a minus sign, which yargs would take for options. No argument holds a NUL. */
const SHIELD = "\0";

/** The declarations of yargs lack this method. */
type ConfigurableArgv = Argv & { usageConfiguration(settings: { "hide-types": boolean }): Argv };

function define(parser: Argv, name: string, { usage, summary, options, examples = [] }: Command): Argv {
  for (const [option, { value, summary, hidden }] of Object.entries(options)) {
    if (value === undefined) {
      parser.option(option, { type: "boolean", hidden, description: summary });
    } else {
      // yargs cannot name an option's value in the help, so a second entry stands in for it there.
      parser.option(option, { type: "string", requiresArg: true, hidden: true });
      parser.option(`${option} ${value}`, { hidden, description: summary });
    }
  }
  for (const example of examples) parser.example(`ariel ${example}`, "");
  return parser.usage(`ariel ${name} ${usage} [options]\n\n${summary}`).strictOptions();
}

/** yargs would split `-wrokers` into letters, and take `--stats=yes` for false. */
function checkOptionNames(command: string, { options }: Command, optionWords: readonly string[]): void {
  for (const word of optionWords) {
    const [given = "", value] = word.split("=");
    const name = given.replace(/^--?/, "");
    if (["--help", "-h", "--version"].includes(given)) return;
    if (!given.startsWith("--") || !Object.hasOwn(options, name)) {
      const [near] = similarNames(name, Object.keys(options));
      const advice = near ? `Did you mean --${near}?` : "A script's own options go after --.";
      throw new OptionError(`${command} has no option ${given}. ${advice}`);
    }
    if (value !== undefined && options[name]!.value === undefined) throw new OptionError(`${given} takes no value`);
  }
}

/** The words of the line, or the help or version that it asked for. */
export async function splitWithYargs(argv: readonly string[]): Promise<Words | string> {
  const { command, rest, certain } = await findCommand(argv);
  const commands = await loadCommands();
  const isOption = optionTest(command, commands.get(command)!, rest);
  const own = rest.slice(0, rest.includes("--") ? rest.indexOf("--") : undefined);
  if (certain) checkOptionNames(command, commands.get(command)!, own.filter(isOption));
  else if (existsSync(`${argv[0]}.m`)) throw new OptionError(`there is no file ${argv[0]}. Did you mean ${argv[0]}.m?`);
  const { version } = JSON.parse(readFileSync(shippedFile("package.json"), "utf8")) as { version: string };
  const parser = (yargs() as ConfigurableArgv)
    .usageConfiguration({ "hide-types": true })
    .scriptName("ariel")
    .locale("en")
    .parserConfiguration({
      "boolean-negation": false,
      "camel-case-expansion": false,
      "dot-notation": false,
      "parse-numbers": false,
      "parse-positional-numbers": false,
      "populate--": true,
    })
    .usage("Ariel runs Miranda scripts on every core.\n\nariel <command> [options]\nariel script.m [args] [options]")
    .epilogue("`ariel <command> --help` lists a command's options. What follows `--` goes to the script.")
    .version(version)
    .alias("help", "h")
    .updateStrings({
      "Not enough arguments following: %s": "--%s needs a value",
      "Did you mean %s?": "there is no such command or script. Did you mean `ariel %s`?",
    })
    .recommendCommands()
    .wrap(Math.min(HELP_WIDTH, process.stdout.columns ?? HELP_WIDTH));
  for (const [name, entry] of commands) {
    parser.command(name, entry.summary, (inner) => define(inner, name, entry));
  }

  const shield = (word: string): string => (word === "--" || isOption(word) ? word : SHIELD + word);
  const unshield = (word: unknown): string => String(word).replace(SHIELD, "");
  const line = certain ? [command, ...rest.map(shield)] : argv.length > 0 ? argv : ["--help"];
  let printed = "";
  let fault: Error | undefined;
  const parsed = parser.parseSync([...line], {}, (error, _, output) => void ([fault, printed] = [error, output]));
  if (fault) throw new OptionError(fault.message);
  if (printed !== "") return `${printed}\n`;
  if (!certain) {
    const known = COMMAND_NAMES.join(", ");
    const culprit =
      parsed._.length > 0 ? `"${parsed._[0]}" is neither a command nor a file` : "name a command or a script";
    throw new OptionError(`${culprit}. The commands are ${known}.`);
  }
  const { options } = commands.get(command)!;
  const given = Object.keys(options).filter((name) => (parsed[name] ?? false) !== false);
  function valueOf(name: string): string {
    const values = [parsed[name]].flat().map((value) => (value === true ? "" : unshield(value)));
    return options[name]!.repeats ? values.join(",") : values.at(-1)!;
  }
  return {
    command,
    operands: parsed._.slice(1).map(unshield),
    passed: ((parsed["--"] ?? []) as unknown[]).map(unshield),
    options: new Map(given.map((name) => [name, valueOf(name)])),
  };
}
