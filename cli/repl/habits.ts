// What people type at other prompts, GHCi's above all, and what this one calls it.
import { OptionError } from "../../api/options.ts";

const EQUIVALENTS: readonly (readonly [names: string, translate: (operand: string) => string])[] = [
  [":t :type", (operand) => (operand ? `${operand} ::` : "/h")],
  [":i :info :doc :browse", (operand) => `?${operand}`],
  [":l :load", (operand) => `/f ${operand}`],
  [":r :reload", () => "/r"],
  [":e :edit", (operand) => `/e ${operand}`],
  [":h :help :? help help()", () => "/h"],
  [":q :quit quit exit quit() exit()", () => "/q"],
];

/** The line in this prompt's own terms, if it is in another's. A name in scope is nobody's command. */
export function translateHabit(line: string, isInScope: (name: string) => boolean): string | undefined {
  if (line.startsWith(":!")) return line.slice(1);
  const word = line.split(/\s/, 1)[0]!;
  if (!/^:[a-z?]/i.test(word) && (word !== line || isInScope(word.replace("()", "")))) return undefined;
  const translate = EQUIVALENTS.find(([names]) => names.split(" ").includes(word))?.[1];
  if (!translate && word.startsWith(":") && word !== ":")
    throw new OptionError(`there is no command ${word}; /h lists them`);
  return translate?.(line.slice(word.length).trim()).trimEnd();
}
