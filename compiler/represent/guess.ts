// Where arithmetic meets numbers that may be integers or floats, guesses that they are floats. A `sum` of floats is
// such a number, as that of no elements is the integer 0.
//
// | r = x * y; rest | if x and y are floats: r = x * y; rest, again with both unboxed |
// |                 | otherwise:             r = x * y; rest                          |
import type { Atom, SuperProgram, Term } from "../super/syntax.ts";
import { mapCodes, mapSubterms, operationOf, termBinders, termSize } from "../super/walk.ts";
import { visitTerms, withBody } from "../super/walk.ts";
import { Block } from "../super/block.ts";
import { FLOAT, isMixed, type Kinds } from "./cells.ts";
import { isRing } from "./floats.ts";
import type { Flow } from "./flow.ts";
import type { Supply } from "../super/supply.ts";

/** Each guess on a path adds one more copy of its end. */
const MAX_GUESSES = 3;
/** Of a supercombinator. */
const MAX_SIZE = 120;
/** The most terms that are copied, in all. */
const BUDGET = 3000;

type Named = Extract<Atom, { kind: "variable" }>;

const bindersIn = (root: Term): number[] => {
  const ids: number[] = [];
  visitTerms(root, (term) => termBinders(term).forEach(({ id }) => ids.push(id)));
  return ids;
};

export function guessFloats(program: SuperProgram, supply: Supply, flow: Flow): SuperProgram {
  /** What is known of the variables in the copies. */
  const copied = new Map<number, Kinds>();
  const kindsOf = ({ id }: Named): Kinds => copied.get(id) ?? flow.kinds(id);
  let budget = BUDGET;

  /** The operands that leave the kind of a term's result in doubt. */
  function doubtful(term: Term): Named[] {
    const operation = operationOf(term);
    if (!isRing(operation)) return [];
    const variables = operation.args.filter((atom) => atom.kind === "variable");
    const hasFloat = operation.args.some((atom) =>
      atom.kind === "variable" ? kindsOf(atom) === FLOAT : atom.kind === "literal" && atom.literal.kind === "float",
    );
    if (hasFloat && term.kind === "bind") copied.set(term.results[0]!.id, FLOAT);
    const mixed = hasFloat ? [] : variables.filter((atom) => isMixed(kindsOf(atom)));
    return mixed[0]?.id === mixed[1]?.id ? mixed.slice(1) : mixed;
  }

  function guess(term: Term, left: number): Term {
    const atoms = doubtful(term);
    if (atoms.length === 0 || left === 0 || budget < 0) return mapSubterms(term, (inner) => guess(inner, left));
    budget -= termSize(term);
    const label = supply.label();
    const block = new Block();
    const floats = atoms.map((atom) => {
      const test = block.bind(supply.variable("whole", "value"), { kind: "prim", op: "integer", args: [atom] });
      block.guard(test, { kind: "jump", label, args: [] }, false);
      const float = supply.variable("guess", "float");
      copied.set(float.id, FLOAT);
      return block.bind(float, { kind: "eval", atom });
    });
    const copy = supply.instantiate(term, atoms, floats);
    const originals = bindersIn(term);
    bindersIn(copy).forEach((id, index) => copied.set(id, kindsOf({ kind: "variable", id: originals[index]! })));
    return { kind: "join", label, params: [], value: term, body: block.end(guess(copy, left - 1)) };
  }

  return mapCodes(program, (code) => {
    let size = 0;
    let worthwhile = false;
    visitTerms(code.body, (term) => {
      size++;
      worthwhile ||= doubtful(term).length > 0;
    });
    return worthwhile && size <= MAX_SIZE ? withBody(code, guess(code.body, MAX_GUESSES)) : code;
  });
}
