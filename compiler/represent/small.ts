// Chooses the functions that get a second version, for small integers: see `codegen/path.ts`. They are those that
// call themselves and do enough arithmetic on words, or that loop without calling anything.
import type { Primitive } from "../../primitives/table.ts";
import type { Atom, Supercombinator, SuperProgram } from "../super/syntax.ts";
import { constantRep, mapCodes, operationOf, variablesOf, visitTerms } from "../super/walk.ts";

const ARITHMETIC: ReadonlySet<Primitive> = new Set(["add", "subtract", "multiply", "div", "mod", "negate"] as const);
const MIN_OPERATIONS = 3;
const MAX_SIZE = 200;
/** The most terms that are compiled twice. */
const BUDGET = 2500;

/** The number of terms, or nothing if the function does not call itself or has an effect that must not be repeated. */
function sizeIfRecursive({ name, role, body, fuel }: Supercombinator): number | undefined {
  let [size, recursive, sparks] = [0, false, false];
  if (role !== "function" || fuel !== undefined) return undefined;
  visitTerms(body, (term) => {
    const operation = operationOf(term);
    size++;
    recursive ||= operation?.kind === "call" && operation.code === name;
    sparks ||= operation?.kind === "prim" && operation.op === "spark";
  });
  return recursive && !sparks ? size : undefined;
}

/** The parameters that are likely to be small integers, or nothing if little is to be gained. */
function smallParameters(code: Supercombinator): number[] | undefined {
  const variables = variablesOf(code);
  const repOf = (atom: Atom): string => (atom.kind === "variable" ? variables.get(atom.id)!.rep : constantRep(atom));
  const operands = new Set<number>();
  let [operations, calls, mixed] = [0, false, false];
  visitTerms(code.body, (term) => {
    const operation = operationOf(term);
    if (operation?.kind === "prim") {
      if (!operation.scalar && !ARITHMETIC.has(operation.op)) return;
      const reps = operation.args.map(repOf);
      mixed ||= reps.includes("float") && reps.includes("value");
      if (reps.includes("float")) return;
      // Numbers that are only compared may well be floats.
      if (operation.scalar && !reps.includes("integer")) return;
      operations++;
      for (const atom of operation.args) if (atom.kind === "variable") operands.add(atom.id);
    } else if (operation?.kind === "eval") calls ||= repOf(operation.atom) === "lazy";
    else if (operation?.kind === "apply") calls = true;
    else if (operation?.kind === "call") calls ||= term.kind === "bind";
  });
  const positions = code.params.flatMap(({ id, rep }, index) => (operands.has(id) && rep !== "lazy" ? [index] : []));
  const pays = calls ? operations >= MIN_OPERATIONS && positions.length > 0 : operations > 0;
  return pays && !mixed ? positions : undefined;
}

export function assumeSmall(program: SuperProgram): SuperProgram {
  let budget = BUDGET;
  return mapCodes(program, (code) => {
    const size = sizeIfRecursive(code);
    const small = size !== undefined && size <= Math.min(MAX_SIZE, budget) && smallParameters(code);
    if (!small) return code;
    budget -= size;
    return { ...code, small };
  });
}
