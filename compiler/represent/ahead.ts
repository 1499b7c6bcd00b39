// Builds the next few cells of a list at once, where that takes nothing but cheap steps on values that are there.
//
// A producer is a function like `append (x:xs) ys = x : append xs ys`, whose thunk for the tail calls it again. It
// gets an attempt at itself, `append.ahead`, which has some fuel and gives either a cell or a thunk. So a run of
// cells costs one thunk instead of one each. Nothing is evaluated that was not needed, and the fuel bounds the waste.
import type { Atom, Supercombinator, SuperProgram, Term } from "../super/syntax.ts";
import { byName, freeVariables, termAtoms, operationOf, rewriteTerms, use, variablesOf } from "../super/walk.ts";
import { visitTerms, withBody } from "../super/walk.ts";
import { Attempt, attemptNodes, type Call, isCheap } from "./attempt.ts";
import { Block, loneNode } from "../super/block.ts";
import { keyOf } from "./facts.ts";
import { Supply } from "../super/supply.ts";

type Allocate = Extract<Term, { kind: "allocate" }>;

/** The most calls that one look ahead makes. */
const FUEL = 16n;
const MAX_SIZE = 80;
const MAX_THUNK_SIZE = 20;

const integer = (value: bigint): Atom => ({ kind: "literal", literal: { kind: "integer", value } });

class Producer {
  /** The thunks that stand for the rest of its result. */
  readonly tails = new Set<string>();

  constructor(
    readonly code: Supercombinator,
    private readonly codes: ReadonlyMap<string, Supercombinator>,
  ) {
    if (code.role === "function" && code.results.join() === "value") this.findTails(code.body);
  }

  /** Looks along the paths that an attempt could take. */
  private findTails(body: Term): void {
    const made = new Map<unknown, string>();
    let size = 0;
    let costly = false;
    visitTerms(body, (term) => {
      size++;
      costly ||= term.kind === "bind" && !isCheap(term.operation);
      if (term.kind !== "allocate" || term.nodes.length > 1) return;
      const { variable, node } = term.nodes[0]!;
      if (node.kind === "thunk" && this.continues(this.codes.get(node.code)!)) made.set(variable.id, node.code);
      if (node.kind !== "con" || term.body.kind !== "return") return;
      const tails = node.fields.flatMap((field) => made.get(keyOf(field)) ?? []);
      if (tails.length === 1) this.tails.add(tails[0]!);
    });
    if (costly || size > MAX_SIZE) this.tails.clear();
  }

  private continues({ body }: Supercombinator): boolean {
    let [size, calls, costly] = [0, false, false];
    visitTerms(body, (term) => {
      size++;
      const operation = operationOf(term);
      if (term.kind === "tail" && operation?.kind === "call" && operation.code === this.code.name) calls = true;
      else if (term.kind === "bind") costly ||= !isCheap(term.operation);
    });
    return calls && !costly && size <= MAX_THUNK_SIZE;
  }

  /** Moves the thunk for a tail on to the cell that holds it, past the attempt at a head. */
  private tailsLast(body: Term): Term {
    const move = (tail: Allocate, term: Term): Term | undefined => {
      const { id } = tail.nodes[0]!.variable;
      if (term.kind === "allocate" && term.body.kind === "return") return { ...tail, body: term };
      if (term.kind === "join" && !freeVariables(term.body).has(id)) {
        const value = move(tail, term.value);
        return value && { ...term, value };
      }
      if (term.kind !== "allocate" || termAtoms(term).some((atom) => keyOf(atom) === id)) return undefined;
      const rest = move(tail, term.body);
      return rest && { ...term, body: rest };
    };
    return rewriteTerms(body, (term) => {
      const node = term.kind === "allocate" ? loneNode(term) : undefined;
      return (
        (node?.kind === "thunk" && this.tails.has(node.code) && move(term as Allocate, (term as Allocate).body)) || term
      );
    });
  }

  /** The producer, the attempt at it, and the thunk that the attempt retreats to. */
  versions(supply: Supply): Supercombinator[] {
    const { code } = this;
    const [ahead, later] = [supply.name(`${code.name}.ahead`), supply.name(`${code.name}.later`)];
    const calling =
      (fuel: Atom) =>
      (call: Call): Call | undefined =>
        call.code === code.name ? { ...call, code: ahead, args: [...call.args, fuel] } : undefined;

    const looking = (owner: Supercombinator, fuel: Atom): Supercombinator => {
      const scope = variablesOf(owner);
      const body = rewriteTerms(this.tailsLast(owner.body), (term) => {
        const node = term.kind === "allocate" ? loneNode(term) : undefined;
        if (node?.kind !== "thunk" || !this.tails.has(node.code)) return term;
        const { nodes: members, body: rest } = term as Allocate;
        const thunk = this.codes.get(node.code)!;
        const computed = supply.instantiate(thunk.body, thunk.captured, node.captured);
        return attemptNodes({ members, results: [members[0]!.variable], computed, rest }, supply, scope, calling(fuel));
      });
      return withBody(owner, body);
    };

    const copy = supply.copy(code, ahead);
    const [fuel, less] = [supply.variable("fuel", "integer"), supply.variable("fuel", "integer")];
    const label = supply.label();
    const retreat: Term = { kind: "jump", label, args: [] };
    const attempt = new Attempt(supply, variablesOf(copy), {
      retreat,
      finish: (atoms) => ({ kind: "return", atoms }),
      call(call) {
        const operation = calling(use(less))(call);
        return operation && { kind: "tail", operation };
      },
    });
    const spend = new Block();
    spend.bind(less, { kind: "prim", op: "subtract", args: [use(fuel), integer(1n)] });
    const body: Term = {
      kind: "switch",
      scrutinee: use(fuel),
      branches: [{ kind: "integer", value: 0n, body: retreat }],
      otherwise: spend.end(attempt.term(copy.body)),
    };
    const suspend = new Block();
    const rest = supply.variable("rest", "lazy");
    suspend.build(rest, { kind: "thunk", code: later, captured: copy.params.map(use) });
    const value = suspend.end({ kind: "return", atoms: [use(rest)] });
    const whole: Term = { kind: "join", label, params: [], body, value };

    const captured = code.params.map((param) => supply.like(param));
    const resume: Term = { kind: "tail", operation: { kind: "call", code: code.name, args: captured.map(use) } };
    return [
      looking(code, integer(FUEL)),
      looking({ ...copy, params: [...copy.params, fuel], results: ["lazy"], body: whole, fuel: FUEL }, use(less)),
      { ...code, name: later, role: "thunk", captured, params: [], body: resume },
    ];
  }
}

export function addLookAhead(program: SuperProgram): SuperProgram {
  const codes = byName(program);
  const producers = program.supercombinators.map((code) => new Producer(code, codes));
  if (producers.every(({ tails }) => tails.size === 0)) return program;
  const supply = new Supply(program);
  const supercombinators = producers.flatMap((each) => (each.tails.size > 0 ? each.versions(supply) : each.code));
  return { ...program, supercombinators };
}
