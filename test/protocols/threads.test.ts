// The protocols that are TypeScript, driven as they are: queues, requests and stopping the world.
import { describe, expect, test } from "vitest";
import { CONTROL, GLOBAL, REQUEST, SPARK, TAG } from "../../abi/layout.ts";
import type { Memory } from "../../runtime/memory.ts";
import { Mutator } from "../../runtime/mutator.ts";
import type { Plan } from "../../runtime/plan.ts";
import { Queues } from "../../scheduler/sparks/queues.ts";
import { explore, type Scenario } from "./explore.ts";

const CONTROLS = [0x100000, 0x200000, 0x300000];
const [FIRST, SECOND] = CONTROLS as [number, number];
/** A word for the tests' own use: how many threads are touching the heap. */
const IN_HEAP = 0x800;

describe("a queue", () => {
  const queues = (memory: Memory) => new Queues(memory, CONTROLS, () => expect.unreachable("no spark is discarded"));
  const spark = (site: number) => ({
    tag: TAG.thunk,
    address: 8,
    demand: 1,
    site,
    creator: 0,
    depth: 0,
    likely: false,
    account: 0,
    chain: 0,
    born: 0,
    priority: 0,
  });
  const take = (end: "oldest" | "newest", most: number) => (memory: Memory) =>
    queues(memory)
      .take(0, end, most)
      .map(({ site }) => site);
  const owner = (memory: Memory) => {
    for (const site of [1, 2]) queues(memory).push(0, spark(site));
    return take("newest", 1)(memory);
  };
  const pooler = (memory: Memory) => (queues(memory).push(0, spark(3)), take("oldest", 2)(memory));
  const scenario = (threads: Scenario["threads"], pushed: number[]): Scenario => ({
    threads,
    isInert: (at) => at >= FIRST + CONTROL.queue && at % SPARK.bytes !== SPARK.site,
    check: (results, memory) =>
      expect([...results.flat(), ...take("oldest", 9)(memory)].sort(), "sparks taken").toEqual(pushed),
  });

  test("gives each spark out once, to two workers and to three", () => {
    expect(explore(scenario([owner, take("oldest", 1)], [1, 2]))).toBeGreaterThan(50);
    expect(explore(scenario([owner, take("oldest", 1), pooler], [1, 2, 3]))).toBeGreaterThan(500);
  });

  test("does not if its lock is not atomic", () => {
    const weak = { operation: "compareExchange", at: FIRST + CONTROL.queueLock } as const;
    expect(() => explore(scenario([owner, take("oldest", 1)], [1, 2]), weak)).toThrow("sparks taken");
  });
});

type Role = (mutator: Mutator) => unknown;

function threads(...roles: Role[]): Scenario {
  const controls = CONTROLS.slice(0, roles.length);
  const limits = controls.flatMap((control) =>
    [CONTROL.pollLimit, CONTROL.stackLimit].map((word) => [control + word, 1]),
  );
  return {
    initial: Object.fromEntries(limits),
    isInert: (at) => [GLOBAL.finished, CONTROL.keepTripped, CONTROL.stackLimit].some((word) => at % FIRST === word),
    threads: roles.map((role, id) => (memory) => {
      const mutator = new Mutator(memory, { controls } as unknown as Plan, id);
      mutator.bystander = { standBy: (wait) => wait(), copy: () => expect.unreachable("nothing is copied") };
      return role(mutator);
    }),
  };
}

/** As generated code does, it touches the heap until its poll is tripped. */
function runUntil(wanted: number): Role {
  return (mutator) => {
    const { memory, control } = mutator;
    mutator.enter();
    for (let bits = 0; (bits & wanted) !== wanted; bits |= mutator.takeRequests()) {
      memory.add(IN_HEAP, 1);
      while (memory.get(control + CONTROL.pollLimit) !== 0);
      memory.add(IN_HEAP, -1);
    }
    mutator.leave();
  };
}

function sleepUntil(wanted: number): Role {
  return (mutator) => {
    mutator.enter();
    for (let bits = 0; (bits & wanted) !== wanted; bits |= mutator.takeRequests()) mutator.sleep(Infinity);
    mutator.leave();
  };
}

const send =
  (bits: number): Role =>
  (mutator) =>
    mutator.request(0, bits);

describe.each([
  ["running", runUntil],
  ["sleeping", sleepUntil],
])("a %s thread", (_, until) => {
  const twoSenders = threads(until(REQUEST.spark | REQUEST.help), send(REQUEST.spark), send(REQUEST.help));

  test("sees every request, from one other and from two", () => {
    expect(explore(threads(until(REQUEST.spark), send(REQUEST.spark)))).toBeGreaterThan(10);
    expect(explore(twoSenders)).toBeGreaterThan(100);
  });

  test.each(["or", "exchange"] as const)("misses one if %s is not atomic", (operation) => {
    expect(() => explore(twoSenders, { operation, at: FIRST + CONTROL.requests })).toThrow("deadlock");
  });
});

describe("stopping the world", () => {
  const collect =
    (thenWake?: number): Role =>
    (mutator) => {
      mutator.enter();
      mutator.stopTheWorld(() => {
        if (mutator.memory.add(IN_HEAP, 1) !== 0 || mutator.memory.add(IN_HEAP, -1) !== 1) throw new Error("not alone");
      });
      mutator.leave();
      if (thenWake !== undefined) mutator.request(thenWake, REQUEST.wake);
    };
  const visit: Role = (mutator) => {
    mutator.enter();
    for (const change of [1, -1]) mutator.memory.add(IN_HEAP, change);
    mutator.leave();
  };
  const withRunner = threads(collect(1), runUntil(REQUEST.wake));

  test.each([
    ["a running thread", withRunner],
    ["a sleeping thread", threads(collect(1), sleepUntil(REQUEST.wake))],
    ["a rival", threads(collect(), collect())],
    ["two that come and go", threads(collect(), visit, visit)],
  ])("leaves the leader alone with the heap, beside %s", (_, scenario) => {
    expect(explore(scenario)).toBeGreaterThan(50);
  });

  test("does not if a thread's entry can be seen late", () => {
    expect(() => explore(withRunner, { operation: "store", at: SECOND + CONTROL.mutating })).toThrow(
      /not alone|deadlock/,
    );
  });

  test("hangs if two can lead", () => {
    const weak = { operation: "compareExchange", at: GLOBAL.stopping } as const;
    expect(() => explore(threads(collect(), collect()), weak)).toThrow("deadlock");
  });
});
