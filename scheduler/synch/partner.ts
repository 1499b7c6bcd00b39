// A thread that evaluates a `par` spark in turns with `main`, and is never revoked. README.md has the protocol.
import * as L from "../../abi/layout.ts";
import type { HostValue } from "../../primitives/values.ts";
import { blackHole, Failure } from "../../runtime/errors.ts";
import type { Heap } from "../../runtime/heap.ts";
import { kindOf, settle, thunkAt } from "../../runtime/nodes.ts";
import type { Storable, Values } from "../../runtime/values.ts";
import { storeFailure } from "../tasks/failures.ts";
import { Revocation } from "../tasks/task.ts";
import { SYNCH } from "../tuning.ts";
import { type TurnParts, Turns } from "./turns.ts";

const { CONTROL, GLOBAL, REQUEST, STATE, TURN } = L;

const leadAfter = (cells: number): number => SYNCH.leastLeadCells + SYNCH.leadPerCell * cells;

export interface PartnerParts extends TurnParts {
  readonly heap: Pick<Heap, "survived">;
  readonly values: Pick<Values, "write" | "writeFailure">;
}

export class Partner extends Turns<PartnerParts> {
  /** The ticks and the naps that remain of this turn. */
  private patience = 0;
  /** The cells that it may pass before anybody else has. */
  private lead = 0;
  /** What its collections had copied when it last caught up. */
  private survived: L.Bytes = 0;

  /** The life of the thread. It ends by a `Halt`. */
  run(): never {
    const { mutator, stack, recorder, heap } = this.parts;
    const { memory, control } = mutator;
    for (;;) {
      while (this.turnOf(mutator.id) !== TURN.going) this.sleep(Infinity);
      const base = stack.push(L.FRAME.hold, memory.get(control + CONTROL.handed));
      [this.patience, this.lead, this.survived] = [SYNCH.patience, SYNCH.leastLeadCells, heap.survived];
      memory.set(control + CONTROL.newestTask, base);
      this.limitStack(false);
      recorder.enter(STATE.running);
      try {
        stack.evaluate(base);
      } catch (error) {
        if (error instanceof Failure) storeFailure(this.parts, base, error);
        else if (!(error instanceof Revocation)) throw error;
      }
      stack.top = base;
      memory.set(control + CONTROL.newestTask, 0);
      memory.set(control + CONTROL.doomedTask, 0);
      recorder.enter(STATE.idle);
      this.endTurn(TURN.free);
    }
  }

  override get withholds(): boolean {
    return true;
  }

  override meet(cells: number): void {
    const { mutator, stack } = this.parts;
    const source = stack.push(L.FRAME.hold, mutator.control + CONTROL.second);
    for (;;) {
      if (this.isVital) {
        super.meet(cells);
        [this.patience, this.lead] = [SYNCH.patience, leadAfter(SYNCH.gapCells)];
        break;
      }
      if (this.isEvaluated(source, cells) || (this.lead -= cells) >= 0) break;
      this.rest(TURN.resting);
    }
    stack.top = source;
  }

  protected override waitForHole(owner: number): void {
    const { mutator } = this.parts;
    if (this.isVital) {
      if (this.holds((chain) => new Set(chain).size < chain.length)) throw blackHole();
      if (this.isPartner(owner)) mutator.request(owner, REQUEST.wake);
      return this.sleep();
    }
    if (owner === 0 || this.isPartner(owner)) {
      this.rest(TURN.resting);
      // It is downstream of that thread, so it cannot run away.
      this.lead = leadAfter(mutator.memory.get(mutator.control + CONTROL.passed));
    } else if (--this.patience < 0) this.rest(TURN.late);
    else this.sleep();
  }

