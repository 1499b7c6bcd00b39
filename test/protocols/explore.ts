// Runs real code under every interleaving of its accesses to the shared memory.
//
// A thread is a function of what it has read. To advance one by a step it is run again from its start, with its earlier
// accesses answered from a record, and is stopped at the access after the new one.
import { Memory } from "../../runtime/memory.ts";

export interface Scenario {
  readonly initial?: Readonly<Record<number, number>>;
  /** Words that never change, or that nothing depends on. An access to one is not a step. */
  isInert(at: number): boolean;
  readonly threads: readonly ((memory: Memory) => unknown)[];
  /** Given what each thread returned. */
  check?(results: readonly unknown[], memory: Memory): void;
}

/** `store` is held back past the next access, as by a store buffer. The others become a load and then a store. */
export type Weakening = { readonly operation: "store" | "compareExchange" | "exchange" | "or"; readonly at: number };

interface State {
  readonly words: Record<number, number>;
  readonly records: readonly (readonly number[])[];
  /** The address that each thread sleeps on. */
  readonly asleep: readonly (number | undefined)[];
}

type Access = (name: string, at: number, change?: (old: number) => number) => number;

const SUSPENDED = Symbol("suspended");
/** Code that reads the same value more often than this in a row is spinning. */
const MOST_REPEATS = 4;

function memoryOver(plainAccess: Access, weak?: Weakening): Memory {
  let buffered: number | undefined;
  const access: Access = (...args) => {
    const [result, held] = [plainAccess(...args), buffered];
    buffered = undefined;
    if (held !== undefined) plainAccess("store", weak!.at, () => held);
    return result;
  };
  const modify = (name: string, at: number, change: (old: number) => number): number => {
    if (weak?.operation !== name || weak.at !== at) return access(name, at, change);
    if (name === "store") return (buffered = change(0));
    const old = access("load", at);
    if (change(old) !== old || name !== "compareExchange") access("store", at, () => change(old));
    return old;
  };
  const methods: Partial<Memory> = {
    get: (at) => access("load", at),
    load: (at) => access("load", at),
    high: (at) => access("load", at + 4),
    set: (at, value) => void access("store", at, () => value),
    setHalves: (at, low, high) => void [access("store", at, () => low), access("store", at + 4, () => high)],
    float: (at) => access("load", at),
    setFloat: (at, value) => void access("store", at, () => value),
    store: (at, value) => void modify("store", at, () => value),
    add: (at, value) => modify("add", at, (old) => old + value),
    or: (at, bits) => modify("or", at, (old) => old | bits),
    exchange: (at, value) => modify("exchange", at, () => value),
    compareExchange: (at, expected, value) => modify("compareExchange", at, (old) => (old === expected ? value : old)),
    wait: (at, expected) => void access("wait", at, () => expected),
    notify: (at) => void access("notify", at),
  };
  return Object.assign(Object.create(Memory.prototype), methods);
}

/** Gives the state after the thread's next step, its result if it has finished, or nothing if it must wait. */
function advance(
  scenario: Scenario,
  state: State,
  thread: number,
  weak?: Weakening,
): { next?: State; result?: unknown[] } {
  if (state.asleep[thread] !== undefined) return {};
  const record = state.records[thread]!;
  let [position, previous, repeats] = [0, "", 0];
  let next: State | undefined;
  const access: Access = (name, at, change) => {
    if (scenario.isInert(at)) return state.words[at] ?? 0;
    const isNew = position++ >= record.length;
    const old = isNew ? (state.words[at] ?? 0) : record[position - 1]!;
    const value = name === "wait" || !change ? old : change(old);
    const step = `${name} ${at} ${old}`;
    const repeated = step === previous && value === old && name !== "store";
    previous = step;
    if (!isNew) return old;
    if (repeats === 0) {
      const asleep = state.asleep.map((on) => (name === "notify" && on === at ? undefined : on));
      if (name === "wait" && change!(old) === old) asleep[thread] = at;
      const seen = ["store", "wait", "notify"].includes(name) ? 0 : old;
      next = { words: { ...state.words, [at]: value }, records: state.records.with(thread, [...record, seen]), asleep };
    }
    // A thread that spins has no step to take until the word changes.
    if (repeated && ++repeats <= MOST_REPEATS) return old;
    if (repeated) next = undefined;
    throw SUSPENDED;
  };
  try {
    const result = scenario.threads[thread]!(memoryOver(access, weak));
    return next ? { next } : { result: [result] };
  } catch (thrown) {
    if (thrown !== SUSPENDED) throw thrown;
    return { next };
  }
}

/** Throws at a deadlock or a failed check. Gives the number of states. */
export function explore(scenario: Scenario, weak?: Weakening): number {
  const { threads, initial } = scenario;
  const pending: State[] = [
    { words: { ...initial }, records: threads.map(() => []), asleep: threads.map(() => undefined) },
  ];
  const seen = new Set<string>();
  for (let state; (state = pending.pop());) {
    const { words } = state;
    const steps = threads.map((_, thread) => advance(scenario, state, thread, weak));
    if (steps.every(({ result }) => result)) {
      const scratch = { ...words };
      const direct: Access = (_, at, change) => {
        const old = scratch[at] ?? 0;
        scratch[at] = change?.(old) ?? old;
        return old;
      };
      scenario.check?.(
        steps.map(({ result }) => result![0]),
        memoryOver(direct),
      );
    } else if (!steps.some(({ next }) => next)) {
      throw new Error("deadlock");
    }
    for (const { next } of steps) {
      const key =
        next &&
        JSON.stringify([Object.entries(next.words).filter(([, value]) => value !== 0), next.records, next.asleep]);
      if (key === undefined || seen.has(key)) continue;
      seen.add(key);
      pending.push(next!);
    }
  }
  return seen.size;
}
