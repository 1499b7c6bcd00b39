// The single definition of every tag, offset and frame shape.

/** A byte offset into the shared memory. */
export type Address = number;
/** The address of a word: a stack slot, a field or a root. */
export type Slot = Address;
export type Bytes = number;

export const WORD: Bytes = 8;

// ## Words
//
// A word with bit 0 clear is an integer or a character, shifted left by one. Any other word has a tag in its low
// half, and if bit 1 is set too, the address of a node in its high half.

export const SMALL_MIN = -(2n ** 62n);
export const SMALL_MAX = 2n ** 62n - 1n;
export const POINTER_BITS = 0b11;
export const TAG_CLASS = 0xff;

export const TAG = {
  nullary: 0x01,
  /** The cell of a latent spark that has not been promoted. */
  latent: 0x05,
  /** The only tag of something that may not be in WHNF. */
  thunk: 0x07,
  constructor: 0x03,
  float: 0x0b,
  positive: 0x13,
  negative: 0x1b,
  closure: 0x23,
  /** The text of a stored error. */
  bytes: 0x2b,
} as const;

/** A constructor's tag holds its arity and its rank, a closure's its arity. */
export const ARITY_SHIFT = 8;
export const ARITY_MASK = 0xfff;
export const RANK_SHIFT = 20;
export const MAX_RANK = 0xfff;

export function constructorTag(rank: number, arity: number): number {
  return ((rank << RANK_SHIFT) | (arity << ARITY_SHIFT) | (arity === 0 ? TAG.nullary : TAG.constructor)) >>> 0;
}

export const closureTag = (arity: number): number => (arity << ARITY_SHIFT) | TAG.closure;

export const FALSE_TAG = constructorTag(0, 0);
export const TRUE_TAG = constructorTag(1, 0);
export const UNIT_TAG = constructorTag(0, 0);
export const NIL_TAG = constructorTag(0, 0);
export const CONS_TAG = constructorTag(1, 2);

// ## Nodes
//
// A header word, then fields. The header's low half, the "info", holds a kind, flags and a code: an index into the
// program's function table, or for a raw node its length in words. The high half, the "shape", holds the number of
// fields and one more byte: how many of the last fields are unboxed floats, or the thread that claimed a shared thunk.
// Once a node has been copied, the shape is the address of the copy.

export const KIND = {
  constructor: 0,
  closure: 1,
  thunk: 2,
  /** A thunk for one field of a constructor. Its own fields are the constructor and the index. */
  selector: 3,
  indirection: 4,
  /** A shared thunk whose value is still private to its owner. */
  proxy: 5,
  /** A thunk whose evaluation raised the error in its field. */
  failed: 6,
  blackHole: 7,
  /** A float, the magnitude of a big integer in 32-bit limbs, or bytes. */
  raw: 8,
  /** A young thunk or black hole that was published: only the copy counts. */
  moved: 9,
} as const;

export const KIND_MASK = 0x0f;

export const FLAG = {
  /** Survives minor collections without moving. */
  old: 0x10,
  /** Another worker may reach it. It is old, and so is all that it reaches, except through a proxy. */
  shared: 0x20,
  forwarded: 0x40,
  /** On a shared black hole: somebody must be woken. */
  awaited: 0x80,
  /** On a forwarded node: the copy was made by publishing, not by the collection under way. */
  published: 0x80,
} as const;

/** The flags of every shared node. */
export const SHARED = FLAG.old | FLAG.shared;

export const CODE_SHIFT = 8;
export const SHAPE_OFFSET: Bytes = 4;
export const FIELDS_MASK = 0xffffff;
export const EXTRA_SHIFT = 24;
export const MAX_UNBOXED = 0xff;

export const fieldOffset = (index: number): Bytes => WORD * (index + 1);
/** A node has room for at least one field, where a thunk keeps its value. */
export const nodeBytes = (fields: number): Bytes => fieldOffset(Math.max(fields, 1));

export function header(kind: number, code: number, fields: number, unboxed = 0): bigint {
  const shape = Math.max(fields, 1) + unboxed * 2 ** EXTRA_SHIFT;
  return (BigInt(shape) << 32n) | BigInt(code * 2 ** CODE_SHIFT + kind);
}

