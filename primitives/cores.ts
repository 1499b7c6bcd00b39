// How many cores the process can use. Node 20 counts those that it may be scheduled on, and ignores a container's quota.
import { readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { posix } from "node:path";

const MOUNT = "/sys/fs/cgroup";

function readIfThere(path: string): string {
  try {
    return readFileSync(path, "latin1");
  } catch {
    return "";
  }
}

/** In cores: the least that the process's control group, or any above it, allows. Both versions of them are read. */
export function cpuQuota(read = readIfThere): number {
  const groups = read("/proc/self/cgroup");
  const legacy = /^\d+:(?:[^:\n]*,)?cpu(?:,[^:\n]*)?:(\/.*)$/m.exec(groups);
  const quotaOf = (group: string): number => {
    const files = legacy ? ["quota", "period"].map((it) => `cpu/${group}/cpu.cfs_${it}_us`) : [`${group}/cpu.max`];
    const [quota, period] = files.flatMap((file) => read(posix.join(MOUNT, file)).trim().split(" ")).map(Number);
    const own = quota! > 0 && period! > 0 ? quota! / period! : Infinity;
    return group === "/" ? own : Math.min(own, quotaOf(posix.dirname(group)));
  };
  const [, group] = legacy ?? /^0::(\/.*)$/m.exec(groups) ?? [];
  return group === undefined ? Infinity : quotaOf(group);
}

let quota: number | undefined;

/** A part of a core does not count: its thread would be held up with work that the others wait for. */
export function usableCores(): number {
  quota ??= process.platform === "linux" ? cpuQuota() : Infinity;
  return Math.max(Math.min(availableParallelism(), Math.floor(quota)), 1);
}
