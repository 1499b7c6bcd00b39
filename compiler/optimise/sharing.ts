// What may be computed once where the script computes it several times.
import { PRIMITIVES } from "../../primitives/table.ts";
import { siblings } from "../core/builtin.ts";
import type { Expr, Program } from "../core/syntax.ts";
import { visit } from "../core/walk.ts";

/**
 * Whether the `place`th child of `parent` has to be a number, a character or one of an enumeration. Such a value
 * holds on to nothing, so keeping it for longer cannot leak.
 */
export function takesScalar({ types }: Program, parent: Expr, place: number): boolean {
  if (parent.kind === "prim") {
    const operand = PRIMITIVES[parent.op].operands[place];
    return parent.scalar === true || operand === "num" || operand === "char";
  }
  const first = parent.kind === "case" && place === 0 ? parent.alternatives[0] : undefined;
  // Constructors are in order of arity.
  return first !== undefined && (first.kind !== "con" || siblings(types, first.con).at(-1)!.arity === 0);
}

const CHANGES = new Set(["System", "Tofile", "Tofileb"]);

/** Whether one enquiry, made twice, could get two answers. Sharing it would then show. */
function seesChanges({ definitions }: Program): boolean {
  let [commands, reads, writes] = [false, false, false];
  for (const { value } of definitions) {
    visit(value, (node) => {
      if (node.kind === "con") writes ||= node.con.type === "sys_message" && CHANGES.has(node.con.name);
      if (node.kind !== "prim") return;
      commands ||= node.op === "system";
      reads ||= PRIMITIVES[node.op].effect === true && node.args.length > 0;
    });
  }
  return commands || (reads && writes);
}

/** Says whether calls may be shared. It looks at the program only when it is first asked. */
export function sharingPermit(program: Program): () => boolean {
  let unsafe: boolean | undefined;
  return () => !(unsafe ??= seesChanges(program));
}
