// Evaluating a spark as far as its demand goes. What remains to be done is a pile of `todo` frames on the stack, so
// that it is on offer like any other work. The walker never waits for a black hole: whoever owns it is doing that part.
//
// A list is taken a batch at a time (book 24.4.5), and the elements of a batch from the last to the first. Its consumer
// comes from the other end, so the two meet once a batch, instead of the consumer waiting at every element.
import { type DemandId, WHNF } from "../../abi/demand.ts";
import * as L from "../../abi/layout.ts";
import { isPointer, isShared, kindOf, ownerOf, settle, thunkAt } from "../../runtime/nodes.ts";
import type { Task } from "./tasks.ts";
import type { Thread } from "../engine/thread.ts";

const FRAME_BYTES = L.RUNTIME_FRAME.bytes;
/** A batch should take about this long, and its spine a small part of that, as the consumer may be waiting for it. */
const BATCH_MS = 4;
const SPINE_MS = 0.25;
const SHORTEST_BATCH = 16;
const LONGEST_BATCH = 4096;
const BATCH_GROWTH = 4;
/** After this many nodes that were evaluated already, somebody else has evidently been here. */
const MOST_IDLE_STEPS = 4 * LONGEST_BATCH;
const STRETCH_MS = 1;
const STEPS_PER_CLOCK = 16;
const OUTPACED_MS = 2;

interface Batch {
  /** It is done when the stack is down to here. */
  readonly floor: L.Address;
  readonly key: number;
  readonly length: number;
  readonly started: number;
}

/** The length to aim at next, after `length` cells where `aim` were wanted took `1 / scale` of their time. */
function fitting(length: number, aim: number, scale: number): number {
  return Math.max(SHORTEST_BATCH, Math.min(Math.floor(length * scale), aim * BATCH_GROWTH, LONGEST_BATCH));
}

export class Walker {
  /** By site and demand. */
  private readonly batchLengths = new Map<number, number>();
  private readonly stretchLengths = new Map<number, number>();
  /** The shared thunks that the walker has evaluated, whose values may still be private. */
  private evaluated: L.Address[] = [];
  private majors = 0;

  constructor(private readonly thread: Thread) {}

  /** Works off the frames above `task.base`. `worthGoingOn` is asked now and then. */
  walk(task: Task, worthGoingOn: () => boolean): void {
    const { stack, memory, mutator, cores, demands } = this.thread;
    const batches: Batch[] = [];
    const ceiling = (stack.base + stack.limit) / 2;
    this.announceStream(demands.isStream(memory.get(task.base + L.RUNTIME_FRAME.demand)));
    for (let turn = 1; stack.top > task.base; turn++) {
      const frame = stack.top - FRAME_BYTES;
      const demand = memory.get(frame + L.RUNTIME_FRAME.demand);
      stack.relabel(frame, L.FRAME.hold);
      if (this.evaluate(task, frame, demand)) this.expand(task, frame, demand, batches);
      else stack.top = frame;
      while (batches.length > 0 && stack.top <= batches.at(-1)!.floor) this.learn(batches.pop()!);
      if (batches.length === 0 && stack.top <= task.base + FRAME_BYTES) {
        if (!this.isStreaming) this.publishResults();
        else if (this.isOutpaced(task)) break;
      }
      if (mutator.hasRequests) this.thread.serve();
      cores.wakeOverdue();
      const reviewed = turn % STEPS_PER_CLOCK === 0 || batches.length === 0;
      if (task.budget <= -LONGEST_BATCH || task.idleSteps > MOST_IDLE_STEPS || stack.top > ceiling) break;
      if (reviewed && stack.top > task.base && !worthGoingOn()) break;
    }
    this.announceStream(false);
    this.publishResults();
  }

  private get isStreaming(): boolean {
    return this.thread.memory.get(this.thread.mutator.control + L.CONTROL.streaming) !== 0;
  }

  /** A consumer that keeps waiting for a stream had better take it over, and leave this thread to steal from it again. */
  private isOutpaced(task: Task): boolean {
    const { recorder, mutator } = this.thread;
    const waits = task.consumer !== mutator.id && recorder.stateOf(task.consumer) === L.STATE.blocked;
    task.awaitedSince = waits ? (task.awaitedSince ?? recorder.now()) : undefined;
    return waits && recorder.now() - task.awaitedSince! > OUTPACED_MS;
  }

  private announceStream(streaming: boolean): void {
    this.thread.memory.set(this.thread.mutator.control + L.CONTROL.streaming, Number(streaming));
  }

  /** Brings the root of a `hold` frame to WHNF, and gives true, unless it is in other hands. */
  private evaluate(task: Task, slot: L.Slot, demand: DemandId): boolean {
    const { memory, mutator, stack } = this.thread;
    task.budget--;
    task.account.steps++;
    task.idleSteps++;
    memory.copyWord(slot, settle(memory, slot, mutator.id));
    if (memory.get(slot) !== L.TAG.thunk) return true;
    const node = thunkAt(memory, slot);
    const kind = kindOf(memory, node);
    if (kind === L.KIND.blackHole || (kind === L.KIND.proxy && demand === WHNF)) return false;
    task.idleSteps = 0;
    task.stepTop = stack.top;
    task.runsAhead = demand !== WHNF;
    if (isShared(memory, node)) this.unmoved().push(node);
    stack.evaluate(slot);
    return true;
  }

