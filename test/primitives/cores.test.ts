// What the machine allows: a container's share of the processor, and the stacks of threads.
import { expect, test } from "vitest";
import { cpuQuota } from "../../primitives/cores.ts";
import { helperStack } from "../../primitives/threads.ts";

const legacy = (group: string, quota: number) => ({
  [`${group}/cpu.cfs_quota_us`]: `${quota}\n`,
  [`${group}/cpu.cfs_period_us`]: "100000\n",
});

test.each<[string, string, Record<string, string>, number]>([
  ["no control groups", "", {}, Infinity],
  ["no limit", "0::/\n", { "cpu.max": "max 100000\n" }, Infinity],
  ["a container's own root", "0::/\n", { "cpu.max": "250000 100000\n" }, 2.5],
  ["a tighter parent", "0::/a/b\n", { "a/b/cpu.max": "800000 100000\n", "a/cpu.max": "300000 100000\n" }, 3],
  ["version 1", "5:cpuset:/x\n4:cpu,cpuacct:/a\n0::/\n", legacy("cpu/a", 50000), 0.5],
  ["version 1, mounted at its group", "4:cpuacct,cpu:/docker/a\n", legacy("cpu", 400000), 4],
  ["version 1, with no limit", "4:cpu:/\n", legacy("cpu", -1), Infinity],
])("the quota of cores with %s", (_, groups, files, cores) => {
  const read = (path: string): string =>
    path === "/proc/self/cgroup" ? groups : (files[path.replace("/sys/fs/cgroup/", "")] ?? "");
  expect(cpuQuota(read)).toBe(cores);
});

test("only Windows, which commits a stack at once, gives the helpers shorter ones", () => {
  expect([helperStack(2 ** 30, "win32"), helperStack(2 ** 22, "win32")]).toEqual([2 ** 26, 2 ** 22]);
  expect(helperStack(2 ** 30, "linux")).toBe(2 ** 30);
});
