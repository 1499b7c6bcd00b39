// A thread's undo log: what it takes to put back the thunks that its tasks have claimed. README.md has the argument.
//
// A claim costs nothing extra. It leaves the thunk's fields where they are, and its code in the update frame. Only a
// collection would lose those, so each one first copies the thunks claimed since the last into the log.
import type { Image } from "../abi/image.ts";
import * as L from "../abi/layout.ts";
import type { Kernel } from "./kernel/index.ts";
import type { Memory } from "./memory.ts";
import { isNewborn, isShared, thunkAt } from "./nodes.ts";
import type { Plan } from "./plan.ts";
import { SavedThunks } from "./saved.ts";
import { descriptorOf, startOf } from "./stack.ts";

const { CONTROL, LOG_ENTRY } = L;
const ENTRY_BYTES = L.RUNTIME_FRAME.bytes;
/** Saving takes up to a microsecond. Short steps soon use this up, and need none. */
const SAVES = 16;

const infoOf = (code: number): number =>
  (code << L.CODE_SHIFT) | (code === L.CODE.select ? L.KIND.selector : L.KIND.thunk);

export class UndoLog {
  private readonly control: L.Address;
  private readonly base: L.Address;
  readonly saved: SavedThunks;

  /** `allocate` is that of the thread which does the work. In a major collection, that may not be the log's own. */
  constructor(
    private readonly memory: Memory,
    plan: Pick<Plan, "controls" | "logs" | "heapStart">,
    thread: number,
    private readonly image: Pick<Image, "shapes" | "hasEffects">,
    private readonly allocate: (bytes: L.Bytes) => L.Address,
  ) {
    this.control = plan.controls[thread]!;
    this.base = plan.logs[thread]!;
    this.saved = new SavedThunks(memory, this.control, plan.heapStart);
  }

  /** Has the thunks near those of the next few steps saved. */
  allowSaves(): void {
    if (!this.image.hasEffects) this.memory.set(this.control + CONTROL.saves, SAVES);
  }

  /** Saves the thunks near that of the current step, which is in the slot of its `hold` frame, or else in the log. */
  save(kernel: Pick<Kernel, "saveNear">, slot?: L.Slot): void {
    if (this.image.hasEffects) return;
    if (slot !== undefined) return kernel.saveNear(slot, this.control);
    const step = this.memory.get(this.control + CONTROL.step);
    let entry = this.top;
    while (entry > this.base && this.frameOf(entry - ENTRY_BYTES) >= step) entry -= ENTRY_BYTES;
    if (entry < this.top) kernel.saveNear(entry, this.control);
  }

  /** As `extend`, for a collection. */
  prepare(): L.Address {
    const { memory, control } = this;
    const fresh = this.extend();
    for (let entry = fresh; entry < this.top; entry += ENTRY_BYTES) {
      if (this.frameOf(entry) !== memory.get(control + CONTROL.step)) continue;
      // Steps of a code that has lasted until a collection are saved even when they follow many short ones.
      const code = memory.get(memory.high(entry)) >>> L.CODE_SHIFT;
      if (!this.image.hasEffects) memory.bytes[memory.get(control + CONTROL.codeSaves) + code] = SAVES;
      this.saved.detach(memory.high(entry), this.allocate);
    }
    this.allowSaves();
    return fresh;
  }

  private get top(): L.Address {
    return this.memory.get(this.control + CONTROL.logTop);
  }

  /** Drops the entries of thunks that have been updated, and adds those of thunks newly claimed. Gives the first of these. */
  private extend(): L.Address {
    const { memory, control } = this;
    const floor = memory.get(control + CONTROL.oldestTask);
    const claimed: L.Address[] = [];
    let end = floor === 0 ? 0 : memory.get(control + CONTROL.top);
    for (; end > floor; end = startOf(memory, end)) {
      if (descriptorOf(memory, end) !== L.FRAME.update) continue;
      if (memory.get(end - L.UPDATE_FRAME_BYTES) & L.LOGGED) break;
      claimed.push(end - L.UPDATE_FRAME_BYTES);
    }
    let fresh = this.top;
    while (fresh > this.base && this.frameOf(fresh - ENTRY_BYTES) >= end) fresh -= ENTRY_BYTES;
    memory.set(control + CONTROL.logTop, fresh + claimed.length * ENTRY_BYTES);
    for (let entry = fresh; claimed.length > 0; entry += ENTRY_BYTES) this.record(entry, claimed.pop()!);
    return fresh;
  }

