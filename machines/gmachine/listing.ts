// G-code as text, in the book's mnemonics.
import type { Program } from "../../compiler/core/syntax.ts";
import { lambdaLift } from "../shared/lifting.ts";
import type { Settings } from "../shared/machine.ts";
import { termsOf, testName } from "../shared/terms.ts";
import { write } from "../shared/notation.ts";
import { plainName } from "../shared/picture.ts";
import { compile, schemesOf } from "./compile.ts";
import type { Code, Instruction } from "./instructions.ts";

export function mnemonic(instruction: Instruction): string {
  switch (instruction.op) {
    case "PUSHCONST": {
      const { cell } = instruction.node;
      const integer = cell.kind === "number" && typeof cell.value === "bigint";
      const op = cell.kind === "function" ? "PUSHGLOBAL" : integer ? "PUSHINT" : "PUSHCONST";
      return `${op} ${cell.kind === "function" ? cell.name : write(instruction.node)}`;
    }
    case "PUSHBASIC":
      return `PUSHBASIC ${write(instruction.node)}`;
    case "PUSHGLOBAL":
      return `PUSHGLOBAL ${plainName(instruction.name)}`;
    case "PACK":
      return instruction.con.name === ":" ? "CONS" : `PACK ${instruction.con.name}`;
    case "MKAP":
      return instruction.n === 1 ? "MKAP" : `MKAP ${instruction.n}`;
    case "SQUEEZE":
      return `SQUEEZE ${instruction.keep} ${instruction.n}`;
    case "PRIM":
      return `PRIM ${instruction.builtin.name}`;
    case "BASIC":
      return instruction.operation.op.toUpperCase();
    default:
      return "n" in instruction ? `${instruction.op} ${instruction.n}` : instruction.op;
  }
}

/** The code that a jump leads to is indented under it. */
function lines(code: Code, indent: string): string[] {
  return code.flatMap((instruction) => {
    const line = indent + mnemonic(instruction);
    if (instruction.op === "JFALSE") return [line, ...lines(instruction.code, `${indent}    `)];
    if (instruction.op !== "CASEJUMP") return [line];
    const branches = instruction.branches.flatMap(({ test, code }) => [
      `${indent}  ${test === undefined ? "_" : testName(test)} ->`,
      ...lines(code, `${indent}    `),
    ]);
    return [line, ...branches];
  });
}

/** The code of every supercombinator of the program. */
export function listGcode(program: Program, settings: Settings): string {
  const schemes = schemesOf(settings);
  const termOf = termsOf(program);
  const listings = program.definitions
    .flatMap(({ name }) => lambdaLift(name, termOf(name), schemes.optimised))
    .map((each) => [`GLOBSTART ${plainName(each.name)} ${each.params.length}`, ...lines(compile(each, schemes), "  ")]);
  return listings.map((listing) => `${listing.join("\n")}\n`).join("\n");
}
