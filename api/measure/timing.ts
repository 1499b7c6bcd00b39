// Times contenders on tinybench, taking turns, so that a change in the machine's speed falls on all of them alike.
import { Bench } from "tinybench";

export interface Contender {
  readonly name: string;
  /** Runs once, and gives the milliseconds that count. */
  run(): Promise<number>;
}

export interface Timing {
  readonly meanMs: number;
  /** Half the width of the mean's 95% confidence interval. */
  readonly marginMs: number;
  readonly bestMs: number;
  /** In the order of the runs. */
  readonly samplesMs: readonly number[];
}

export interface Schedule {
  readonly rounds: number;
  readonly warmup: number;
  progress?(name: string, done: number, total: number): void;
}

export async function timeInTurns(contenders: readonly Contender[], schedule: Schedule): Promise<Timing[]> {
  const { rounds, warmup } = schedule;
  const total = contenders.length * (rounds + warmup);
  const bench = new Bench({
    iterations: rounds,
    time: 0,
    warmup: warmup > 0,
    warmupIterations: warmup,
    warmupTime: 0,
    throws: true,
  });
  // The tasks all start together, and each run joins one queue: so they go round in order, one at a time.
  // After a failure the queue stays rejected, and nothing more runs.
  bench.concurrency = "bench";
  let queue = Promise.resolve(0);
  let done = 0;
  // tinybench sorts its own samples.
  const samples = contenders.map((): number[] => []);
  contenders.forEach(({ name, run }, index) =>
    bench.add(`${index} ${name}`, async () => {
      queue = queue.then(() => (schedule.progress?.(name, done++, total), run()));
      const ms = await queue;
      samples[index]!.push(ms);
      return { overriddenDuration: ms };
    }),
  );
  return (await bench.run()).map((task, index) => {
    const { mean, moe, min } = task.result!.latency;
    return { meanMs: mean, marginMs: moe, bestMs: min, samplesMs: samples[index]!.slice(warmup) };
  });
}
