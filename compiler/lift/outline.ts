// Cuts a large supercombinator into several. Later passes, and V8, take time and memory that grow faster than a
// function does, and V8 refuses one with too many locals or parameters. No later pass grows a function by more than a
// constant factor, so these limits bound every Wasm function.
//
// Every term is in tail position. So any of them can become a function of its free variables, reached by a tail call.
//
// | a term that makes its parent too large or too deep | a function                                         |
// | a join point that such a term jumps to             | a function too                                     |
// | a wide switch on numbers or characters             | a binary search among several switches             |
// | a wide switch on constructors                      | several switches, each the default of the one before |
// | the parameters of a function that has too many     | tuples of them                                     |
import { TRUE, tuple } from "../core/builtin.ts";
import { Block } from "../super/block.ts";
import { bind, call, integer, tail } from "../super/build.ts";
import type { Supply } from "../super/supply.ts";
import type { Atom, Branch, Supercombinator, SuperProgram, Term, Variable } from "../super/syntax.ts";
import { freeVariables, mapCodes, mapSubterms, operationOf, rewriteTerms, subterms } from "../super/walk.ts";
import { termAtoms, termBinders, use, variablesOf, visitTerms } from "../super/walk.ts";
import { evenSlices } from "./slices.ts";

type Of<Kind> = Extract<Term, { kind: Kind }>;

/** A term weighs one, and one more for each atom and each binder. */
export const MAX_WEIGHT = 2400;
/** Switches and join points inside one another. Later passes recurse on these. */
const MAX_HEIGHT = 150;
/** Above what a script can write, so that only free variables reach it. */
export const MAX_PARAMETERS = 400;
const PACKED = 200;

const UNREACHABLE: Term = { kind: "fail", message: "unreachable" };

const ownWeight = (term: Term): number => 1 + termAtoms(term).length + termBinders(term).length;

function isLarge({ body }: Supercombinator): boolean {
  let [weight, forks] = [0, 0];
  visitTerms(body, (term) => {
    weight += ownWeight(term);
    if (term.kind === "switch" || term.kind === "join") forks++;
  });
  return weight > MAX_WEIGHT || forks > MAX_HEIGHT;
}

export function outline(program: SuperProgram, supply: Supply): SuperProgram {
  const parts: Supercombinator[] = [];
  const cut = mapCodes(program, (code) => (isLarge(code) ? new Outliner(code, supply, parts).run() : code));
  return packParameters(
    parts.length > 0 ? { ...cut, supercombinators: cut.supercombinators.concat(parts) } : program,
    supply,
  );
}

interface Size {
  readonly weight: number;
  readonly height: number;
}

/** A function that was cut out, and the free variables that follow its other arguments. */
interface Part {
  readonly name: string;
  readonly free: readonly Atom[];
}

/** Works from the leaves up, so that what it cuts out is small already. */
class Outliner {
  private readonly variables: Map<number, Variable>;
  private readonly sizes = new Map<Term, Size>();
  /** What each term of the input has become. */
  private readonly rebuilt = new Map<Term, Term>();
  private readonly joins = new Map<number, Of<"join">>();
  /** The join points that have become functions. */
  private readonly lifted = new Map<number, Part>();

  constructor(
    private readonly code: Supercombinator,
    private readonly supply: Supply,
    private readonly parts: Supercombinator[],
  ) {
    this.variables = variablesOf(code);
  }

  run(): Supercombinator {
    const order: Term[] = [];
    visitTerms(this.code.body, (term) => {
      order.push(term);
      if (term.kind === "join") this.joins.set(term.label, term);
    });
    // In this order the value of a join point comes before every jump to it.
    for (const term of order.reverse())
      this.rebuilt.set(term, this.fit(mapSubterms(term, (each) => this.rebuilt.get(each)!)));
    return { ...this.code, body: this.redirect(this.rebuilt.get(this.code.body)!) };
  }

  private size(term: Term): Size {
    let size = this.sizes.get(term);
    if (size) return size;
    let [weight, height] = [ownWeight(term), 0];
    for (const inner of subterms(term).map((each) => this.size(each))) {
      weight += inner.weight;
      height = Math.max(height, inner.height);
    }
    this.sizes.set(
      term,
      (size = { weight, height: height + (term.kind === "switch" || term.kind === "join" ? 1 : 0) }),
    );
    return size;
  }

  private fit(term: Term): Term {
    const { weight, height } = this.size(term);
    let fitted = term;
    if (weight > MAX_WEIGHT || height > MAX_HEIGHT) {
      fitted = mapSubterms(term, (inner) => {
        const size = this.size(inner);
        return (weight > MAX_WEIGHT && size.weight > MAX_WEIGHT / 3) || size.height >= MAX_HEIGHT
          ? this.cut(inner)
          : inner;
      });
    }
    if (fitted.kind === "join" && this.lifted.has(fitted.label)) return fitted.body;
    return this.size(fitted).weight > MAX_WEIGHT && fitted.kind === "switch" ? this.divide(fitted) : fitted;
  }

