// Some mistakes are well-formed text that means something else, so the error lands beside its cause.
// They are known by the look of the line that the error is on.
import type { Diagnostic } from "../../base/source.ts";

interface Symptom {
  readonly phases: readonly Diagnostic["phase"][];
  /** Tested on the message. */
  readonly message: RegExp;
  /** Tested on the source line, with its strings emptied. */
  readonly line: RegExp;
  readonly advice: string;
}

const LONGEST_LINE = 500;

const SYMPTOMS: readonly Symptom[] = [
  {
    phases: ["syntax"],
    message: /`>`/,
    line: /^>/,
    advice: "a script is literate only if its first character is >, or its name ends in .lit.m",
  },
  {
    phases: ["type"],
    message: /wrong type|contains itself|is applied to/,
    line: /=.*[a-z][\w']* +[a-z][\w']*:[a-z]/,
    advice: "a call binds tighter than any operator: for the list as an argument, write  f (x:xs)",
  },
  {
    phases: ["type"],
    message: /wrong type|contains itself/,
    line: /^[^=]*\[\w+ *: *\w+\]/,
    advice: "the pattern [x:xs] is a list of one list; a head and a tail are matched by (x:xs)",
  },
  {
    phases: ["type"],
    message: /wrong type|is applied to/,
    line: /[\w)] (and|or) [\w(~]/,
    advice: 'between two conditions, "and" is written & and "or" is written \\/',
  },
  {
    phases: ["name", "type"],
    message: /is not defined|`--`/,
    line: /\s--\s+[A-Za-z]/,
    advice: "-- subtracts lists; a comment starts with ||",
  },
  {
    phases: ["syntax"],
    message: /expected `[)\]]`/,
    line: /[([][^)\]]*\|\|.*[)\]]/,
    advice: '|| starts a comment; "or" is written \\/',
  },
  {
    phases: ["syntax", "type"],
    message: /expected|wrong type|is applied to/,
    line: /[(=,]\s*(div|mod)\s+\w+\s+\w/,
    advice: "div and mod stand between their operands, as in  a div b",
  },
  {
    phases: ["type"],
    message: /left operand of `-`/,
    line: /\w -\w/,
    advice: "a negative argument needs brackets, as in  f (-1)",
  },
  {
    phases: ["syntax", "type"],
    message: /expected an expression|operand of `\.`/,
    line: /\b\d+\.(?![\d.])/,
    advice: "a fraction needs a digit after its point, as in  1.0",
  },
  {
    phases: ["name"],
    message: /is a type, not a value/,
    line: /^[a-z]\w* += +[[(]*[a-z]/,
    advice: "a synonym is declared with two signs, as in  string == [char]",
  },
  {
    phases: ["syntax"],
    message: /expected a type, but found `[A-Z]/,
    line: /==.*\|/,
    advice: "a type with constructors is declared with ::=",
  },
  {
    phases: ["name"],
    message: /the constructor .* is not defined/,
    line: /^[A-Z]\w* [^=]*=/,
    advice: "the name of a function or a constant starts with a small letter",
  },
];

/** The further notes for a diagnostic on this line. */
export function advise({ phase, message }: Diagnostic, sourceLine: string): string[] {
  if (sourceLine.length > LONGEST_LINE) return [];
  const line = sourceLine.replace(/"([^"\\]|\\.)*"/g, '""');
  const found = SYMPTOMS.filter(
    (symptom) => symptom.phases.includes(phase) && symptom.message.test(message) && symptom.line.test(line),
  ).map(({ advice }) => advice);
  const defined = /^\s+([a-z][\w']*)[^=,]*\s=\s/.exec(line)?.[1];
  if (defined !== undefined && message === `\`${defined}\` is not defined`) {
    found.push("this line continues the one above; to start a definition, indent it less than that right-hand side");
  }
  return found;
}