  /**
   * For a minor collection that has found all but the frames above `step`. It keeps the copy of a thunk only if something
   * other than those frames refers to the black hole. Any other copy could keep alive a whole stream, and for nobody.
   */
  keepExposed(fresh: L.Address, step: L.Address, keep: (slot: L.Slot) => void, scan: () => void): void {
    const { memory, top } = this;
    let hidden: L.Address[] = [];
    for (let entry = this.base; entry < top; entry += ENTRY_BYTES) {
      if (entry < fresh || this.frameOf(entry) < step) keep(entry);
      else hidden.push(entry);
    }
    const keepIfExposed = (entry: L.Address): boolean => {
      if (!(memory.get(memory.high(this.frameOf(entry))) & (L.FLAG.old | L.FLAG.forwarded))) return false;
      keep(entry);
      scan();
      return true;
    };
    for (let before = 0; hidden.length > 0 && hidden.length !== before;) {
      before = hidden.length;
      scan();
      hidden = hidden.filter((entry) => !keepIfExposed(entry));
    }
    for (const entry of hidden) memory.setHalves(entry, 0, 0);
  }

  /** Makes thunks again of the black holes above `step`. One that was never exposed fails, with no error in it. */
  restore(step: L.Address, kernel: Pick<Kernel, "publishSlot" | "overwrite">): void {
    const { memory } = this;
    const fresh = this.extend();
    let entry = this.top - ENTRY_BYTES;
    for (; entry >= this.base && this.frameOf(entry) >= step; entry -= ENTRY_BYTES) {
      const frame = this.frameOf(entry);
      const hole = thunkAt(memory, frame);
      const code = memory.get(frame) >>> L.CODE_SHIFT;
      if (entry >= fresh && hole === memory.high(frame)) {
        // Its fields are still there, but if it was published as a black hole they were not.
        const shape = this.image.shapes[code]!;
        const pointers = isShared(memory, hole) ? (shape & L.FIELDS_MASK) - (shape >>> L.EXTRA_SHIFT) : 0;
        for (let index = 0; index < pointers; index++) kernel.publishSlot(hole + L.fieldOffset(index));
        kernel.overwrite(hole, infoOf(code), shape);
        continue;
      }
      const isLost = memory.get(entry) === 0;
      if (!isLost && code === L.CODE.resume) memory.copyWord(entry, memory.high(entry) + L.fieldOffset(0));
      if (!isNewborn(memory, hole)) kernel.publishSlot(entry);
      memory.copyWord(thunkAt(memory, frame) + L.fieldOffset(0), entry);
      kernel.overwrite(thunkAt(memory, frame), isLost ? L.KIND.failed : infoOf(L.CODE.resume), 1);
    }
    memory.set(this.control + CONTROL.logTop, entry + ENTRY_BYTES);
  }

  private frameOf(entry: L.Address): L.Address {
    return this.memory.get(entry + LOG_ENTRY.frame);
  }

  private record(entry: L.Address, frame: L.Address): void {
    const { memory } = this;
    const tag = memory.get(frame);
    const hole = memory.high(frame);
    const code = tag >>> L.CODE_SHIFT;
    const shape = this.image.shapes[code]!;
    const bytes = L.nodeBytes(shape & L.FIELDS_MASK);
    const copy = this.allocate(bytes);
    memory.setHalves(copy, infoOf(code), shape);
    for (let offset = L.WORD; offset < bytes; offset += L.WORD) memory.copyWord(copy + offset, hole + offset);
    memory.set(frame, tag | L.LOGGED);
    memory.setHalves(entry, L.TAG.thunk, copy);
    memory.set(entry + LOG_ENTRY.frame, frame);
    memory.setHalves(entry + ENTRY_BYTES - L.WORD, L.FRAME.hold, 0);
  }
}
