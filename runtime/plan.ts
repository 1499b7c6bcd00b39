// Where everything lies in the memory of one run, and loading a program into it.
import { DEFAULT_MAX_STACK } from "../primitives/threads.ts";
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
/** The most of the memory that the first thread's roots may take, and those of all the others. */
const FIRST_STACK_SHARE = 1 / 4;
const OTHER_STACKS_SHARE = 1 / 6;
/** At most this many frames are pushed between two polls. */
const UNPOLLED_FRAMES = 16;
const EVENT_CAPACITY = 200_000;

export interface Needs {
  readonly threads: number;
  /** How many threads may run at once. */
  readonly cores: number;
  readonly physicalBytes: L.Bytes;
  readonly maxHeap?: L.Bytes;
  readonly maxStack?: L.Bytes;
  readonly trace?: boolean;
  readonly stress?: boolean;
}

export interface Plan {
  readonly threads: number;
  readonly cores: number;
  readonly stress: boolean;
  readonly maxHeap: L.Bytes;
  readonly maxStack: L.Bytes;
  readonly staticEnd: L.Address;
  readonly staticMarks: L.Address;
  readonly codeMarks: L.Address;
  /** One entry for each site, and one more for them all. */
  readonly sites: L.Address;
  readonly events: L.Address;
  readonly eventCapacity: number;
  readonly controls: readonly L.Address[];
  readonly stacks: readonly { readonly base: L.Address; readonly limit: L.Address }[];
  readonly heapStart: L.Address;
  readonly heapEnd: L.Address;
}

export function makePlan(image: Image, size: L.Bytes, needs: Needs): Plan {
  const { threads, cores, maxStack = DEFAULT_MAX_STACK, stress = false } = needs;
  const staticEnd = L.STATIC_BASE + image.data.length;
  let free = staticEnd;
  const place = (bytes: L.Bytes, alignment = 128): L.Address => {
    const start = Math.ceil(free / alignment) * alignment;
    free = start + bytes;
    return start;
  };
  const staticMarks = place(staticEnd / L.WORD);
  const codeMarks = place(image.codeCount);
  const sites = place((image.sites.length + 1) * L.SITE.bytes);
  const eventCapacity = needs.trace ? EVENT_CAPACITY : 0;
  const events = place(eventCapacity * L.EVENT.bytes);
  const controls = Array.from({ length: threads }, () => place(L.CONTROL.bytes));
  const stacks = controls.map((_, thread) => {
    const share = thread === 0 ? FIRST_STACK_SHARE : OTHER_STACKS_SHARE / (threads - 1);
    const bytes = Math.floor(Math.min(maxStack * ROOTS_SHARE, size * share));
    const base = place(bytes + UNPOLLED_FRAMES * (image.largestFrame + L.UPDATE_FRAME_BYTES));
    return { base, limit: base + bytes };
  });
  const heapStart = place(0, L.BLOCK);
  const heapEnd = size - (size % L.BLOCK);
  if (heapEnd - heapStart < 16 * MB) throw Halt.because("limit", "there is not enough memory for a heap");
  const maxHeap = Math.floor(
    Math.min(
      needs.maxHeap ?? Math.min(DEFAULT_MAX_HEAP, needs.physicalBytes * PHYSICAL_SHARE),
      (heapEnd - heapStart) * USABLE_SHARE,
    ),
  );
  const areas = { staticEnd, staticMarks, codeMarks, sites, events, controls, stacks, heapStart, heapEnd };
  return { threads, cores, stress, maxHeap, maxStack, eventCapacity, ...areas };
}

function describeFrame(memory: Memory, descriptor: L.Address, size: L.Bytes, offers: boolean): void {
  memory.set(descriptor + L.DESCRIPTOR.size, size);
  memory.set(descriptor + L.DESCRIPTOR.offers, Number(offers));
  memory.set(descriptor + L.DESCRIPTOR.rootCount, 1);
  memory.set(descriptor + L.DESCRIPTOR.roots, L.RUNTIME_FRAME.root);
}

/** The memory may have served an earlier run. */
export function load(memory: Memory, plan: Plan, image: Image): void {
  memory.bytes.fill(0, 0, plan.events);
  for (const control of plan.controls) memory.bytes.fill(0, control, control + L.CONTROL.queue);
  memory.bytes.set(image.data, L.STATIC_BASE);
  for (const descriptor of Object.values(L.FRAME)) {
    const size = descriptor === L.FRAME.update ? L.UPDATE_FRAME_BYTES : L.RUNTIME_FRAME.bytes;
    describeFrame(memory, descriptor, size, descriptor === L.FRAME.todo);
  }
  // Any thread's code can name a CAF.
  if (plan.threads > 1) for (const caf of image.cafs) memory.or(caf, L.FLAG.shared);
  memory.set(L.GLOBAL.heapStart, plan.heapStart);
  memory.set(L.GLOBAL.staticMarks, plan.staticMarks);
  memory.set(L.GLOBAL.codeMarks, plan.codeMarks);
  memory.set(L.GLOBAL.firstFree, plan.heapStart / L.BLOCK);
  memory.set(L.GLOBAL.highWater, plan.heapStart / L.BLOCK);
}
