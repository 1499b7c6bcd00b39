// Loading a policy, and holding it to its interface: a wrong answer or an exception ends the run with its name.
import { writeSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { format } from "node:util";
import { Halt } from "../../runtime/errors.ts";
import { applySettings, isPolicyFile, POLICIES, readPolicySpec } from "./built-in.ts";
import { stealing } from "./steal.ts";
import type { Decisions, Offer, Policy, SparkReport, Take, WorkerView } from "./interface.ts";

export interface LoadedPolicy {
  readonly name: string;
  readonly policy: Policy;
  readonly parameters: Readonly<Record<string, number>>;
}

export type Importer = (url: string) => Promise<unknown>;

const STDERR = 2;
const WRONG_COMMAND_LINE = 2;
const blame = (name: string, fault: string): Halt => Halt.because("run", `the policy ${name} ${fault}`);
const reason = (error: unknown): string => (error instanceof Error ? error.message : format("%O", error));
const listOf = <Item>(items: Item | readonly Item[] | undefined): readonly Item[] => [items ?? []].flat() as Item[];

async function importPolicy(path: string, importModule: Importer): Promise<Policy> {
  // A busy thread's console would never be emptied, and standard output is the script's alone.
  for (const method of ["log", "info", "warn", "error", "debug"] as const) {
    console[method] = (...parts: unknown[]) => void writeSync(STDERR, `${format(...parts)}\n`);
  }
  const module = (await importModule(pathToFileURL(path).href).catch((error: unknown) => {
    throw blame(path, `cannot be loaded: ${reason(error)}`);
  })) as { default?: Partial<Policy> };
  if (typeof module.default?.start === "function") return module.default as Policy;
  throw blame(path, "must have as its default export an object with a method start(worker)");
}

export async function loadPolicy(text: string, importModule: Importer): Promise<LoadedPolicy> {
  const spec = readPolicySpec(text);
  const policy = isPolicyFile(spec.name)
    ? await importPolicy(spec.name, importModule)
    : POLICIES.find(({ name }) => name === spec.name)!;
  const parameters = applySettings(spec, policy);
  if (typeof parameters === "string") {
    throw new Halt(Halt.because("run", `--policy: ${parameters}`).diagnostic, WRONG_COMMAND_LINE);
  }
  const name = policy.name === undefined || policy.name === spec.name ? spec.name : `${policy.name} (${spec.name})`;
  return { name, policy, parameters };
}

export class CheckedPolicy {
  readonly pace: NonNullable<Decisions["pace"]>;
  readonly speculate: number | undefined;
  private readonly name: string;
  private readonly own: Decisions;
  private readonly defaults: ReturnType<typeof stealing>;

  constructor(
    { name, policy }: LoadedPolicy,
    private readonly view: WorkerView,
  ) {
    this.name = name;
    this.defaults = stealing(view);
    this.own = this.consult(
      "start",
      "an object",
      () => policy.start(view),
      (own) => typeof own === "object" && own !== null,
    );
    const { pace = this.defaults.pace, speculate } = this.own;
    const isPace = (it: unknown): boolean => ["asked", "always", "never"].includes(it as string) || Number(it) > 0;
    this.pace = this.consult("pace", '"asked", "always", "never" or milliseconds', () => pace, isPace);
    this.speculate = this.consult(
      "speculate",
      "milliseconds",
      () => speculate,
      (ms) => ms === undefined || ms > 0,
    );
  }

  promote<Own extends Offer>(offers: readonly Own[]): readonly Own[] {
    const choose = (): readonly Offer[] => listOf(this.decider("promote").promote!(offers.slice()));
    const valid = (chosen: readonly Offer[]): boolean => chosen.every((offer) => offers.includes(offer as Own));
    return this.consult("promote", "some of the offers that it was given", choose, valid) as readonly Own[];
  }

  queue(offer: Offer): number {
    return this.consult("queue", "a worker's id", () => this.decider("queue").queue!(offer), this.isWorker);
  }

  take(): Take | undefined {
    const valid = (take: Take | undefined): boolean =>
      !take || (this.isWorker(take.from) && ["oldest", "newest"].includes(take.end) && (take.count ?? 1) >= 1);
    const wanted = '{ from: a worker\'s id, end: "oldest" or "newest", count: at least 1 }';
    return this.consult("take", wanted, () => this.decider("take").take!(), valid);
  }

  ask(): readonly number[] {
    return this.consult(
      "ask",
      "workers' ids",
      () => listOf(this.decider("ask").ask!()),
      (ids) => ids.every(this.isWorker),
    );
  }

  idle(attempts: number): number {
    const valid = (ms: number): boolean => typeof ms === "number" && ms >= 0;
    return this.consult("idle", "milliseconds", () => this.decider("idle").idle!(attempts), valid);
  }

  helps(): boolean {
    const valid = (answer: string): boolean => answer === "help" || answer === "sleep";
    return this.consult("blocked", '"help" or "sleep"', () => this.decider("blocked").blocked!(), valid) === "help";
  }

  finished(report: SparkReport): void {
    this.consult(
      "finished",
      "anything",
      () => this.own.finished?.(report),
      () => true,
    );
  }

  private readonly isWorker = (id: number): boolean => Number.isInteger(id) && id >= 0 && id < this.view.threads;

  private decider(decision: keyof Decisions): Decisions {
    return this.own[decision] === undefined ? this.defaults : this.own;
  }

  private consult<Answer>(
    decision: string,
    wanted: string,
    ask: () => Answer,
    valid: (answer: Answer) => boolean,
  ): Answer {
    let answer: Answer;
    try {
      answer = ask();
    } catch (error) {
      throw blame(this.name, `failed in ${decision}: ${reason(error)}`);
    }
    if (valid(answer)) return answer;
    throw blame(this.name, `must give ${wanted} from ${decision}, not ${format("%O", answer)}`);
  }
}
