// The primitives that generated code leaves to the host. Only `main` performs an effect (book 23.1): a task that
// comes to one is revoked, and a partner hands it over.
import type { Image } from "../../abi/image.ts";
import { HOST_PRIMITIVES } from "../../abi/imports.ts";
import * as L from "../../abi/layout.ts";
import { toFloat } from "../../primitives/numbers.ts";
import { applyPure } from "../../primitives/pure.ts";
import { type Primitive, PRIMITIVES } from "../../primitives/table.ts";
import { type HostValue, ScriptError, type TextStream } from "../../primitives/values.ts";
import { Failure } from "../../runtime/errors.ts";
import type { Mutator } from "../../runtime/mutator.ts";
import { settle } from "../../runtime/nodes.ts";
import type { Output } from "../../runtime/output.ts";
import type { Storable, Values } from "../../runtime/values.ts";
import type { Recorder } from "../measure/recorder.ts";
import type { Partner } from "../synch/partner.ts";
import type { Turns } from "../synch/turns.ts";
import { GUESSES } from "../tuning.ts";
import { Revocation, type Task, type Tasks } from "./task.ts";

const { CONTROL } = L;
/** Input enters the heap in pieces that are small beside a nursery. No piece ends within a surrogate pair. */
const PIECE = /^.{1,8192}/su;

export interface EffectParts {
  readonly mutator: Mutator;
  readonly values: Values;
  readonly recorder: Pick<Recorder, "during">;
  readonly tasks: Pick<Tasks, "current">;
  /** Only the first thread has one. */
  readonly output: Output | undefined;
  readonly faults: Image["faults"];
  readonly scriptArguments: readonly string[];
  /** Only a run with partners has the first, and only a partner the second. */
  readonly turns: Pick<Turns, "meet"> | undefined;
  readonly partner: Pick<Partner, "retire" | "delegate"> | undefined;
  mayGoUnpolled(task: Task, ms: number): boolean;
}

const bitsOf = (value: HostValue | undefined): number =>
  typeof value === "bigint" && (value > 1n || value < -1n) ? 4 * value.toString(16).length : 0;

/** Roughly how long V8 will take over it. */
function expectedMs(name: Primitive, [a, b]: readonly HostValue[]): number {
  return (
    (name === "power" && typeof b === "bigint" && bitsOf(a) > 0 ? bitsOf(a) * Number(b) : bitsOf(a) + bitsOf(b)) *
    GUESSES.bitMs
  );
}

export class Effects {
  private readonly streams = new Map<number, { readonly source: TextStream; unused: string }>();
  private streamCount = 0;

  constructor(private readonly parts: EffectParts) {}

  /** `Host.primitive`. */
  apply(op: number): void {
    const { mutator, values, tasks, scriptArguments, turns, partner } = this.parts;
    const { memory, control } = mutator;
    const [first, result] = [control + CONTROL.first, control + CONTROL.result];
    const name = HOST_PRIMITIVES[op];
    if (op === L.TO_FLOAT) return values.write(result, toFloat(values.readNumber(first)));
    if (name === "arguments") return values.write(result, { list: scriptArguments });
    if (name === "meet") return turns?.meet(Number(values.readNumber(settle(memory, first))));
    const fault = memory.get(control + CONTROL.fault);
    const operands = this.operands(op, first);
    if (name && !PRIMITIVES[name].effect) {
      if (tasks.current && !this.parts.mayGoUnpolled(tasks.current, expectedMs(name, operands)))
        throw new Revocation("effect");
      if (partner && expectedMs(name, operands) > GUESSES.unpolledMs) partner.retire();
      return this.blaming(fault, () => values.write(result, applyPure(name, operands) as Storable));
    }
    if (tasks.current) throw new Revocation("effect");
    if (partner) return partner.delegate(op, operands);
    this.blaming(fault, () => this.perform(op, operands, result));
  }

  private operands(op: number, first: L.Slot): HostValue[] {
    const { mutator, values } = this.parts;
    const { memory } = mutator;
    const kinds = op === L.READ_STREAM ? ["num"] : PRIMITIVES[HOST_PRIMITIVES[op]!].operands;
    return kinds.map((kind, index) => {
      const slot = settle(memory, first + index * L.WORD, mutator.id);
      return kind === "text" ? values.readText(slot) : values.readNumber(slot);
    });
  }

  private perform(op: number, operands: readonly HostValue[], result: L.Slot): void {
    const { values } = this.parts;
    if (op === L.READ_STREAM) return this.readPiece(Number(operands[0]), result);
    const value = this.inWorld(() => this.parts.output!.world.perform(HOST_PRIMITIVES[op]!, operands));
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
      return this.parts.values.write(result, "");
    }
    stream.unused = stream.unused.slice(piece.length);
    this.parts.values.writePiece(result, piece, number);
  }

  private inWorld<Result>(action: () => Result): Result {
    const { mutator, recorder, output } = this.parts;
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
      throw error instanceof ScriptError ? Failure.at(this.parts.faults[fault]?.origin, error.message) : error;
    }
  }
}