  private divide({ scrutinee, branches, otherwise = UNREACHABLE }: Of<"switch">): Term {
    const byTag = branches[0]!.kind === "con";
    const groups: Branch[][] = [];
    let room = 0;
    for (const branch of byTag ? branches : branches.toSorted((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1))) {
      const weight = this.size(branch.body).weight + (branch.kind === "con" ? branch.fields.length : 0);
      if (weight > room) {
        groups.push([]);
        room = (MAX_WEIGHT * 2) / 3;
      }
      room -= weight;
      groups.at(-1)!.push(branch);
    }
    const among = (group: readonly Branch[], rest: Term): Term =>
      this.cut({ kind: "switch", scrutinee, branches: group, otherwise: rest });
    if (byTag) return groups.reduceRight((rest, group) => among(group, rest), otherwise);

    const miss = this.cut(otherwise);
    const search = (low: number, high: number): Term => {
      if (high - low === 1) return among(groups[low]!, miss);
      const middle = (low + high) >> 1;
      const below = this.supply.variable("below", "value");
      const yes: Branch = { kind: "con", con: TRUE, fields: [], body: search(low, middle) };
      const choice = this.fit({
        kind: "switch",
        scrutinee: use(below),
        branches: [yes],
        otherwise: search(middle, high),
      });
      this.variables.set(below.id, below);
      return bind(
        below,
        { kind: "prim", op: "lt", args: [scrutinee, keyAtom(groups[middle]![0]!)], scalar: true },
        choice,
      );
    };
    return search(0, groups.length);
  }

  /** Makes `term` a function, and gives the call of it. */
  private cut(term: Term): Term {
    const pending = this.exits(term);
    for (let label = pending.at(-1); label !== undefined; label = pending.at(-1)) {
      const { params, value } = this.joins.get(label)!;
      const body = this.rebuilt.get(value)!;
      const first = this.lifted.has(label) ? [] : this.exits(body);
      if (first.length > 0) pending.push(...first);
      else if (!this.lifted.has(pending.pop()!)) this.lifted.set(label, this.define(params, body));
    }
    const { name, free } = this.define([], term);
    return tail(call(name, free));
  }

  /** The join points outside `root` that it jumps to, and that are not functions yet. */
  private exits(root: Term): number[] {
    const [inside, outside] = [new Set<number>(), new Set<number>()];
    visitTerms(root, (term) => {
      if (term.kind === "join") inside.add(term.label);
      else if (term.kind === "jump" && !inside.has(term.label) && !this.lifted.has(term.label)) outside.add(term.label);
    });
    return [...outside];
  }

  private redirect(root: Term): Term {
    return rewriteTerms(root, (term) => {
      if (term.kind !== "jump") return term;
      const part = this.lifted.get(term.label);
      return part ? tail(call(part.name, [...term.args, ...part.free])) : term;
    });
  }

  private define(given: readonly Variable[], term: Term): Part {
    const body = this.redirect(term);
    const ids = freeVariables(body);
    for (const { id } of given) ids.delete(id);
    const free = [...ids].map((id) => this.variables.get(id)!);
    const name = this.supply.name(`${this.code.name}.part`);
    this.parts.push(
      this.supply.copy({ ...this.code, role: "function", captured: [], params: [...given, ...free], body }, name),
    );
    return { name, free: free.map(use) };
  }
}

const keyOf = (branch: Branch): number | bigint => (branch.kind === "con" ? branch.con.tag : branch.value);

function keyAtom(branch: Branch): Atom {
  return branch.kind === "char"
    ? { kind: "literal", literal: { kind: "char", value: branch.value } }
    : integer(keyOf(branch));
}

function packParameters(program: SuperProgram, supply: Supply): SuperProgram {
  const wide = new Set(
    program.supercombinators.filter(({ params }) => params.length > MAX_PARAMETERS).map(({ name }) => name),
  );
  if (wide.size === 0) return program;
  const pack = (term: Term): Term => {
    const operation = operationOf(term);
    if (operation?.kind !== "call" || !wide.has(operation.code)) return term;
    const block = new Block();
    const args = evenSlices(operation.args, PACKED).map((fields) =>
      block.build(supply.variable("packed", "value"), { kind: "con", con: tuple(fields.length), fields }),
    );
    return block.end({ ...(term as Of<"bind" | "tail">), operation: { ...operation, args } });
  };
  return mapCodes(program, (code) => {
    const body = rewriteTerms(code.body, pack);
    if (!wide.has(code.name)) return { ...code, body };
    const block = new Block();
    const params = evenSlices(code.params, PACKED).map((slice) => {
      const packed = supply.variable("packed", "value");
      const fields = slice.map((param) => (param.rep === "lazy" ? param : supply.variable(param.name, "lazy")));
      block.unpack(use(packed), tuple(slice.length), fields);
      slice.forEach((param, at) => param !== fields[at] && block.bind(param, { kind: "eval", atom: use(fields[at]!) }));
      return packed;
    });
    return { ...code, params, body: block.end(body) };
  });
}