  /** Replaces the top frame, whose root is in WHNF, by frames for the fields that are demanded. */
  private expand(task: Task, frame: L.Address, demand: DemandId, batches: Batch[]): void {
    const { memory, stack, demands, decisions, promotion, mutator } = this.thread;
    const [tag, node] = [memory.get(frame), memory.high(frame)];
    const fields = demands.fields(demand, tag);
    if (tag !== L.CONS_TAG || !demands.isStream(demand)) {
      stack.top = frame;
      for (let index = fields.length - 1; index >= 0; index--) {
        this.pushTodo(task, node + L.fieldOffset(index), fields[index]!);
      }
      return;
    }
    if (this.passCells(task, frame, demand, fields[0]!)) stack.relabel(frame, L.FRAME.todo);
    else batches.push(this.takeBatch(task, frame, demand, fields[0]!));
    if (frame !== task.base) return;
    this.announceStream(stack.top === frame + FRAME_BYTES);
    if (!this.isStreaming) this.publishResults();
    // With a third core, somebody is likely to want the rest before this batch is done.
    if (stack.top > frame + FRAME_BYTES && decisions.pace !== "never" && mutator.plan.cores > 2) promotion.answer();
  }

  /** Has Wasm walk a stretch of a list whose elements need no work. Gives false if the first cell is not like that. */
  private passCells(task: Task, frame: L.Address, demand: DemandId, element: DemandId | null): boolean {
    const { stack, recorder, image } = this.thread;
    const key = task.site * image.demands.length + demand;
    const most = this.stretchLengths.get(key) ?? SHORTEST_BATCH;
    const heads = element === null ? L.HEADS.any : element === WHNF ? L.HEADS.evaluated : L.HEADS.immediate;
    const started = recorder.now();
    task.stepTop = stack.top;
    task.runsAhead = true;
    const passed = stack.advance(frame, Math.max(Math.min(most, task.budget), 0), heads);
    task.budget -= passed;
    if (passed === most) this.stretchLengths.set(key, fitting(most, most, STRETCH_MS / (recorder.now() - started)));
    return passed > 0;
  }

  /** Evaluates the next stretch of a list's spine. Leaves the rest in `frame`, and above it the elements. */
  private takeBatch(task: Task, frame: L.Address, demand: DemandId, element: DemandId | null): Batch {
    const { memory, stack, recorder, image } = this.thread;
    const key = task.site * image.demands.length + demand;
    const wanted = this.batchLengths.get(key) ?? SHORTEST_BATCH;
    const started = recorder.now();
    let cell = memory.high(frame);
    memory.setHalves(frame, 0, 0);
    for (let length = 1; ; length++) {
      this.pushTodo(task, cell + L.fieldOffset(0), element);
      const cursor = stack.push(L.FRAME.hold, cell + L.fieldOffset(1), demand);
      // The rest is left in WHNF, as its thunk might hold on to the last element.
      const goesOn = task.budget > 0 && this.evaluate(task, cursor, demand) && memory.get(cursor) === L.CONS_TAG;
      const timed = length < STEPS_PER_CLOCK || length % STEPS_PER_CLOCK === 0;
      stack.top = cursor;
      cell = memory.high(cursor);
      // Where no element has needed work so far, `passCells` is the quicker.
      if (
        goesOn &&
        length < wanted &&
        cursor > frame + FRAME_BYTES &&
        !(timed && length > 1 && recorder.now() - started > SPINE_MS)
      )
        continue;
      if (goesOn) memory.copyWord(frame, cursor);
      for (let start = frame; start < stack.top; start += FRAME_BYTES) stack.relabel(start, L.FRAME.todo);
      return { floor: frame + FRAME_BYTES, key, length, started };
    }
  }

  private learn({ key, length, started }: Batch): void {
    const aim = this.batchLengths.get(key) ?? SHORTEST_BATCH;
    this.batchLengths.set(key, fitting(length, aim, BATCH_MS / (this.thread.recorder.now() - started)));
  }

  private pushTodo(task: Task, field: L.Slot, demand: DemandId | null): void {
    const tag = this.thread.memory.get(field);
    const wanted = demand === WHNF ? tag === L.TAG.thunk : demand !== null && isPointer(tag);
    if (wanted) this.thread.stack.push(L.FRAME.todo, field, demand!, task.site);
  }

  /** Spares the consumer from asking. Publishing a part only when it is complete keeps its own thunks private. */
  private publishResults(): void {
    const { memory, mutator, kernel } = this.thread;
    for (const node of this.unmoved().splice(0)) {
      if (kindOf(memory, node) === L.KIND.proxy && ownerOf(memory, node) === mutator.id) kernel.publishProxy(node);
    }
  }

  /** A major collection moves the nodes. Their consumer will ask for them. */
  private unmoved(): L.Address[] {
    const majors = this.thread.memory.get(L.GLOBAL.majors);
    if (majors !== this.majors) this.evaluated = [];
    this.majors = majors;
    return this.evaluated;
  }
}
