// Where everything lies in the memory of one run, and loading a program into it.
import { DEFAULT_MAX_STACK, helperStack } from "../primitives/threads.ts";
import { Halt } from "./errors.ts";
import type { Image } from "../abi/image.ts";
import * as L from "../abi/layout.ts";
import type { Memory } from "./memory.ts";

const MB = 2 ** 20;
/** No allocation is larger than what is left of the address space, so none can wrap around. */
export const LARGEST_MEMORY: L.Bytes = 2 ** 32 - 130 * MB;
const DEFAULT_MAX_HEAP: L.Bytes = 1280 * MB;
/** So that on a small machine a full heap is reported before the system kills the process. */
const PHYSICAL_SHARE = 1 / 3;
/** A copying collector needs the space twice, and some slack. */
const USABLE_SHARE = 0.44;
/** A frame's roots take about a quarter of the room of its machine frame. */
const ROOTS_SHARE = 1 / 4;
/** The most of the memory that the roots of `main` may take, and those of all the tasks. */
const FIRST_STACK_SHARE = 1 / 4;
const TASK_STACKS_SHARE = 1 / 16;
/** What V8 adds to a function's locals in a frame, with room to spare; also the whole frame of a support function. */
const MACHINE_FRAME: L.Bytes = 256;
/** At most this many frames are pushed between two polls. */
const UNPOLLED_FRAMES = 16;
const EVENT_CAPACITY = 200_000;

export interface Needs {
  readonly threads: number;
  /** The threads that `<synch>` adds. */
  readonly partners?: number;
  readonly physicalBytes: L.Bytes;
  readonly maxHeap?: L.Bytes;
  readonly maxStack?: L.Bytes;
  readonly trace?: boolean;
  readonly stress?: boolean;
}

export interface Plan {
  /** The workers. Any further `controls` are those of partners. */
  readonly threads: number;
  readonly stress: boolean;
  readonly maxHeap: L.Bytes;
  readonly maxStack: L.Bytes;
  readonly staticEnd: L.Address;
  readonly staticMarks: L.Address;
  readonly codeMarks: L.Address;
  readonly sites: L.Address;
  readonly demands: L.Address;
  readonly accounts: L.Address;
  readonly events: L.Address;
  readonly eventCapacity: number;
  readonly controls: readonly L.Address[];
  readonly stacks: readonly { readonly base: L.Address; readonly limit: L.Address }[];
  /**
   * How much of a stack of roots its thread's tasks may take. They cannot then fill half of the machine's stack, whose
   * overflow would leave no way to find their frames.
   */
  readonly taskStack: L.Bytes;
  readonly logs: readonly L.Address[];
  readonly codeSaves: readonly L.Address[];
  readonly countdowns: readonly L.Address[];
  readonly heapStart: L.Address;
  readonly heapEnd: L.Address;
}

export function makePlan(image: Image, size: L.Bytes, needs: Needs): Plan {
  const { threads, maxStack = DEFAULT_MAX_STACK, stress = false } = needs;
  const staticEnd = L.STATIC_BASE + image.data.length;
  let free = staticEnd;
  const place = (bytes: L.Bytes, alignment = 128): L.Address => {
    const start = Math.ceil(free / alignment) * alignment;
    free = start + bytes;
    return start;
  };
  const staticMarks = place(staticEnd / L.WORD);
  const codeMarks = place(image.shapes.length);
  const sites = place(image.sites.length * L.SITE.bytes);
  const demands = place(demandTable(image.demands, 0).byteLength);
  const accounts = place(4 * L.ACCOUNT_BUCKETS + L.ACCOUNT_CAPACITY * L.ACCOUNT.bytes);
  const eventCapacity = needs.trace ? EVENT_CAPACITY : 0;
  const events = place(eventCapacity * L.EVENT.bytes);
  const controls = Array.from({ length: threads + (needs.partners ?? 0) }, () => place(L.CONTROL.bytes));
  const machinePerRoot = (MACHINE_FRAME + L.WORD * image.mostLocals) / L.WORD;
  const taskStack = Math.floor(
    Math.min(helperStack(maxStack) / 2 / machinePerRoot, (size * TASK_STACKS_SHARE) / threads),
  );
  const slack = UNPOLLED_FRAMES * (image.largestFrame + L.UPDATE_FRAME_BYTES) + L.ARITY_MASK * L.RUNTIME_FRAME.bytes;
  const stacks = controls.map((_, thread) => {
    const share = thread === 0 ? FIRST_STACK_SHARE : TASK_STACKS_SHARE;
    const isWorker = thread > 0 && thread < threads;
    const bytes = isWorker ? taskStack : Math.floor(Math.min(maxStack * ROOTS_SHARE, size * share));
    const base = place(bytes + slack);
    return { base, limit: base + bytes };
  });
  const logBytes = threads > 1 ? ((taskStack + slack) * L.RUNTIME_FRAME.bytes) / L.UPDATE_FRAME_BYTES : 0;
  const logs = controls.map(() => place(logBytes));
  const countdowns = controls.map(() => place(4 * image.shapes.length));
  const codeSaves = controls.map(() => place(image.shapes.length));
  const heapStart = place(0, L.BLOCK);
  const heapEnd = size - (size % L.BLOCK);
  if (heapEnd - heapStart < 16 * MB) throw Halt.because("limit", "there is not enough memory for a heap");
  const maxHeap = Math.floor(
    Math.min(
      needs.maxHeap ?? Math.min(DEFAULT_MAX_HEAP, needs.physicalBytes * PHYSICAL_SHARE),
      (heapEnd - heapStart) * USABLE_SHARE,
    ),
  );
  const tables = { staticEnd, staticMarks, codeMarks, sites, demands, accounts, events, eventCapacity };
  const areas = { controls, stacks, taskStack, logs, codeSaves, countdowns, heapStart, heapEnd };
  return { threads, stress, maxHeap, maxStack, ...tables, ...areas };
}