/** The entries that every program's function table starts with. */
export const CODE = {
  /** Enters any node that is not simply a thunk to be run. */
  other: 0,
  select: 1,
  /** A thunk for the rest of an input stream, whose number is its field. */
  stream: 2,
  /** A thunk whose evaluation was revoked. Its field is a copy of what it was. */
  resume: 3,
  /** A value that a guess computed and nobody has read. Its field is a `RECEIPT`. */
  receipt: 4,
} as const;

/** The fields of the constructor in a receipt. All but the value are small integers. */
export const RECEIPT = { value: 0, siteAccount: 1, codeAccount: 2, micros: 3, fields: 4 } as const;

// ## Frames
//
// A worker's stack of roots grows upwards. A frame is some slots and then a word whose low half is the address of its
// descriptor. The high half is zero until the scheduler has seen the frame.

export const DESCRIPTOR = {
  size: 0,
  /** The index into `Image.frames`. */
  index: 4,
  /** Nonzero if the frame may offer a spark. */
  offers: 8,
  rootCount: 12,
  /** The site of guesses at its roots. */
  site: 16,
  /** The offset of each root in the frame. */
  roots: 20,
} as const;

export const SEEN_OFFSET: Bytes = 4;

/** The runtime's own frames have fixed descriptors. All but `update` have a root and then two numbers. */
export const FRAME = {
  /** One root: the black hole to update. Its tag also has the thunk's code, as a header does, and may have `LOGGED`. */
  update: 0x400,
  /** Keeps its root alive, and states the demand on what runs above it. */
  hold: 0x420,
  /** A value still to be evaluated, with its demand and its `ROLE`. */
  todo: 0x440,
  /** The black hole that the frames below are waiting for. */
  wait: 0x460,
  /** A shared thunk whose value is to be published once the frames above are done; the account and time for a receipt. */
  result: 0x480,
} as const;

export const UPDATE_FRAME_BYTES: Bytes = 16;
/** The undo log has seen the update frame. */
export const LOGGED = 0x80;
export const RUNTIME_FRAME = { root: 0, demand: 8, role: 12, bytes: 24 } as const;
export const RESULT_FRAME = { account: 8, micros: 12 } as const;
/** An entry of an undo log is a `hold` frame for a copy of the thunk, with the start of its update frame. */
export const LOG_ENTRY = { frame: 8 } as const;
/** What a `todo` frame holds: part of a structure, an element of a batch, or the list after a batch. */
export const ROLE = { part: 0, element: 1, rest: 2 } as const;

// ## The memory
//
// Fixed tables, the program's static data, then the areas that `plan.ts` places: marks, tables, threads, stacks, heap.

export const BLOCK_SHIFT = 17;
export const BLOCK: Bytes = 2 ** BLOCK_SHIFT;

/** 32-bit words that all threads share, and floats from `maxLive` on. */
export const GLOBAL = {
  /** The address of each demand's rows. A row, and the list of them, starts with its length. */
  demands: 0x3c,
  heapStart: 0x40,
  /** One byte for each word of static data, and one for each code: reached by this major collection. */
  staticMarks: 0x44,
  codeMarks: 0x48,
  /** Nonzero while several threads copy. */
  parallel: 0x4c,
  profiling: 0x50,
  finished: 0x54,
  /** Nonzero while so much is live that no spark may run. */
  crowded: 0x58,
  /** How often the host should trip the polls, in milliseconds, if a policy asks for that. */
  tickMs: 0x5c,
  /** The `FLAG` of the nodes that this major collection leaves old: `old`, or only `shared`. */
  staysOld: 0x7c,
  /** `FLAG.old` if it promotes every node, and otherwise 0. */
  tenure: 0x74,
  /** Under a standing order: nonzero if some thread may be looking for a spark. */
  seekers: 0x78,
  blockLock: 0x80,
  firstFree: 0x84,
  highWater: 0x88,
  oldBlocks: 0x8c,
  usedBlocks: 0x90,
  /** In blocks. */
  majorThreshold: 0x94,
  majors: 0x98,
  /** How many more major collections one thread does alone, because sharing one did not pay. */
  soloMajors: 0x9c,
  /** A `PHASE`. */
  stopping: 0xc0,
  rangeLock: 0x100,
  rangeCount: 0x104,
  copiers: 0x108,
  accountLock: 0x140,
  accountCount: 0x144,
  eventCount: 0x180,
  maxLive: 0x1c0,
  lastLive: 0x1c8,
  /** For how long major collections have stopped the world. */
  majorMs: 0x1d0,
  /** Before this time, no major collection is made only to find out whether a guess is still wanted. */
  nextInspection: 0x1d8,
} as const;

