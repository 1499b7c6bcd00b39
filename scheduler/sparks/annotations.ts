// The sparks that the script asks for with `par`. Generated code only notes them in a list, so they too are latent.
import * as L from "../../abi/layout.ts";
import type { Memory } from "../../runtime/memory.ts";
import { isUnclaimed, kindOf, thunkAt } from "../../runtime/nodes.ts";

const { CONTROL, OFFERED } = L;

export interface Annotation {
  readonly slot: L.Slot;
  readonly site: number;
}

export class Annotations {
  constructor(
    private readonly memory: Memory,
    private readonly control: L.Address,
  ) {}

  /** The oldest that nobody has begun, at most `most` of them. */
  open(most: number): Annotation[] {
    const { memory, control } = this;
    const found: Annotation[] = [];
    const count = memory.get(control + CONTROL.offeredCount);
    for (let index = memory.get(control + CONTROL.offeredFirst); index < count && found.length < most; index++) {
      const slot = this.entry(index) + OFFERED.word;
      if (this.isOpen(slot)) {
        const site = memory.get(this.entry(index) + OFFERED.site);
        found.push({ slot, site });
      } else if (found.length === 0) {
        memory.set(control + CONTROL.offeredFirst, index + 1);
      }
    }
    if (found.length === 0) this.clear();
    return found;
  }

  clear(): void {
    this.memory.set(this.control + CONTROL.offeredFirst, 0);
    this.memory.set(this.control + CONTROL.offeredCount, 0);
  }

  /** Closes up the list, leaving those that are still open and that `keep` accepts. Gives their slots. */
  retain(keep: (slot: L.Slot) => boolean = () => true): L.Slot[] {
    const { memory, control } = this;
    const slots: L.Slot[] = [];
    const count = memory.get(control + CONTROL.offeredCount);
    for (let index = memory.get(control + CONTROL.offeredFirst); index < count; index++) {
      const [from, to] = [this.entry(index), this.entry(slots.length)];
      if (!keep(from + OFFERED.word) || !this.isOpen(from + OFFERED.word)) continue;
      memory.copyWord(to + OFFERED.word, from + OFFERED.word);
      memory.set(to + OFFERED.site, memory.get(from + OFFERED.site));
      slots.push(to + OFFERED.word);
    }
    memory.set(control + CONTROL.offeredFirst, 0);
    memory.set(control + CONTROL.offeredCount, slots.length);
    return slots;
  }

  private entry(index: number): L.Address {
    return this.control + CONTROL.offered + index * OFFERED.bytes;
  }

  private isOpen(slot: L.Slot): boolean {
    return this.memory.get(slot) === L.TAG.thunk && isUnclaimed(kindOf(this.memory, thunkAt(this.memory, slot)));
  }
}
