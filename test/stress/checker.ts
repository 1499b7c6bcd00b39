// A process that checks the scripts whose seeds it is sent, one after another.
import { check, type Result, type Task } from "../differential/check.ts";

process.on("message", async (task: Task) => {
  const result = await check(task).catch((error: Error): Result => ({
    tally: {},
    report: `|| Seed ${task.seed}: ${JSON.stringify(error.stack)}\n`,
  }));
  process.send!(result);
});
process.on("disconnect", () => process.exit());
