// The abstract values of strictness analysis (book 22.2.2). The abstract version of an expression is a monotone
// boolean function of its variables, where 0 is "certainly fails to terminate". It is kept in conjunctive normal
// form: `if p then q else r` is p & (q | r), which reads "needs p, and needs q or r".
//
// Dropping a clause only forgets a need, so it is the safe way to bound the cost.

export interface Need {
  /** The function is 0 everywhere: the expression never gives a value. */
  readonly diverges: boolean;
  /** The variables that are needed outright, in the order in which evaluation reaches them. */
  readonly always: readonly string[];
  /** One variable of each clause is needed. A clause is sorted, and none implies another. */
  readonly joint: readonly Clause[];
}

type Clause = readonly string[];

const MAX_ALWAYS = 96;
const MAX_JOINT = 24;
const MAX_CLAUSE = 4;

export const NOTHING: Need = { diverges: false, always: [], joint: [] };
export const DIVERGES: Need = { diverges: true, always: [], joint: [] };

export function needOf(name: string): Need {
  return { diverges: false, always: [name], joint: NOTHING.joint };
}

const isNothing = (need: Need): boolean => !need.diverges && need.always.length === 0 && need.joint.length === 0;
const isSubset = (small: Clause, large: Clause): boolean => small.every((name) => large.includes(name));
const clausesOf = (need: Need): Clause[] => [...need.always.map((name) => [name]), ...need.joint];

function normalise(always: readonly string[], clauses: readonly Clause[]): Need {
  if (clauses.length === 0 && always.length <= MAX_ALWAYS) return { diverges: false, always, joint: clauses };
  const joint: Clause[] = [];
  for (const clause of clauses.toSorted((a, b) => a.length - b.length)) {
    if (clause.length > MAX_CLAUSE || joint.length === MAX_JOINT) break;
    const implied = clause.some((name) => always.includes(name)) || joint.some((kept) => isSubset(kept, clause));
    if (!implied) joint.push(clause);
  }
  return { diverges: false, always: always.slice(0, MAX_ALWAYS), joint };
}

/** Conjunction: `first` is evaluated, and then `second`. */
export function both(first: Need, second: Need): Need {
  if (first.diverges || isNothing(second)) return first;
  if (second.diverges || isNothing(first)) return second;
  const later = second.always.filter((name) => !first.always.includes(name));
  if (later.length === 0 && second.joint.length === 0) return first;
  return normalise(first.always.concat(later), first.joint.concat(second.joint));
}

/** Disjunction: one of the two is evaluated. */
export function either(left: Need, right: Need): Need {
  if (left.diverges || isNothing(right)) return right;
  if (right.diverges || isNothing(left)) return left;
  const always = left.always.filter((name) => right.always.includes(name));
  const rest = (need: Need): Clause[] =>
    clausesOf(need)
      .filter((clause) => !always.includes(clause[0]!))
      .slice(0, MAX_JOINT);
  const rights = rest(right);
  const unions = rest(left).flatMap((one) => rights.map((other) => [...new Set([...one, ...other])].sort()));
  return normalise(always, unions);
}

/** Applies the function: puts each of `actuals` in place of its variable, all at once. */
export function substitute(need: Need, actuals: (name: string) => Need | undefined): Need {
  if (need.diverges || isNothing(need)) return need;
  if (need.always.length === 1 && need.joint.length === 0) return actuals(need.always[0]!) ?? need;
  const always = new Set<string>();
  const joint: Clause[] = [];
  for (const clause of clausesOf(need)) {
    if (clause.length > 1 && clause.every((name) => actuals(name) === undefined)) {
      joint.push(clause);
      continue;
    }
    const part = clause.map((name) => actuals(name) ?? needOf(name)).reduce(either);
    if (part.diverges) return part;
    for (const name of part.always) always.add(name);
    joint.push(...part.joint);
  }
  return normalise([...always], joint);
}

/** Sets to 1 the variables that go out of scope. */
export function without(need: Need, names: readonly string[]): Need {
  if (names.length === 0 || isNothing(need)) return need;
  const kept = (name: string): boolean => !names.includes(name);
  if (need.always.every(kept) && need.joint.every((clause) => clause.every(kept))) return need;
  return { ...need, always: need.always.filter(kept), joint: need.joint.filter((clause) => clause.every(kept)) };
}

/** Whether `strong` needs all that `weak` does, for every value of every variable (book 22.3.3). */
export function implies(strong: Need, weak: Need): boolean {
  if (strong.diverges || weak.diverges) return strong.diverges;
  const clauses = clausesOf(strong);
  return clausesOf(weak).every((clause) => clauses.some((known) => isSubset(known, clause)));
}

/** Whether the two reach the variables that they both need in the same order. */
export function sameOrder(left: Need, right: Need): boolean {
  if (left.always.length < 2 || right.always.length < 2) return true;
  const common = right.always.filter((name) => left.always.includes(name));
  return left.always.filter((name) => common.includes(name)).every((name, index) => name === common[index]);
}
