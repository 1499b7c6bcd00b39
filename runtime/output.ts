// Obeying `main`: evaluating its list of messages in order, and writing text as it is produced (book 11.2).
import { ELEMENTS, OUTPUT, WHNF } from "../abi/demand.ts";
import { exitStatus } from "../primitives/numbers.ts";
import { MESSAGES } from "../primitives/table.ts";
import type { Sink, World } from "../primitives/world.ts";
import type { Image } from "../abi/image.ts";
import * as L from "../abi/layout.ts";
import type { Mutator } from "./mutator.ts";
import { rankOf } from "./nodes.ts";
import type { Stack } from "./stack.ts";
import type { Values } from "./values.ts";

export class Output {
  private sink: Sink = () => {};
  private endsLine = false;
  private readonly text: Buffer;

  constructor(
    private readonly mutator: Mutator,
    private readonly stack: Stack,
    private readonly values: Values,
    readonly world: World,
  ) {
    this.text = Buffer.from(mutator.memory.wasm.buffer, L.TEXT_BUFFER, L.TEXT_CAPACITY);
  }

  /** Gives the exit status. */
  obey(image: Pick<Image, "entry" | "demands">, finalNewline: boolean): number {
    const { stack, values } = this;
    const { memory } = this.mutator;
    const messageDemand = image.demands[OUTPUT]!.fields[rankOf(L.CONS_TAG)]![0]!;
    const list = stack.push(L.FRAME.hold, undefined, OUTPUT);
    values.writeThunk(list, image.entry);
    let status: number | undefined;
    for (const { top } = stack; status === undefined; stack.top = top) {
      stack.evaluate(list);
      if (memory.get(list) === L.NIL_TAG) break;
      const cell = memory.high(list);
      memory.copyWord(list, cell + L.fieldOffset(1));
      stack.push(L.FRAME.todo, list, OUTPUT, L.ROLE.rest);
      status = this.obeyMessage(stack.push(L.FRAME.hold, cell + L.fieldOffset(0), messageDemand));
    }
    if (finalNewline && !this.endsLine) this.mutator.outside(() => this.world.send("Stdout", undefined)!("\n"));
    return status ?? 0;
  }

  /** Passes on what generated code has put in the text buffer. The thread should be outside the heap. */
  passText(): void {
    const { memory, control } = this.mutator;
    const bytes = memory.exchange(control + L.CONTROL.textBytes, 0);
    if (bytes > 0) this.sink(this.text.toString("utf16le", 0, bytes));
  }

  flush(): void {
    this.passText();
    this.world.flush();
  }

  close(): void {
    try {
      this.passText();
    } finally {
      this.world.close();
    }
  }

  /** Gives the status if it is `Exit`. */
  private obeyMessage(message: L.Slot): number | undefined {
    const { stack, mutator } = this;
    const { memory } = mutator;
    stack.evaluate(message);
    const { name, fields } = MESSAGES[rankOf(memory.get(message))]!;
    const node = memory.high(message);
    // The message would keep the start of its text alive.
    memory.setWord(message, 0n);
    const slots = fields.map((field, index) =>
      stack.push(L.FRAME.hold, node + L.fieldOffset(index), field === "num" ? WHNF : ELEMENTS),
    );
    if (fields[0] === "num") {
      stack.evaluate(slots[0]!);
      return exitStatus(this.values.readNumber(slots[0]!));
    }
    let text: string | undefined;
    if (fields[0] === "text") {
      text = "";
      this.drain(slots[0]!, (piece) => (text += piece));
    }
    const sink = mutator.outside(() => this.world.send(name, text));
    if (!sink) return undefined;
    this.drain(slots.at(-1)!, (piece) => {
      if (name === "Stdout" || name === "Stdoutb") this.endsLine = piece.endsWith("\n");
      sink(piece);
    });
    return undefined;
  }

  private drain(slot: L.Slot, sink: Sink): void {
    this.sink = sink;
    this.stack.drain(slot);
    this.mutator.outside(() => this.passText());
  }
}
