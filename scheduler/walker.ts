// Evaluating a spark as far as its demand goes. What remains to be done is a pile of `todo` frames on the stack, so
// that it is on offer like any other work. The walker never waits for a black hole: whoever owns it is doing that part.
import { type DemandId, WHNF } from "../compiler/super/demand.ts";
import * as L from "../runtime/layout.ts";
import { isPointer, kindOf, settle, thunkAt } from "../runtime/nodes.ts";
import type { Task } from "./tasks.ts";
import type { Thread } from "./thread.ts";

const FRAME_BYTES = L.RUNTIME_FRAME.bytes;
/** The elements of a list are taken in batches of about this long (book 24.4.5), and the rest is offered at once. */
const BATCH_MS = 0.5;
const LARGEST_BATCH = 4096;
const BATCH_GROWTH = 4;
/** After this many nodes that were evaluated already, somebody else has evidently been here. */
const MOST_IDLE_STEPS = 4096;
const STEPS_PER_REVIEW = 16;

interface Batch {
  /** It is done when the stack is down to here. */
  readonly floor: L.Address;
  readonly key: number;
  readonly length: number;
  readonly started: number;
}

export class Walker {
  /** By site and demand. */
  private readonly batchLengths = new Map<number, number>();

  constructor(private readonly thread: Thread) {}

  /** Works off the frames above `task.base`. `worthGoingOn` is asked now and then. */
  walk(task: Task, worthGoingOn: () => boolean): void {
    const { stack, memory, mutator, cores } = this.thread;
    const batches: Batch[] = [];
    const ceiling = (stack.base + stack.limit) / 2;
    for (let turn = 1; stack.top > task.base; turn++) {
      const frame = stack.top - FRAME_BYTES;
      const demand = memory.get(frame + L.RUNTIME_FRAME.demand);
      stack.relabel(frame, L.FRAME.hold);
      if (this.evaluate(task, frame, demand)) this.expand(task, frame, demand, batches);
      else stack.top = frame;
      while (batches.length > 0 && stack.top <= batches.at(-1)!.floor) this.learn(batches.pop()!);
      if (mutator.hasRequests) this.thread.serve();
      cores.wakeOverdue();
      const reviewed = turn % STEPS_PER_REVIEW === 0 || batches.length === 0;
      if (task.budget <= 0 || task.idleSteps > MOST_IDLE_STEPS || stack.top > ceiling) return;
      if (reviewed && stack.top > task.base && !worthGoingOn()) return;
    }
  }

  /** Brings the root of a `hold` frame to WHNF, and gives true, unless it is in other hands or has failed. */
  private evaluate(task: Task, slot: L.Slot, demand: DemandId): boolean {
    const { memory, mutator, stack } = this.thread;
    task.budget--;
    task.steps++;
    task.idleSteps++;
    memory.copyWord(slot, settle(memory, slot, mutator.id));
    if (memory.get(slot) !== L.TAG.thunk) return true;
    const kind = kindOf(memory, thunkAt(memory, slot));
    if (kind === L.KIND.blackHole || (kind === L.KIND.proxy && demand === WHNF)) return false;
    task.idleSteps = 0;
    task.runsAhead = demand !== WHNF;
    this.thread.tasks.beginStep(task);
    stack.evaluate(slot);
    return true;
  }

  /** Replaces the top frame, whose root is in WHNF, by frames for the fields that are demanded. */
  private expand(task: Task, frame: L.Address, demand: DemandId, batches: Batch[]): void {
    const { memory, stack, demands, conduct, promotion, mutator } = this.thread;
    const [tag, node] = [memory.get(frame), memory.high(frame)];
    const fields = demands.fields(demand, tag);
    const isStream = fields.indexOf(demand) === fields.length - 1 && fields.length > 1;
    if (isStream && tag === L.CONS_TAG) {
      batches.push(this.takeBatch(task, frame, demand, fields[0] ?? null));
    } else {
      stack.top = frame;
      for (let index = fields.length - 1; index >= 0; index--)
        this.pushTodo(task, node + L.fieldOffset(index), fields[index]!);
    }
    const outermost = frame === task.base && stack.top > frame + FRAME_BYTES;
    if (isStream && outermost && conduct.pace !== "never" && mutator.plan.cores > 1) promotion.answer();
  }

  /** Evaluates the next stretch of a list's spine. Leaves the rest in `frame`, and above it the elements, first on top. */
  private takeBatch(task: Task, frame: L.Address, demand: DemandId, element: DemandId | null): Batch {
    const { memory, stack, ledger, image } = this.thread;
    const key = task.site * image.demands.length + demand;
    const wanted = this.batchLengths.get(key) ?? 1;
    const started = ledger.now();
    let cell = memory.high(frame);
    let length = 1;
    memory.setHalves(frame, 0, 0);
    for (; ; length++) {
      this.pushTodo(task, cell + L.fieldOffset(0), element);
      const cursor = stack.push(L.FRAME.hold, cell + L.fieldOffset(1), demand);
      const full = length >= wanted || task.budget <= 0;
      const goesOn = !full && this.evaluate(task, cursor, demand) && memory.get(cursor) === L.CONS_TAG;
      if (full) memory.copyWord(frame, cursor);
      cell = memory.high(cursor);
      stack.top = cursor;
      if (!goesOn) break;
    }
    for (
      let low = frame + FRAME_BYTES, high = stack.top - FRAME_BYTES;
      low < high;
      low += FRAME_BYTES, high -= FRAME_BYTES
    ) {
      const [tag, address] = [memory.get(low), memory.high(low)];
      memory.copyWord(low, high);
      memory.setHalves(high, tag, address);
    }
    memory.set(frame + L.RUNTIME_FRAME.site, task.site);
    for (let start = frame; start < stack.top; start += FRAME_BYTES) stack.relabel(start, L.FRAME.todo);
    return { floor: frame + FRAME_BYTES, key, length, started };
  }

  private learn({ key, length, started }: Batch): void {
    const fitting = (length * BATCH_MS) / (this.thread.ledger.now() - started);
    const most = Math.min((this.batchLengths.get(key) ?? 1) * BATCH_GROWTH, LARGEST_BATCH);
    this.batchLengths.set(key, Math.max(1, Math.min(Math.floor(fitting), most)));
  }

  private pushTodo(task: Task, field: L.Slot, demand: DemandId | null): void {
    const tag = this.thread.memory.get(field);
    const wanted = demand === WHNF ? tag === L.TAG.thunk : demand !== null && isPointer(tag);
    if (wanted) this.thread.stack.push(L.FRAME.todo, field, demand!, task.site);
  }
}
