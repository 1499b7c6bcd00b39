// Some mistakes are well-formed text that means something else, so the error lands beside its cause.
// They are known by the look of the line that the error is on.
import type { Diagnostic } from "../../base/source.ts";
import type { Finding } from "./syntax/findings.ts";
import { DATA, IMPORT } from "./syntax/hints.ts";

interface Symptom {
  readonly phases: readonly Diagnostic["phase"][];
  /** Tested on the message. */
  readonly message: RegExp;
  /** Tested on the source line, with its strings emptied. */
  readonly line: RegExp;
  readonly advice: string;
  /** The other notes would mislead. */
  readonly alone?: true;
}

const LONGEST_LINE = 500;

/** The notes that are no guess at the cause. */
const FACT = /^(expected:| +found:|its type is|in the definition of)/;

const SYMPTOMS: readonly Symptom[] = [
  { phases: ["syntax", "name"], message: /./, line: /^import +(qualified +)?[A-Z][^=]*$/, advice: IMPORT, alone: true },
  { phases: ["name"], message: /not defined/, line: /^(data|newtype) +[A-Z]/, advice: DATA, alone: true },
  {
    phases: ["name"],
    message: /the constructor `(Data|List|Map|Set|Char|Prelude)`/,
    line: /\b(List|Map|Set|Char|Prelude)\.[a-z]/,
    advice: "names are not qualified: a script that is included gives its names as they are",
    alone: true,
  },
  {
    phases: ["name"],
    message: /`(when|unless)` is not defined/,
    line: /, *(when|unless) /,
    advice: "a guard is written  , if x > 0",
    alone: true,
  },
  {
    phases: ["type"],
    message: /`zip` is applied to|of `zip` has/,
    line: /zip/,
    advice: "zip takes a pair of lists; for two arguments, write zip2 xs ys",
    alone: true,
  },
  {
    phases: ["type"],
    message: /`(max|min)` is applied to|of `(max|min)` has/,
    line: /\b(max|min) +(\w+|\([^()]*\)) +[\w(]/,
    advice: "max and min take a list; for two values, write max2 a b or min2 a b",
    alone: true,
  },
  {
    phases: ["type"],
    message: /wrong type/,
    line: /\bread +[\w("].*[-+*]|[-+*] *\(?read |map read /,
    advice: "read gives the text of a file; numval reads a number from a string",
  },
  {
    phases: ["type"],
    message: /argument 1 of/,
    line: /\b(map|iterate) +\(- *\w+\)/,
    advice: "(-1) is a negative number; the function is written (subtract 1)",
  },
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
    message: /expected `\)`|wrong type|is applied to/,
    line: /\(\s*(div|mod)\s+\w+\s+\w/,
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

/** The diagnostic, with what its line suggests. */
export function advise(finding: Finding, sourceLine: string): Finding {
  const { phase, message, notes } = finding;
  if (sourceLine.length > LONGEST_LINE) return finding;
  const line = sourceLine.replace(/"([^"\\]|\\.)*"/g, '""');
  const symptoms = SYMPTOMS.filter(
    (symptom) => symptom.phases.includes(phase) && symptom.message.test(message) && symptom.line.test(line),
  );
  const alone = symptoms.find((symptom) => symptom.alone);
  if (alone) return { ...finding, fix: undefined, notes: [...notes.filter((note) => FACT.test(note)), alone.advice] };
  const found = [...notes, ...symptoms.map(({ advice }) => advice)];
  const defined = /^\s+([a-z][\w']*)[^=,]*\s=\s/.exec(line)?.[1];
  if (defined !== undefined && message === `\`${defined}\` is not defined`) {
    found.push("this line continues the one above; to start a definition, indent it less than that right-hand side");
  }
  // A second explanation makes the first less than certain.
  return found.length === notes.length ? finding : { ...finding, fix: undefined, notes: found };
}
