// Demands during analysis: regular trees, interned so that equal demands are one object.
//
// A demand treats every cell of a list alike, and every node of a tree. That keeps the set finite, so the search for
// a fixed point ends. `uniform` brings a demand into that form, and only ever weakens it.
import { CONS, MESSAGE_CONSTRUCTORS, NIL, siblings } from "../core/builtin.ts";
import type { Constructor } from "../core/syntax.ts";
import { MESSAGES } from "../../primitives/table.ts";

/** WHNF, and then by tag a demand on each field. Null, here and wherever a demand is optional, asks for nothing. */
export interface Need {
  /** Empty for `HEAD` and `VACUOUS`. */
  readonly type: string;
  readonly fields: (Need | null)[][];
  /** Set once it is interned. */
  id?: number;
  /** The interned demand that means the same. */
  same?: Need;
}

/** WHNF alone. */
export const HEAD: Need = { type: "", fields: [], id: 0 };
/** The demand of code that never gives a result, of which every claim is true. Fixed points start here. */
export const VACUOUS: Need = { type: "", fields: [], id: 1 };

/** Structure nested deeper than this is asked for in WHNF only. */
const MAX_DEPTH = 6;
/** So is a type with more fields than this in all. */
const MAX_FIELDS = 200;
/** A limit on the nodes of one demand. */
const MAX_NODES = 48;

const isTail = (type: string, index: number): boolean => type === CONS.type && index === 1;
const isTuple = (type: string): boolean => type.startsWith("(");

/** A closure is treated as a record of what it has captured, so that a call of it can need those. */
export function closureOf(code: string, arity: number): Constructor {
  return { name: code, tag: 0, arity, type: `\\${code}` };
}

const isClosure = (type: string): boolean => type.startsWith("\\");

/** The demands on one type, by the place of each field that is needed and the demand on it. */
interface Trie {
  readonly next: Map<number, Trie>;
  need?: Need;
}

export class Lattice {
  /** No constructors are given for a type that is asked for in WHNF only. */
  private readonly byType = new Map<string, { constructors: readonly Constructor[]; demands: Trie }>();
  private readonly interned = new Map<string, Need>();
  private readonly memo = new Map<string, Need>();
  /** All of a string. */
  readonly elements: Need;
  /** All of a list of `sys_message`. */
  readonly output: Need;
  readonly message: Need;

  constructor(
    private readonly types: ReadonlyMap<string, readonly Constructor[]>,
    private readonly finished: ReadonlySet<string> = new Set(),
  ) {
    this.elements = this.list(HEAD);
    const fields = MESSAGES.map((each) => each.fields.map((field) => (field === "num" ? HEAD : this.elements)));
    this.message = this.intern([{ type: MESSAGE_CONSTRUCTORS[0]!.type, fields }]);
    this.output = this.list(this.message);
  }

  /** The whole spine, and `element` of each element. */
  list(element: Need | null): Need {
    return this.data(NIL, (con) => (con === CONS ? [element, VACUOUS] : []));
  }

  /** The demand on the type of `member` that asks for `fieldsOf` each constructor. */
  data(member: Constructor, fieldsOf: (con: Constructor) => (Need | null)[]): Need {
    const { type } = member;
    let known = this.byType.get(type);
    if (!known) {
      const constructors = siblings(this.types, member);
      const isShallow = this.finished.has(type) || constructors.reduce((sum, con) => sum + con.arity, 0) > MAX_FIELDS;
      this.byType.set(type, (known = { constructors: isShallow ? [] : constructors, demands: { next: new Map() } }));
    }
    if (known.constructors.length === 0) return HEAD;
    const fields = known.constructors.map(fieldsOf);
    let node = known.demands;
    let place = 0;
    for (const row of fields) {
      for (const field of row) {
        place++;
        if (!field) continue;
        const key = field.id! * (MAX_FIELDS + 1) + place;
        let next = node.next.get(key);
        if (!next) node.next.set(key, (next = { next: new Map() }));
        node = next;
      }
    }
    return (node.need ??= this.intern([{ type, fields }]));
  }

  /** What `need` asks of a field of `con`. */
  field(need: Need, con: Constructor, index: number): Need | null {
    if (need === VACUOUS) return need;
    const field = need.type === con.type ? need.fields[con.tag]![index]! : null;
    return field && this.closed(field);
  }

  /** The interned form of a node inside another demand. */
  closed(need: Need): Need {
    return need.id === undefined ? (need.same ??= this.intern([need])) : need;
  }

