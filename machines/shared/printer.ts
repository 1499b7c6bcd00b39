// The printing mechanism (book 11.2): the demand that drives a whole run, by obeying a list of system messages.
import { exitStatus } from "../../primitives/numbers.ts";
import { MESSAGES } from "../../primitives/table.ts";
import type { World } from "../../primitives/world.ts";
import { fieldsOf, type Node, type Task } from "./graph.ts";
import { scalarOf, stream, textOf } from "./primitives.ts";

/** Gives the exit status. With `finalNewline`, output that does not end with a newline is given one. */
export function* obey(messages: Node, world: World, finalNewline: boolean): Task<number> {
  let status = 0;
  let last = "";
  for (let rest = fieldsOf(yield messages); rest.length > 0; rest = fieldsOf(yield rest[1]!)) {
    const { cell } = yield rest[0]!;
    if (cell.kind !== "data") throw new Error(`expected a system message, found ${cell.kind}`);
    const { name, fields } = MESSAGES[cell.con.tag]!;
    if (name === "Exit") {
      status = exitStatus(scalarOf(yield cell.fields[0]!));
      break;
    }
    const sink = world.send(name, fields[0] === "text" ? yield* textOf(cell.fields[0]!) : undefined);
    if (sink === undefined) continue;
    yield* stream(cell.fields.at(-1)!, name.startsWith("Stdout") ? (character) => sink((last = character)) : sink);
  }
  if (finalNewline && last !== "\n") world.send("Stdout", undefined)!("\n");
  return status;
}
