// What every thread does about partners: giving them turns at gates, and waiting for them. README.md has the protocol.
import * as L from "../../abi/layout.ts";
import type { Kernel } from "../../runtime/kernel/index.ts";
import type { Mutator } from "../../runtime/mutator.ts";
import { kindOf, ownerOf } from "../../runtime/nodes.ts";
import type { Stack } from "../../runtime/stack.ts";
import type { Recorder } from "../measure/recorder.ts";
import type { Annotations } from "../sparks/annotations.ts";
import { Revocation, type Tasks } from "../tasks/task.ts";
import { SYNCH, WAITS } from "../tuning.ts";

const { CONTROL, REQUEST, TURN } = L;

export interface TurnParts {
  readonly mutator: Mutator;
  readonly stack: Stack;
  readonly kernel: Pick<Kernel, "publishSlot" | "overwrite">;
  readonly recorder: Pick<Recorder, "now" | "during" | "enter">;
  readonly annotations: Pick<Annotations, "open">;
  readonly tasks: Pick<Tasks, "current">;
  /** `Host.primitive`. */
  apply(op: number): void;
  /** Answers the thread's requests. */
  serve(): void;
}

export class Turns<Parts extends TurnParts = TurnParts> {
  private readonly partners: readonly number[];
  /** The cells that this thread has passed, and for each partner the count at which it last had a turn. */
  private cells = 0;
  private readonly spacing = new Map<number, { last: number; gap: number }>();

  constructor(protected readonly parts: Parts) {
    const { plan, id } = parts.mutator;
    this.partners = [...plan.controls.keys()].filter((thread) => this.isPartner(thread) && thread !== id);
    for (const partner of this.partners) this.spacing.set(partner, { last: 0, gap: 1 });
  }

  /** Whether the thread's `par` sparks are being kept for partners. Many more than there are partners are for workers. */
  get withholds(): boolean {
    const { annotations, tasks } = this.parts;
    if (tasks.current) return false;
    const open = annotations.open(SYNCH.partners + 1).length;
    return open > 0 && open <= SYNCH.partners && this.partners.some((partner) => this.turnOf(partner) === TURN.free);
  }

  /** The primitive `meet`, at a gate that stands for so many cells. */
  meet(cells: number): void {
    if (this.parts.tasks.current) throw new Revocation("effect");
    this.cells += cells;
    for (const [partner, spacing] of this.spacing) {
      if (spacing.gap > SYNCH.gapCells && this.turnOf(partner) === TURN.free) spacing.gap = 1;
      if (this.cells - spacing.last < spacing.gap) continue;
      const ms = this.giveTurn(partner, Math.min(this.cells - spacing.last, SYNCH.gapCells));
      if (ms === undefined) continue;
      spacing.last = this.cells;
      if (this.turnOf(partner) === TURN.late) spacing.gap *= SYNCH.lateGrowth;
      else spacing.gap = Math.min(ms < SYNCH.turnMs ? 2 * spacing.gap : Math.ceil(spacing.gap / 2), SYNCH.gapCells);
    }
  }

  involvesPartner(owner: number): boolean {
    return this.isPartner(owner) || this.isPartner(this.parts.mutator.id);
  }

  /** One round of a wait that involves a partner. Nobody spins, as the two may have one core between them. */
  wait(owner: number, kind: number): void {
    if (kind === L.KIND.blackHole) return this.waitForHole(owner);
    this.parts.mutator.request(owner, REQUEST.publish);
    this.sleep();
  }

  protected waitForHole(owner: number): void {
    const { mutator, tasks } = this.parts;
    if (tasks.current) throw new Revocation("blocked", owner);
    for (const partner of this.partners) this.runErrand(partner);
    mutator.request(owner, REQUEST.wake);
    this.sleep();
  }

  /** The threads that the waits lead through from `main`, short of any task. It ends with a repetition if they go round. */
  protected chain(): number[] {
    const { memory, plan } = this.parts.mutator;
    const threads = [0];
    for (let last = 0; threads.indexOf(last) === threads.length - 1; threads.push(last)) {
      const node = memory.load(plan.controls[last]! + CONTROL.oldestWait);
      if (node === 0 || kindOf(memory, node) !== L.KIND.blackHole) break;
      last = ownerOf(memory, node);
      if (last !== 0 && !this.isPartner(last)) break;
    }
    return threads;
  }

  /** Gives how long the turn took, or undefined if the partner had nothing to do. */
  private giveTurn(partner: number, passed: number): number | undefined {
    const { mutator, stack, kernel, recorder, annotations } = this.parts;
    const { memory, plan, id } = mutator;
    const [control, turn, base] = [plan.controls[partner]!, this.turnOf(partner), stack.top];
    if (turn === TURN.retired || (id !== 0 && this.chain().includes(partner))) return undefined;
    if (turn === TURN.free) {
      const [spark] = annotations.open(1);
      if (!spark) return undefined;
      kernel.publishSlot(stack.push(L.FRAME.hold, spark.slot));
      memory.set(control + CONTROL.handed, base);
    }
    const started = recorder.now();
    memory.set(control + CONTROL.passed, passed);
    memory.store(control + CONTROL.giver, id);
    if (memory.compareExchange(control + CONTROL.turn, turn, TURN.going) === turn) {
      mutator.request(partner, REQUEST.wake);
      recorder.during(L.STATE.blocked, () => {
        while (this.turnOf(partner) === TURN.going) this.sleep();
      });
    }
    stack.top = base;
    return recorder.now() - started;
  }

  protected sleep(ms: number = WAITS.longestWaitMs): void {
    if (!this.parts.mutator.hasRequests) this.parts.mutator.sleep(ms);
    this.parts.serve();
  }

  protected isPartner(thread: number): boolean {
    return thread >= this.parts.mutator.plan.threads;
  }

  protected turnOf(thread: number): number {
    const { memory, plan } = this.parts.mutator;
    return memory.load(plan.controls[thread]! + CONTROL.turn);
  }

  /** Performs the effect that a vital partner has come to. Its operands are in the partner's two newest frames. */
  private runErrand(partner: number): void {
    const { mutator, kernel, apply } = this.parts;
    const { memory, plan, control } = mutator;
    const other = plan.controls[partner]!;
    const errand = memory.load(other + CONTROL.errand);
    if (errand === 0) return;
    const slot = memory.get(other + CONTROL.handed);
    memory.copyWord(control + CONTROL.first, slot);
    memory.copyWord(control + CONTROL.second, slot + L.RUNTIME_FRAME.bytes);
    memory.set(control + CONTROL.fault, memory.get(other + CONTROL.fault));
    apply(errand - 1);
    kernel.publishSlot(control + CONTROL.result);
    memory.setWord(slot, memory.word(control + CONTROL.result));
    memory.store(other + CONTROL.errand, 0);
    mutator.request(partner, REQUEST.wake);
  }
}