  /** What is certain when one of the two is. */
  either(a: Need | null, b: Need | null): Need | null {
    if (!a || !b) return null;
    if (a === b || b === VACUOUS || a === HEAD) return a;
    if (a === VACUOUS || b === HEAD) return b;
    const key = `${a.id}|${b.id}`;
    return this.memo.get(key) ?? this.remember(key, this.intern([a, b]));
  }

  /** What is certain when both are. */
  both(a: Need, b: Need): Need {
    if (a === b || a === VACUOUS || b === HEAD) return a;
    if (b === VACUOUS || a === HEAD) return b;
    const key = `${a.id}&${b.id}`;
    return this.memo.get(key) ?? this.remember(key, this.intern([product(a, b, new Map())!]));
  }

  /** `need` without its vacuous parts or the insides of closures: what a worker can act on. */
  definite(need: Need): Need {
    if (need.type === "") return HEAD;
    const key = `!${need.id}`;
    return this.memo.get(key) ?? this.remember(key, this.intern([need], null));
  }

  implies(stronger: Need, weaker: Need): boolean {
    return this.either(stronger, weaker) === weaker;
  }

  private remember(key: string, need: Need): Need {
    this.memo.set(key, need);
    return need;
  }

  private intern(needs: readonly Need[], vacuous: Need | null = VACUOUS): Need {
    const need = uniform(needs, vacuous);
    if (need.type === "") return need;
    const key = spell(need, []);
    const known = this.interned.get(key);
    if (known) return known;
    need.id = this.interned.size + 2;
    this.interned.set(key, need);
    return need;
  }
}

function product(a: Need | null, b: Need | null, made: Map<Need, Map<Need, Need>>): Need | null {
  if (!a || !b) return a ?? b;
  if (b === VACUOUS || a === HEAD) return b;
  if (a === b || a.type !== b.type || a === VACUOUS) return a;
  if (!made.has(a)) made.set(a, new Map());
  const known = made.get(a)!.get(b);
  if (known) return known;
  const need: Need = { type: a.type, fields: [] };
  made.get(a)!.set(b, need);
  a.fields.forEach((row, tag) => need.fields.push(row.map((each, at) => product(each, b.fields[tag]![at]!, made))));
  return need;
}

/** The nodes of `roots`, with those further along the same list or further down the same tree. */
function withDescendants(roots: readonly Need[], type: string): Need[] {
  if (isTuple(type)) return [...roots];
  const seen = new Set(roots);
  for (const need of seen) {
    for (const row of need.fields) {
      row.forEach((field, index) => {
        if (field && (type !== CONS.type || isTail(need.type, index))) seen.add(field);
      });
    }
  }
  return [...seen].filter((need) => need.type === type);
}

/** A uniform demand that each of `roots` implies, with `vacuous` in place of `VACUOUS`. */
function uniform(roots: readonly Need[], vacuous: Need | null): Need {
  const ancestors: Need[] = [];
  let nodes = 0;

  function build(all: readonly (Need | null)[], list?: Need): Need | null {
    if (all.includes(null)) return null;
    const needs = all.filter((need) => need !== VACUOUS) as Need[];
    if (needs.length === 0) return list ?? vacuous;
    const { type } = needs[0]!;
    if (type === "" || needs.some((need) => need.type !== type) || (!vacuous && isClosure(type))) return HEAD;
    const again =
      list ?? (type === CONS.type || isTuple(type) ? undefined : ancestors.find((each) => each.type === type));
    if (again) return again;
    if (ancestors.length >= MAX_DEPTH || ++nodes > MAX_NODES) return HEAD;

    const members = withDescendants(needs, type);
    const need: Need = { type, fields: [] };
    ancestors.push(need);
    members[0]!.fields.forEach((row, tag) => {
      const column = (index: number): (Need | null)[] => members.map(({ fields }) => fields[tag]![index]!);
      need.fields.push(row.map((_, index) => build(column(index), isTail(type, index) ? need : undefined)));
    });
    ancestors.pop();
    return need.fields.some((row) => row.some((field) => field !== null)) ? need : HEAD;
  }
  return build(roots)!;
}

function spell(need: Need | null, ancestors: Need[]): string {
  if (!need) return "";
  if (need.type === "") return need === HEAD ? "!" : "#";
  const level = ancestors.indexOf(need);
  if (level >= 0) return `^${level}`;
  ancestors.push(need);
  const rows = need.fields.map((row) => row.map((field) => spell(field, ancestors)).join());
  ancestors.pop();
  return `${need.type}{${rows.join("|")}}`;
}
