// A script with its arguments as one piece of text. Quotes keep a space or a comma inside a word.
import { OptionError } from "../options.ts";

export function joinWords(words: readonly string[]): string {
  return words.map((word) => (/^[^\s,'"]+$/.test(word) ? word : `'${word.replaceAll("'", `'"'"'`)}'`)).join(" ");
}

/** Reads `a.m 10, b.m 'x, y'` as the words of each script. */
export function readScriptList(given: string, option: string): string[][] {
  const scripts: string[][] = [[]];
  for (const [token] of given.matchAll(/(?:[^\s,'"]|'[^']*'|"[^"]*")+|\S/g)) {
    if (token === "'" || token === '"') throw new OptionError(`${option}: a quote is not closed in ${given}`);
    if (token === ",") scripts.push([]);
    else scripts.at(-1)!.push(token.replace(/'([^']*)'|"([^"]*)"/g, "$1$2"));
  }
  if (scripts.some(([script]) => !script)) throw new OptionError(`${option} needs a script, as in "queens.m 10"`);
  return scripts;
}
