// What each file of `commands/` declares. Both yargs and the quick parser are driven from it.
import type { Invocation, Options } from "./options.ts";

export interface Command<Table extends Options = Options> {
  /** The operands, as the help shows them. */
  readonly usage: string;
  readonly summary: string;
  /** What the first operand is, where one is required. */
  readonly needs?: string;
  readonly mostOperands: number;
  readonly options: Table;
  readonly examples?: readonly string[];
  /** Gives the exit status. */
  execute(invocation: Invocation<Table>): Promise<number>;
}

export const NO_OPERANDS = { usage: "", mostOperands: 0 };
export const SCRIPT = { usage: "script.m", needs: "a script", mostOperands: 1 };
export const SCRIPT_AND_ARGUMENTS = { usage: "script.m [args]", needs: "a script", mostOperands: Infinity };
