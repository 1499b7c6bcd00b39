// `ariel repl`: reads a line, obeys or evaluates it, and goes round.
import { OptionError } from "../../api/options.ts";
import type { Command } from "../command.ts";
import { REPL_OPTIONS } from "../common-options.ts";
import type { Invocation } from "../options.ts";
import { complete, enquire, obeyDirective, shell } from "../repl/directives.ts";
import { translateHabit } from "../repl/habits.ts";
import { Lines } from "../repl/lines.ts";
import { Session } from "../repl/session.ts";
import { buildSettings } from "../script.ts";
import { print, warn } from "../terminal.ts";

const PROMPT = "ariel> ";
const INTERRUPTED_STATUS = 130;

async function obey(typed: string, session: Session, lines: Lines): Promise<void | "quit"> {
  if (!/^\s*([/!]|:[a-z])/.test(typed)) session.reloadIfChanged();
  const line = typed.trim();
  const own = translateHabit(line, (name) => session.scope.has(name));
  if (own !== undefined) {
    if (lines.interactive) warn(`(here that is  ${own})\n`);
    return obey(own, session, lines);
  }
  if (line.startsWith("/")) return obeyDirective(line, session, lines);
  if (line.startsWith("!")) return shell(line.slice(1), lines);
  if (line.startsWith("?")) return enquire(line, session, lines);
  if (line.endsWith("::")) return session.printType(line.slice(0, -"::".length));
  return session.enter(typed, lines);
}

async function execute({ operands, options }: Invocation<typeof REPL_OPTIONS>): Promise<number> {
  // A wrong option is refused now, not at every line.
  buildSettings(options);
  const session = new Session(operands[0], options);
  const lines = new Lines({
    complete: (line) => complete(line, session),
    interrupt: () => session.evaluator.interrupt(),
  });
  // The line editor takes Ctrl-C as a key. It comes as a signal where there is none, or while a shell command runs.
  process.on("SIGINT", () => session.evaluator.interrupt() || lines.interactive || process.exit(INTERRUPTED_STATUS));
  if (lines.interactive) print("Ariel: Miranda on every core. /h for help, /q to quit.\n");
  for (;;) {
    const line = await lines.next(PROMPT);
    if (line === undefined) break;
    if (/^\s*(\|\||$)/.test(line)) continue;
    lines.remember(line);
    try {
      if ((await obey(line, session, lines)) === "quit") return 0;
    } catch (error) {
      if (!(error instanceof OptionError)) throw error;
      warn(`${error.message}\n`);
    }
  }
  if (lines.interactive) print("\n");
  return 0;
}

export const command: Command<typeof REPL_OPTIONS> = {
  usage: "[script.m]",
  mostOperands: 1,
  summary: "Evaluate expressions interactively",
  options: REPL_OPTIONS,
  execute,
};
