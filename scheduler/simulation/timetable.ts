// When each virtual core is next to run, and the baton that lets one run. Times are virtual nanoseconds.
//
// Only the holder of the baton reads or writes the table, so a run is one sequence of steps, whatever the host does.

export const NS_PER_MS = 1e6;
const AWAKE = -1;

export class Timetable {
  /** Infinite once the core has ended. */
  private readonly due: Float64Array;
  /** When its sleep began, and what waking it then takes. */
  private readonly since: Float64Array;
  private readonly latency: Float64Array;
  /** The timer's next tick, and the end of the run. */
  private readonly moments: Float64Array;
  /** The index of the word that it sleeps on. */
  private readonly sleepsOn: Int32Array;
  /** A word for each core, and one that says that the host has given the run up. */
  private readonly batons: Int32Array;

  static create(cores: number): Timetable {
    const table = new Timetable(new SharedArrayBuffer(32 * (cores + 1)), cores);
    table.sleepsOn.fill(AWAKE);
    table.moments[1] = Infinity;
    table.batons[0] = 1;
    return table;
  }

  constructor(
    readonly buffer: SharedArrayBuffer,
    private readonly cores: number,
  ) {
    const floats = (row: number, length = cores): Float64Array => new Float64Array(buffer, 8 * row * cores, length);
    [this.due, this.since, this.latency, this.moments] = [floats(0), floats(1), floats(2), floats(3, 2)];
    this.sleepsOn = new Int32Array(buffer, 24 * cores + 16, cores);
    this.batons = new Int32Array(buffer, 28 * cores + 16, cores + 1);
  }

  get nextTick(): number {
    return this.moments[0]!;
  }

  set nextTick(time: number) {
    this.moments[0] = time;
  }

  /** Until the first core ended, or so far. */
  get elapsedMs(): number {
    return (this.moments[1] === Infinity ? Math.min(...this.due) : this.moments[1]!) / NS_PER_MS;
  }

  get isAbandoned(): boolean {
    return Atomics.load(this.batons, this.cores) !== 0;
  }

  dueAt(core: number): number {
    return this.due[core]!;
  }

  /** The core that is due first, other than `but`. With no other, it is `but` itself. */
  earliest(but = -1): number {
    const { due } = this;
    let [first, time] = [but, Infinity];
    for (let core = 0; core < due.length; core++) {
      if (due[core]! >= time || core === but) continue;
      first = core;
      time = due[core]!;
    }
    return first;
  }

  ready(core: number, time: number): void {
    this.due[core] = time;
    this.sleepsOn[core] = AWAKE;
  }

  sleep(core: number, word: number, from: number, until: number, latency: number): void {
    this.due[core] = until + latency;
    this.since[core] = from;
    this.latency[core] = latency;
    this.sleepsOn[core] = word;
  }

  /** Gives the latencies of the cores that it woke, added up. */
  wake(word: number, time: number): number {
    const { due, since, latency, sleepsOn } = this;
    let total = 0;
    for (let core = sleepsOn.indexOf(word); core >= 0; core = sleepsOn.indexOf(word, core + 1)) {
      this.ready(core, Math.min(due[core]!, Math.max(since[core]!, time) + latency[core]!));
      total += latency[core]!;
    }
    return total;
  }

  retire(core: number, time: number): void {
    this.ready(core, Infinity);
    if (this.moments[1] === Infinity) this.moments[1] = time;
  }

  pass(from: number, to: number): void {
    Atomics.store(this.batons, from, 0);
    if (this.isAbandoned) Atomics.store(this.batons, from, 1);
    Atomics.store(this.batons, to, 1);
    Atomics.notify(this.batons, to);
  }

  awaitBaton(core: number): void {
    while (Atomics.load(this.batons, core) === 0) Atomics.wait(this.batons, core, 0);
  }

  /** Lets all the cores run at once, so that they can end as real ones do. */
  abandon(): void {
    for (let core = this.cores; core >= 0; core--) {
      Atomics.store(this.batons, core, 1);
      Atomics.notify(this.batons, core);
    }
  }
}