export const PHASE = { running: 0, inspecting: 1, collecting: 2, copying: 3 } as const;
/** A young node that is not in a `nursery` block has survived a collection. */
export const BLOCK_STATE = { free: 0, old: 1, nursery: 2, survivors: 3, condemned: 4 } as const;

/** One byte a block. */
export const BLOCK_TABLE: Address = 0x1000;
/** Stretches of copied nodes that any thread may scan. */
export const RANGES: Address = 0x9000;
export const RANGE_CAPACITY = 0x200;
export const RANGE = { start: 0, end: 4, bytes: 8 } as const;
/** UTF-16 on its way to the output. */
export const TEXT_BUFFER: Address = 0xa000;
export const TEXT_CAPACITY: Bytes = 0x4000;
export const STATIC_BASE: Address = 0x10000;

/** Somewhere to copy to: the next node to scan, the next free byte, and the end of the block. */
export const SPACE = { scan: 0, next: 4, limit: 8 } as const;

/** Each thread's control block. */
export const CONTROL = {
  next: 0x00,
  limit: 0x04,
  /** Code polls by comparing its stack pointer with this. Zero trips the poll. */
  pollLimit: 0x08,
  thread: 0x0c,
  /** The stack pointer and the fault site of the latest call out of generated code. */
  top: 0x10,
  fault: 0x14,
  /** A list of the old indirections and proxies that point to young nodes. */
  remembered: 0x18,
  /** How many more of its own proxies the thread reads before it publishes one. */
  proxyReads: 0x20,
  offeredCount: 0x24,
  offeredCapacity: 0x28,
  textBytes: 0x2c,
  /** A list that holds the thread's proxies. */
  proxies: 0x30,
  stackLimit: 0x34,
  /** A bit for each `BLOCK_STATE` whose nodes a minor collection leaves young. It promotes the others. */
  staysYoung: 0x3c,
  /** A list of the selectors that a major collection could not resolve because of a proxy. */
  stalled: 0x40,
  /** Nonzero under stress, when every offer is shown to the policy. */
  keepTripped: 0x44,
  /** Three words for the arguments and the result of a call to the host. They are not roots. */
  first: 0x48,
  second: 0x50,
  result: 0x58,
  /** Two words where small integers pose as big ones. */
  scratch: 0x60,
  youngSpace: 0x70,
  /** At how many more steps the walker saves thunks. */
  saves: 0x7c,
  oldSpace: 0x80,
  /** Counts the thread's minor collections, each of which outdates the young thunks in `saved`. */
  epoch: 0x8c,
  /** A finished stretch that is being scanned. */
  rangeSpace: 0x90,
  /** The top of the walker's frames, above which it is evaluating a thunk. Zero outside a task. */
  step: 0xa0,
  /** How many more nodes the walker may visit before it reports. Every poll empties it. */
  fuel: 0xa4,
  /** What the walker has spent on evaluated nodes since it last found a thunk. */
  idle: 0xa8,
  /** The thunks that the walker has evaluated, and those that it has passed over as `BARRED`. */
  evaluated: 0xac,
  refused: 0xb0,
  /** The address of a 32-bit count for each code: how many more of its thunks a guess evaluates before it times one. */
  countdowns: 0xb4,
  /** The walker's demand on fields that are not known to be needed. */
  beyond: 0xb8,
  /** The first entry of `offered` that is still on offer. */
  offeredFirst: 0xbc,

  requests: 0xc0,
  /** Nonzero while the thread may touch the heap. */
  mutating: 0xc4,
  state: 0xc8,
  /** The shared nodes of the thread's newest wait and of its oldest. */
  awaiting: 0xcc,
  oldestWait: 0xd0,
  /** Nonzero while the thread is looking for a spark. */
  seeking: 0xd4,
  /** The thread that last asked this one for a spark. */
  asker: 0xd8,
  /** The accounts of the newest task, and of its look-ahead. Zero outside a task. */
  account: 0xdc,
  chain: 0xe0,
  /** For how many microseconds others have waited for the newest task since it last looked. */
  awaitedMicros: 0xe4,
  /** A float. Until `COUNTER.published` reaches it, an update of a shared thunk publishes its value at once. */
  eagerUntil: 0xe8,
  /** Nonzero if the next probe should take a sample; and, as a float, `COUNTER.published` when that fell due. */
  sampleDue: 0xf4,
  publishedAtSample: 0xf8,
  /** Where the frames of the oldest task start, and those of the newest. Zero outside a task. */
  oldestTask: 0x100,
  newestTask: 0x104,
  /** The end of the undo log. */
  logTop: 0x108,
  /** What a major collection has found of the task that starts at `doomedTask`: a `DOOM`. */
  doom: 0x10c,
  doomedTask: 0x110,
  /** A black hole of this thread's that has blocked one of its sparks, and that spark's account. The hole is only a hint. */
  obstacle: 0x114,
  obstructed: 0x118,
  /** The proxies of other threads that the walker has passed over. */
  hidden: 0x11c,
  /** Of a partner: its `TURN`, the thread that gave it the last, and a slot with its spark or an effect's operands. */
  turn: 0x120,
  giver: 0x124,
  handed: 0x128,
  /** One more than the operation that a partner wants `main` to perform. */
  errand: 0x12c,
  /** The cells that the giver has passed since the turn before. */
  passed: 0x130,
  /** The address of a byte for each code: at how many more of its steps the walker saves thunks, beyond `saves`. */
  codeSaves: 0x134,
  /** How many more instructions a simulated core may execute before it looks at its clock. */
  budget: 0x13c,
  queueLock: 0x140,
  queueHead: 0x144,
  queueTail: 0x148,
  counters: 0x180,
  /** The slots and demands that a search for work has yet to look at. */
  frontier: 0x280,
  /** The policy's standing order: see `order.ts`. */
  order: 0x400,
  /** A 32-bit count for each cause of revocation. */
  revocations: 0x480,
  queue: 0x500,
  /** The sparks that a standing order has made and not published, and its rules. */
  held: 0x10500,
  rules: 0x20500,
  /** The script's own sparks, oldest first, each a word and a site. */
  offered: 0x40500,
  saved: 0xc0500,
  bytes: 0xc8500,
} as const;

