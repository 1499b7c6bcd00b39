// Demands at run time: comparing them, and looking a little way into a structure for work.
import { type Demand, type DemandId, WHNF } from "../../abi/demand.ts";
import * as L from "../../abi/layout.ts";
import type { Memory } from "../../runtime/memory.ts";
import { isConstructor, isUnclaimed, kindOf, rankOf, settle, thunkAt } from "../../runtime/nodes.ts";

const NO_FIELDS: readonly null[] = [];
/** A structure whose first nodes are all evaluated is taken to be evaluated, or to have a worker on it already. */
const LOOK_AHEAD = 48;

export class Demands {
  private readonly implications = new Map<number, boolean>();

  constructor(
    private readonly memory: Memory,
    private readonly table: readonly Demand[],
  ) {}

  /** The demand on each field of a value with this tag. */
  fields(demand: DemandId, tag: number): readonly (DemandId | null)[] {
    return (isConstructor(tag) && this.table[demand]!.fields[rankOf(tag)]) || NO_FIELDS;
  }

  /** Whether it asks for the whole spine of a list. */
  isStream(demand: DemandId): boolean {
    const fields = this.fields(demand, L.CONS_TAG);
    return fields.length === 2 && fields[1] === demand && fields[0] !== demand;
  }

  /** Whether `strong` asks for all that `weak` does. */
  implies(strong: DemandId, weak: DemandId): boolean {
    if (strong === weak || weak === WHNF) return true;
    const key = strong * this.table.length + weak;
    let known = this.implications.get(key);
    if (known === undefined) this.implications.set(key, (known = this.simulates(strong, weak, new Set())));
    return known;
  }

  /** Whether a thunk that nobody has claimed lies near the start of what is demanded. */
  hasWork(slot: L.Slot, demand: DemandId, thread?: number): boolean {
    const { memory } = this;
    const pending = [slot, demand];
    for (let next = 0; next < pending.length && next < 2 * LOOK_AHEAD; next += 2) {
      const at = settle(memory, pending[next]!, thread);
      const tag = memory.get(at);
      if (tag === L.TAG.thunk && isUnclaimed(kindOf(memory, thunkAt(memory, at)))) return true;
      const fields = this.fields(pending[next + 1]!, tag);
      for (let index = 0; index < fields.length; index++) {
        if (fields[index] !== null) pending.push(memory.high(at) + L.fieldOffset(index), fields[index]!);
      }
    }
    return false;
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
