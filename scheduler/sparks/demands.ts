// Demands at run time: what they ask of each field, and comparing them.
import { type Demand, type DemandId, WHNF } from "../../abi/demand.ts";
import { isConstructor, rankOf } from "../../runtime/nodes.ts";

const NO_FIELDS: readonly null[] = [];

export class Demands {
  private readonly implications = new Map<number, boolean>();

  constructor(private readonly table: readonly Demand[]) {}

  /** The demand on each field of a value with this tag. */
  fields(demand: DemandId, tag: number): readonly (DemandId | null)[] {
    return (isConstructor(tag) && this.table[demand]!.fields[rankOf(tag)]) || NO_FIELDS;
  }

  /** Whether `strong` asks for all that `weak` does. */
  implies(strong: DemandId, weak: DemandId): boolean {
    if (strong === weak || weak === WHNF) return true;
    const key = strong * this.table.length + weak;
    let known = this.implications.get(key);
    if (known === undefined) this.implications.set(key, (known = this.simulates(strong, weak, new Set())));
    return known;
  }

  private simulates(strong: DemandId, weak: DemandId, assumed: Set<number>): boolean {
    const key = strong * this.table.length + weak;
    if (strong === weak || assumed.has(key)) return true;
    assumed.add(key);
    return this.table[weak]!.fields.every((fields, rank) =>
      (fields ?? NO_FIELDS).every((wanted, index) => {
        const given = this.table[strong]!.fields[rank]?.[index] ?? null;
        return wanted === null || (given !== null && this.simulates(given, wanted, assumed));
      }),
    );
  }
}
