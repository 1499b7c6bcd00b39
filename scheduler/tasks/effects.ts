// The primitives that generated code leaves to the host. The first thread owns the outside world, and performs each
// effect, for itself or for a thread that has become vital (book 23.1).
import { toFloat } from "../../primitives/numbers.ts";
import { applyPure } from "../../primitives/pure.ts";
import { PRIMITIVES } from "../../primitives/table.ts";
import { type HostValue, ScriptError, type TextStream } from "../../primitives/values.ts";
import { Failure } from "../../runtime/errors.ts";
import { HOST_PRIMITIVES } from "../../abi/imports.ts";
import * as L from "../../abi/layout.ts";
import { settle } from "../../runtime/nodes.ts";
import type { Storable } from "../../runtime/values.ts";
import type { Thread } from "../engine/thread.ts";

const { CONTROL, EFFECT } = L;
const WATCH_MS = 50;
/** Input enters the heap in pieces that are small beside a nursery. No piece ends within a surrogate pair. */
const PIECE = /^.{1,2048}/su;

export class Effects {
  private readonly streams = new Map<number, { readonly source: TextStream; unused: string }>();
  private streamCount = 0;

  constructor(
    private readonly thread: Thread,
    private readonly scriptArguments: readonly string[],
  ) {}

  /** `Host.primitive`. */
  apply(op: number): void {
    const { memory, mutator, values, waiting } = this.thread;
    const { control } = mutator;
    const [first, result] = [control + CONTROL.first, control + CONTROL.result];
    const name = HOST_PRIMITIVES[op];
    if (op === L.TO_FLOAT) return values.write(result, toFloat(values.readNumber(first)));
    if (name === "arguments") return values.write(result, { list: this.scriptArguments });
    const fault = memory.get(control + CONTROL.fault);
    if (name && !PRIMITIVES[name].effect) {
      return this.blaming(fault, () => values.write(result, applyPure(name, this.operands(op, first)) as Storable));
    }
    if (mutator.id !== 0) return this.delegate(op, fault);
    const operands = this.operands(op, first);
    waiting.untilVital();
    this.blaming(fault, () => this.perform(op, operands, result));
  }

  /** For the first thread: performs the effects that others have asked for. */
  serve(): void {
    const { memory, mutator, values, kernel } = this.thread;
    mutator.plan.controls.forEach((control, asker) => {
      const asked = memory.load(control + CONTROL.effect);
      if (asked === EFFECT.done || asked === EFFECT.failed) return;
      const [shared, own] = [control + CONTROL.effectFirst, mutator.control + CONTROL.result];
      let outcome: number = EFFECT.done;
      try {
        this.blaming(memory.get(control + CONTROL.fault), () =>
          this.perform(asked - 1, this.operands(asked - 1, shared), own),
        );
      } catch (error) {
        if (!(error instanceof Failure)) throw error;
        values.writeFailure(own, error);
        outcome = EFFECT.failed;
      }
      kernel.publishSlot(own);
      memory.copyWord(shared, own);
      memory.store(control + CONTROL.effect, outcome);
      mutator.request(asker, L.REQUEST.wake);
    });
  }

  private delegate(op: number, fault: number): void {
    const { memory, mutator, values, waiting, recorder } = this.thread;
    const { control } = mutator;
    const [shared, result] = [control + CONTROL.effectFirst, control + CONTROL.result];
    const operands = this.operands(op, control + CONTROL.first);
    waiting.untilVital();
    // Fresh copies have no proxy in them, which the first thread could not follow.
    operands.forEach((operand, index) => {
      values.write(shared + index * L.WORD, operand as Storable);
      this.thread.kernel.publishSlot(shared + index * L.WORD);
    });
    memory.set(control + CONTROL.fault, fault);
    memory.store(control + CONTROL.effect, op + 1);
    mutator.request(0, L.REQUEST.effect);
    recorder.during(L.STATE.blocked, () => {
      while (memory.load(control + CONTROL.effect) === op + 1) this.thread.pause(WATCH_MS);
    });
    memory.copyWord(result, shared);
    for (const root of [CONTROL.effectFirst, CONTROL.effectSecond]) memory.setHalves(control + root, 0, 0);
    if (memory.exchange(control + CONTROL.effect, EFFECT.done) === EFFECT.failed) throw values.readFailure(result);
  }

  private operands(op: number, first: L.Slot): HostValue[] {
    const { memory, mutator, values } = this.thread;
    const kinds = op === L.READ_STREAM ? ["num"] : PRIMITIVES[HOST_PRIMITIVES[op]!].operands;
    return kinds.map((kind, index) => {
      const slot = settle(memory, first + index * L.WORD, mutator.id);
      return kind === "text" ? values.readText(slot) : values.readNumber(slot);
    });
  }

  private perform(op: number, operands: readonly HostValue[], result: L.Slot): void {
    const { values } = this.thread;
    if (op === L.READ_STREAM) return this.readPiece(Number(operands[0]), result);
    const value = this.inWorld(() => this.thread.output!.world.perform(HOST_PRIMITIVES[op]!, operands));
    if (typeof value !== "object" || !("stream" in value)) return values.write(result, value);
    this.streams.set(++this.streamCount, { source: value.stream, unused: "" });
    this.readPiece(this.streamCount, result);
  }

  private readPiece(number: number, result: L.Slot): void {
    const stream = this.streams.get(number)!;
    stream.unused ||= this.inWorld(() => stream.source.read()) ?? "";
    const [piece] = PIECE.exec(stream.unused) ?? [];
    if (piece === undefined) {
      this.streams.delete(number);
      return this.thread.values.write(result, "");
    }
    stream.unused = stream.unused.slice(piece.length);
    this.thread.values.writePiece(result, piece, number);
  }

  private inWorld<Result>(action: () => Result): Result {
    const { mutator, recorder, output } = this.thread;
    return recorder.during(L.STATE.blocked, () =>
      mutator.outside(() => {
        output!.passText();
        return action();
      }),
    );
  }

  private blaming(fault: number, action: () => void): void {
    try {
      action();
    } catch (error) {
      throw error instanceof ScriptError ? Failure.at(this.thread.image.faults[fault]?.origin, error.message) : error;
    }
  }
}