/** The bits of `CONTROL.requests`. Setting one also trips the thread's poll and wakes it. */
export const REQUEST = {
  wake: 0x01,
  stop: 0x02,
  collect: 0x04,
  spark: 0x08,
  /** As `spark`, from a thread that has work of its own to go back to. */
  help: 0x10,
  publish: 0x20,
  tick: 0x80,
  sample: 0x100,
} as const;

export const STATE = { unstarted: 0, running: 1, minor: 2, major: 3, blocked: 4, idle: 5, ended: 6 } as const;
export const TURN = { free: 0, going: 1, resting: 2, late: 3, retired: 4 } as const;
/** Nothing else refers to the task's work, or its undo log keeps too much alive. */
export const DOOM = { none: 0, unreachable: 1, retaining: 2 } as const;

/** Floats, from `CONTROL.counters`. */
export const COUNTER = {
  /** When the thread entered its state. The time in each `STATE` follows. */
  since: 0x00,
  allocated: 0x40,
  minors: 0x48,
  sparksRun: 0x50,
  created: 0x58,
  stolen: 0x60,
  inlined: 0x68,
  fizzled: 0x70,
  dropped: 0x78,
  /** The bytes of the nodes that were made shared. */
  published: 0x80,
  guessesStarted: 0x88,
  guessesRevoked: 0x90,
  /** The time in guesses, less that of the results which this thread has read. */
  wastedMs: 0x98,
} as const;

export const stateCounter = (state: number): Bytes => COUNTER.since + state * WORD;

