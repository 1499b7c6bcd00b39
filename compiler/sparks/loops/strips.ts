// Strip-mining: a sum of integers over a range, with turns too light to share, becomes a loop over strips of the range.
//
// | go i a = exit a,              if i > n  | go i a = exit (strip i a n),                  if i + 4095 > n |
// |        = go (i+1) (a + f i), otherwise |        = go (i+4096) (a + strip i 0 (i+4095)), otherwise      |
import { TRUE } from "../../core/builtin.ts";
import type { Atom, Supercombinator, Term } from "../../super/syntax.ts";
import { rewriteTerms, subterms, use, visitTerms } from "../../super/walk.ts";
import { idsOf } from "../../super/steps.ts";
import type { Placement } from "../placement.ts";
import { bind, Builder, call, compute, give, integer, tail } from "../../super/build.ts";
import { addPart, findSum } from "./sums.ts";
import { Turn } from "./turn.ts";

const STRIP_TURNS = 4096n;

/** Gives whether the loop has that form. */
export function cutIntoStrips(placement: Placement, code: Supercombinator): boolean {
  const turn = new Turn(placement, code, "flattened");
  const sum = turn.regular ? findSum(turn) : undefined;
  const { body: test, params } = turn;
  if (!sum || test.kind !== "bind" || test.operation.kind !== "prim" || test.body.kind !== "switch") return false;
  const [comparison, choice] = [test.operation, test.body];
  const [counter, limit] = comparison.args as [Atom, Atom];
  const stops =
    choice.branches.find((each) => each.kind === "con" && each.con.tag === TRUE.tag)?.body ?? choice.otherwise;
  const isRange =
    (comparison.op === "gt" || comparison.op === "ge") &&
    idsOf([choice.scrutinee])[0] === test.results[0]!.id &&
    subterms(choice).every((arm) => (arm === stops ? arm === sum.exit : !turn.fate(arm).exits)) &&
    turn.changingIn(give(limit)).length === 0;
  const place = params.findIndex(({ id, rep }) => rep === "integer" && id === idsOf([counter])[0]);
  const step = isRange && place >= 0 ? stepOf(turn, place) : undefined;
  if (!step || params.some((_, at) => at !== place && at !== sum.position && !turn.isInvariant(at))) return false;

  const builder = new Builder(placement, code.name, code.origin);
  const name = placement.name(`${code.name}.strip`);
  const bound = placement.variable("bound", "value");
  const strip = rewriteTerms(test.body, (term) => {
    if (term === sum.exit) return give(use(sum.total));
    const repeat = turn.repeatAt(term);
    return repeat && "args" in repeat ? tail(call(name, [...repeat.args, use(bound)])) : term;
  });
  const bounded: Term = { ...test, operation: { ...comparison, args: [counter, use(bound)] }, body: strip };
  builder.define(name, [...params, bound], bounded, ["integer"]);
  placement.costs.addLoop(name);

  const args = params.map(use);
  const [last, next, total] = [
    placement.variable("last", "integer"),
    placement.variable("i", "integer"),
    placement.variable("total", "integer"),
  ];
  const again = (sofar: Atom): Term => {
    const onward = tail(call(code.name, args.with(place, use(next)).with(sum.position, sofar)));
    return compute(next, "add", counter, integer(STRIP_TURNS * step), onward);
  };
  const finish = bind(total, call(name, [...args, limit]), placement.inline(sum.exit, [sum.total], [use(total)]));
  const body = builder.compare(
    use(last),
    comparison.op,
    limit,
    finish,
    addPart(placement, name, [...args, use(last)], sum, again),
  );
  const reach = (comparison.op === "gt" ? STRIP_TURNS - 1n : STRIP_TURNS) * step;
  builder.define(code.name, params, compute(last, "add", counter, integer(reach), body), code.results);
  return true;
}

/** The positive constant that every turn adds to a parameter. */
function stepOf(turn: Turn, place: number): bigint | undefined {
  const steps = new Map<number, bigint>();
  visitTerms(turn.body, (term) => {
    if (term.kind !== "bind" || term.operation.kind !== "prim" || term.operation.op !== "add") return;
    const [left, right] = term.operation.args as [Atom, Atom];
    if (idsOf([left])[0] !== turn.params[place]!.id || right.kind !== "literal") return;
    if (right.literal.kind === "integer" && right.literal.value > 0n)
      steps.set(term.results[0]!.id, right.literal.value);
  });
  const found = new Set(turn.nextArguments.map((args) => steps.get(idsOf([args[place]!])[0]!)));
  return found.size === 1 ? [...found][0] : undefined;
}