/** The demands as the walker reads them, when they lie at `base`. */
function demandTable(demands: Image["demands"], base: L.Address): Uint32Array {
  const words = demands.map(() => 0);
  const add = (entries: readonly number[]): L.Address =>
    base + 4 * (words.push(entries.length, ...entries) - entries.length - 1);
  demands.forEach(({ fields }, id) => {
    words[id] = add(fields.map((row) => add((row ?? []).map((field) => field ?? L.NO_DEMAND))));
  });
  return Uint32Array.from(words);
}

function describeFrame(memory: Memory, descriptor: L.Address, size: L.Bytes, offers: boolean): void {
  memory.set(descriptor + L.DESCRIPTOR.size, size);
  memory.set(descriptor + L.DESCRIPTOR.offers, Number(offers));
  memory.set(descriptor + L.DESCRIPTOR.rootCount, 1);
  memory.set(descriptor + L.DESCRIPTOR.roots, L.RUNTIME_FRAME.root);
}

/** The memory may have served an earlier run. */
export function load(memory: Memory, plan: Plan, image: Image): void {
  memory.bytes.fill(0, 0, plan.accounts + 4 * L.ACCOUNT_BUCKETS);
  plan.controls.forEach((control, thread) => {
    memory.bytes.fill(0, control, control + L.CONTROL.queue);
    if (plan.threads > 1) memory.bytes.fill(0, control + L.CONTROL.saved, control + L.CONTROL.bytes);
    memory.bytes.fill(0, plan.codeSaves[thread], plan.codeSaves[thread]! + image.shapes.length);
    memory.set(control + L.CONTROL.codeSaves, plan.codeSaves[thread]!);
    memory.set(control + L.CONTROL.logTop, plan.logs[thread]!);
  });
  memory.bytes.set(new Uint8Array(demandTable(image.demands, plan.demands).buffer), plan.demands);
  memory.set(L.GLOBAL.demands, plan.demands);
  memory.bytes.set(image.data, L.STATIC_BASE);
  for (const descriptor of Object.values(L.FRAME)) {
    const size = descriptor === L.FRAME.update ? L.UPDATE_FRAME_BYTES : L.RUNTIME_FRAME.bytes;
    describeFrame(memory, descriptor, size, descriptor === L.FRAME.todo);
  }
  // Any thread's code can name a CAF.
  if (plan.controls.length > 1) for (const caf of image.cafs) memory.or(caf, L.FLAG.shared);
  memory.set(L.GLOBAL.heapStart, plan.heapStart);
  memory.set(L.GLOBAL.staticMarks, plan.staticMarks);
  memory.set(L.GLOBAL.codeMarks, plan.codeMarks);
  memory.set(L.GLOBAL.firstFree, plan.heapStart / L.BLOCK);
  memory.set(L.GLOBAL.highWater, plan.heapStart / L.BLOCK);
}