/** The statistics of each spark site: 32-bit counts, and times as floats. */
export const SITE = {
  created: 0,
  stolen: 4,
  stolenMs: 8,
  likely: 16,
  /** The sparks that have been run, the work in them, and that in those which were stolen. */
  run: 20,
  workMs: 24,
  stolenWorkMs: 32,
  revoked: 40,
  bytes: 48,
} as const;

/** What the sparks of one place have gained and cost: 32-bit words, and floats from `balance` on. */
export const ACCOUNT = {
  key: 0,
  /** Its tasks that are running, and those that have ended with work left to do. */
  active: 4,
  unfinished: 8,
  /** Nonzero if the older of its offers seem to need the newer. */
  chained: 12,
  /** Its receipts that are outstanding. */
  unread: 16,
  /** The sparks of its trial, and the rests that it has had in a row. */
  started: 20,
  rests: 24,
  /** A `HIDDEN`. */
  hidden: 28,
  balance: 32,
  restsUntil: 40,
  /** The time on all its receipts, and on those that were read. */
  issued: 48,
  redeemed: 56,
  /** The longest piece of its work that was used, and the usual time of one thunk, or of one offer. */
  longest: 64,
  usual: 72,
  /** The bytes that it has published since its consumer was last seen to have caught up. */
  ahead: 80,
  updatedAt: 88,
  /** The highest that its balance has been. */
  best: 96,
  /** All the work that it has been credited with. */
  earned: 104,
  /** When it was last let off for a spark that came too early. */
  pardonedAt: 112,
  bytes: 128,
} as const;
/** Whether a site's sparks have found nothing but other threads' proxies, and whether those have since been published. */
export const HIDDEN = { none: 0, suspected: 1, published: 2 } as const;
export const ACCOUNT_CAPACITY = 4096;
/** The accounts are found through a hash table of their addresses, which comes first. */
export const ACCOUNT_BUCKETS = 2 * ACCOUNT_CAPACITY;

/** An entry of the trace. */
export const EVENT = { time: 0, kind: 8, worker: 12, first: 16, second: 20, third: 24, fourth: 28, bytes: 32 } as const;
export const EVENT_KIND = { state: 1, spark: 2, steal: 3, heap: 4, revoke: 5, mark: 6 } as const;

export const SPARK = {
  word: 0,
  demand: 8,
  site: 12,
  creator: 16,
  depth: 20,
  account: 24,
  chain: 28,
  likely: 32,
  /** The frame that offered it, if a standing order made it. */
  frame: 36,
  /** Floats. */
  born: 40,
  priority: 48,
  /** If it stands for several offers, how many. Its word is then a list of them. */
  bundled: 56,
  bytes: 64,
} as const;

export const QUEUE_CAPACITY = 1024;
export const OFFERED = { word: 0, site: 8, bytes: 16, capacity: 0x8000 } as const;

/** An entry of a thread's table of saved thunks, which is indexed by address: the node, and what it was. */
export const SAVED = { node: 0, epoch: 4, copy: 8, bytes: 128, capacity: 256 } as const;

/** A cell of one of the lists in a control block. It is a raw node. */
export const CELL = { node: 8, next: 12, bytes: 16 } as const;

/** Why the walker reports: its frames are done, its fuel is, or the top frame is a thunk to time, a list or a result. */
export const WALK = { done: 0, paused: 1, sample: 2, list: 3, result: 4 } as const;
/** In place of a demand: nothing is wanted. In place of a countdown: the code's thunks are left alone. */
export const NO_DEMAND = 0xffffffff;
export const BARRED = 0xffffffff;
/** What a search for work finds: none, some, or some behind one of the thread's own proxies. */
export const WORK = { none: 0, found: 1, behindProxy: 2 } as const;
export const FRONTIER = { slot: 0, demand: 4, bytes: 8, capacity: 48 } as const;

/** Host operations beside the primitives, which are numbered from zero: more of an input stream; a big integer's float. */
export const READ_STREAM = 0x100;
export const TO_FLOAT = 0x101;

/** The words of a big integer's node, least significant first. */
export function magnitudeWords(value: bigint): bigint[] {
  const digits = (value < 0n ? -value : value).toString(16);
  const words: bigint[] = [];
  for (let end = digits.length; end > 0; end -= 16) words.push(BigInt(`0x${digits.slice(Math.max(end - 16, 0), end)}`));
  return words;
}