  /** At a poll. */
  review(ticked: boolean): void {
    const { mutator, stack, heap } = this.parts;
    const { memory, plan } = mutator;
    this.dropIfUnwanted();
    const hoards = memory.get(GLOBAL.crowded) && heap.survived - this.survived > plan.maxHeap * SYNCH.hoardShare;
    const isDeep = stack.top - stack.base >= plan.taskStack;
    if (hoards || isDeep) this.retire();
    else if (ticked && --this.patience < 0 && !this.isVital) this.rest(TURN.late);
    this.limitStack(isDeep);
  }

  /** It must be asked after anything that lets the world stop, before the partner can claim another thunk. */
  dropIfUnwanted(): void {
    const { memory, control } = this.parts.mutator;
    if (memory.get(control + CONTROL.doomedTask) !== 0) throw new Revocation("unreachable");
  }

  /** Returns once `main` is waiting for it. */
  retire(): void {
    while (!this.isVital) this.rest(TURN.retired);
  }

  /** Has `main` perform an effect, once that is what one worker would do next. The value is left in `CONTROL.result`. */
  delegate(op: number, operands: readonly HostValue[]): void {
    const { mutator, stack, kernel, values, recorder, serve } = this.parts;
    const { memory, control } = mutator;
    this.retire();
    const slots = [stack.push(L.FRAME.hold, undefined), stack.push(L.FRAME.hold, undefined)] as const;
    operands.forEach((operand, index) => {
      values.write(slots[index]!, operand as Storable);
      kernel.publishSlot(slots[index]!);
    });
    // `main` writes the first slot, so any collection that is due comes before.
    serve();
    memory.set(control + CONTROL.handed, slots[0]);
    memory.store(control + CONTROL.errand, op + 1);
    mutator.request(0, REQUEST.wake);
    recorder.during(STATE.blocked, () => {
      while (memory.load(control + CONTROL.errand) !== 0) this.sleep();
    });
    memory.copyWord(control + CONTROL.result, slots[0]);
    stack.top = slots[0];
  }

  private get isVital(): boolean {
    return this.holds((chain) => chain.includes(this.parts.mutator.id));
  }

  /** The others move while the chain is read. But each reading fixes one more of its links, from the far end. */
  private holds(test: (chain: readonly number[]) => boolean): boolean {
    for (let readings = 0; readings <= SYNCH.partners; readings++) if (!test(this.chain())) return false;
    return true;
  }

  /** Whether somebody has been through the stretch. Its first cell would not show that, as a producer makes several at once. */
  private isEvaluated(source: L.Slot, cells: number): boolean {
    const { memory, id } = this.parts.mutator;
    for (let slot = settle(memory, source, id); ; slot = settle(memory, memory.high(slot) + L.fieldOffset(1), id)) {
      if (memory.get(slot) === L.TAG.thunk) return kindOf(memory, thunkAt(memory, slot)) === L.KIND.proxy;
      if (--cells === 0 || memory.get(slot) !== L.CONS_TAG) return true;
    }
  }

  /** Unless it is vital, its stack must stay so small that the machine's cannot overflow. */
  private limitStack(isDeep: boolean): void {
    const { mutator, stack } = this.parts;
    const limit = isDeep ? stack.limit : Math.min(stack.base + mutator.plan.taskStack, stack.limit);
    mutator.memory.set(mutator.control + CONTROL.stackLimit, limit);
    mutator.armPoll();
  }

  /** Ends its turn, and returns when it has another or is vital. */
  private rest(turn: number): void {
    const { mutator, recorder, heap } = this.parts;
    if (turn === TURN.resting) this.survived = heap.survived;
    this.endTurn(turn);
    recorder.during(STATE.blocked, () => {
      while (this.turnOf(mutator.id) !== TURN.going && !this.isVital) this.sleep(Infinity);
    });
    mutator.memory.store(mutator.control + CONTROL.turn, TURN.going);
    this.patience = SYNCH.patience;
  }

  private endTurn(turn: number): void {
    const { mutator } = this.parts;
    const { memory, control } = mutator;
    memory.store(control + CONTROL.turn, turn);
    mutator.request(memory.load(control + CONTROL.giver), REQUEST.wake);
  }
}
