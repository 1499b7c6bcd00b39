// Ctrl-C and SIGTERM. Left alone they end the process, and so every worker, at once. They are caught only to let a run
// stop in good order, and are then raised again, so that the shell sees how the process ended.
const SIGNALS = ["SIGINT", "SIGTERM"] as const;
/** How long to wait for a worker that cannot stop, such as one writing to a pipe that nobody reads. */
const PATIENCE_MS = 1000;

/** `work` is told of a signal, and may save what it has before the process ends. */
export async function interruptibly<Result>(work: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
  const controller = new AbortController();
  let caught: NodeJS.Signals | undefined;
  function stopListening(): void {
    for (const name of SIGNALS) process.off(name, interrupt);
  }
  function interrupt(name: NodeJS.Signals): void {
    caught = name;
    stopListening();
    setTimeout(() => process.kill(process.pid, name), PATIENCE_MS);
    controller.abort(name);
  }
  for (const name of SIGNALS) process.on(name, interrupt);
  try {
    return await work(controller.signal);
  } finally {
    stopListening();
    if (caught) process.kill(process.pid, caught);
  }
}
