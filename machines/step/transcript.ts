// Steps as the terminal shows them: a number, the rule, and the state to which it applies.
import type { Step } from "./index.ts";
import { writePicture } from "../shared/notation.ts";
import type { Picture } from "../shared/picture.ts";

const RULE_WIDTH = 10;
/** Instructions and left-hand sides are longer than the names of rules. */
const WIDE_RULE_WIDTH = 22;

export class Transcript {
  private steps = 0;
  private readonly explained = new Set<string>();
  private readonly numberWidth: number;
  private readonly ruleWidth: number;

  constructor(machine: string, limit: number) {
    this.numberWidth = String(limit).length;
    this.ruleWidth = machine === "gmachine" || machine === "gos" ? WIDE_RULE_WIDTH : RULE_WIDTH;
  }

  /** An equation is given at the first use of its rule. */
  step({ rule, equation, picture }: Step): string {
    const notes = equation === undefined || this.explained.has(equation) ? [] : [`|| ${equation}`];
    if (equation !== undefined) this.explained.add(equation);
    return this.entry(String(++this.steps), rule, picture, notes);
  }

  value(picture: Picture): string {
    return this.entry("", "value", picture, []);
  }

  private entry(number: string, rule: string, picture: Picture, notes: readonly string[]): string {
    const { term, shared, stack, values } = writePicture(picture);
    const further = [
      ...(stack?.length ? [`stack ${stack.join(" | ")}`] : []),
      ...(values?.length ? [`basic ${values.join(" | ")}`] : []),
      ...shared.map((definition, index) => `${index === 0 ? "where" : "     "} ${definition}`),
      ...notes,
    ];
    const margin = " ".repeat(this.numberWidth + this.ruleWidth + 4);
    const first = `${number.padStart(this.numberWidth)}  ${rule.padEnd(this.ruleWidth)}  ${term}\n`;
    return first + further.map((line) => `${margin}  ${line}\n`).join("");
  }
}
