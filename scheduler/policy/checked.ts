// Holding a policy to its interface: a wrong answer or an exception ends the run with its name.
import { format } from "node:util";
import type { Decisions, Offer, SparkReport, Take, WorkerView } from "./interface.ts";
import { blame, type LoadedPolicy, reason } from "./load.ts";
import { stealing } from "./steal.ts";

const listOf = <Item>(items: Item | readonly Item[] | undefined): readonly Item[] => [items ?? []].flat() as Item[];

export class CheckedPolicy {
  readonly pace: NonNullable<Decisions["pace"]>;
  readonly speculate: number | undefined;
  readonly guess: boolean;
  /** It takes the first good offer, so there is no need to look for more. */
  readonly choosesAsSteal: boolean;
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
    this.choosesAsSteal = this.own.promote === undefined;
    const { guess = this.choosesAsSteal || speculate !== undefined } = this.own;
    this.guess = this.consult(
      "guess",
      "true or false",
      () => guess,
      (it) => typeof it === "boolean",
    );
  }

  promote<Own extends Offer>(offers: readonly Own[]): readonly Own[] {
    if (this.choosesAsSteal) return this.defaults.promote(offers) as readonly Own[];
    const choose = (): readonly Offer[] => listOf(this.own.promote!(offers.slice()));
    const valid = (chosen: readonly Offer[]): boolean => chosen.every((offer) => offers.includes(offer as Own));
    return this.consult("promote", "some of the offers that it was given", choose, valid) as readonly Own[];
  }

  queue(offer: Offer): number {
    if (this.own.queue === undefined) return this.defaults.queue(offer);
    return this.consult("queue", "a worker's id", () => this.own.queue!(offer), this.isWorker);
  }

  take(): Take | undefined {
    if (this.own.take === undefined) return this.defaults.take();
    const valid = (take: Take | undefined): boolean =>
      !take || (this.isWorker(take.from) && ["oldest", "newest"].includes(take.end) && (take.count ?? 1) >= 1);
    const wanted = '{ from: a worker\'s id, end: "oldest" or "newest", count: at least 1 }';
    return this.consult("take", wanted, () => this.own.take!(), valid);
  }

  ask(): readonly number[] {
    if (this.own.ask === undefined) return this.defaults.ask() as readonly number[];
    return this.consult(
      "ask",
      "workers' ids",
      () => listOf(this.own.ask!()),
      (ids) => ids.every(this.isWorker),
    );
  }

  idle(attempts: number): number {
    if (this.own.idle === undefined) return this.defaults.idle(attempts);
    const valid = (ms: number): boolean => typeof ms === "number" && ms >= 0;
    return this.consult("idle", "milliseconds", () => this.own.idle!(attempts), valid);
  }

  helps(): boolean {
    if (this.own.blocked === undefined) return true;
    const valid = (answer: string): boolean => answer === "help" || answer === "sleep";
    return this.consult("blocked", '"help" or "sleep"', () => this.own.blocked!(), valid) === "help";
  }

  finished(report: SparkReport): void {
    if (this.own.finished === undefined) return;
    this.consult(
      "finished",
      "anything",
      () => this.own.finished!(report),
      () => true,
    );
  }

  private readonly isWorker = (id: number): boolean => Number.isInteger(id) && id >= 0 && id < this.view.threads;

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
