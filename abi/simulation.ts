// What a simulated run is given. docs/simulation.md says how each cost was measured.

/** In nanoseconds. */
export interface Costs {
  /** A simple Wasm instruction. Every other kind takes a fixed number of these. */
  readonly instruction: number;
  /** Starting a spark that another core made. */
  readonly steal: number;
  /** From the end of a sleep until the core runs. Whoever wakes it pays a tenth as much. */
  readonly wake: number;
  /** For each byte, beyond the instructions: making it shared, and copying it in a collection. */
  readonly publish: number;
  readonly copy: number;
  /** How far one core may run ahead of the others. Less is more exact, and slower. */
  readonly quantum: number;
}

export const DEFAULT_COSTS: Costs = {
  instruction: 0.125,
  steal: 20_000,
  wake: 50_000,
  publish: 1,
  copy: 2,
  quantum: 20_000,
};

/** The count of cores is the run's count of workers. */
export interface Simulation {
  readonly seed: number;
  readonly costs: Costs;
}
