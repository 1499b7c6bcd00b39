// Gives a place to a black hole, a stack overflow or a full heap. So that a run which goes well pays nothing for a
// source map, the script is compiled again for one.
import type { Image } from "../abi/image.ts";
import * as L from "../abi/layout.ts";
import { type Evidence, NOWHERE, type PlaceId, type SourceMap } from "../abi/places.ts";
import type { Diagnostic, Origin } from "../base/source.ts";
import { compileCore } from "../compiler/pipeline.ts";
import { isStackOverflow } from "../primitives/values.ts";
import { type Built, compileSettingsOf } from "./build.ts";
import { shapeOf } from "./expressions/shape.ts";

const MOST_LISTED = 5;
/** A holder of less is not named. Shares are given in steps of this, as they vary a little from run to run. */
const LEAST_SHARE = 0.1;

interface Finding {
  /** The likeliest culprit first. */
  readonly suspects: readonly Origin[];
  readonly note?: string | false;
}

function mapOf({ image, result, settings, instance }: Built): SourceMap | undefined {
  if (image!.map) return image!.map;
  const program = instance ? shapeOf(result!.program).program : result!.program;
  try {
    const again = compileCore(program, { ...compileSettingsOf(settings), mapping: "map" });
    return Buffer.compare(again.data, image!.data) === 0 ? again.map : undefined;
  } catch (error) {
    if (isStackOverflow(error)) return undefined;
    throw error;
  }
}

const named = ({ within, span, shipped }: Origin): string =>
  shipped ? within : `${within} (${span.path}:${span.line})`;
const inOrder = ({ span: a }: Origin, { span: b }: Origin): number =>
  a.path.localeCompare(b.path) || a.line - b.line || a.column - b.column;

function listed(origins: readonly Origin[], separator = ", "): string {
  const names = [...new Set(origins.map(named))];
  return [...names.slice(0, MOST_LISTED), ...(names.length > MOST_LISTED ? ["..."] : [])].join(separator);
}

const madeAt = ({ makers, places }: SourceMap, code: number): Origin[] =>
  [places[makers.get(code)?.place ?? NOWHERE]!.origin].filter((origin) => origin !== undefined);

function ofCycle(cycle: readonly number[], map: SourceMap): Finding {
  const suspects = cycle.flatMap((code) => madeAt(map, code));
  const others = suspects.filter(({ within, shipped }) => !shipped && within !== suspects[0]!.within);
  return { suspects, note: others.length > 0 && `it needs ${listed(others, ", which needs ")}, which needs it` };
}

/** Which call of a recursion happens to be the innermost is chance, so those that repeat are put in the source's order. */
function ofCalls(active: readonly PlaceId[], { places }: SourceMap): Finding {
  const calls = active.flatMap((place) => places[place]!.origin ?? []);
  const repeating = calls.filter((call, index) => calls.indexOf(call) !== index).sort(inOrder);
  if (repeating.length < calls.length / 2)
    return { suspects: calls, note: calls.length > 0 && `the innermost calls: ${listed(calls)}` };
  return { suspects: [...repeating, ...calls], note: `the innermost calls, over and over: ${listed(repeating)}` };
}

/** Of the places that share a descriptor, the outermost whose call is in progress; failing that, their function. */
function ofFrame(descriptor: L.Address, active: readonly PlaceId[], { frames, places }: SourceMap): Origin | undefined {
  const sharers = frames.get(descriptor) ?? [NOWHERE];
  const [first] = sharers as [PlaceId];
  const known = sharers.every((place) => place === first) ? first : active.findLast((place) => sharers.includes(place));
  return known === undefined ? places[first]!.owner : places[known]!.origin;
}

function ofHolders(
  holders: ReadonlyMap<L.Address, L.Bytes>,
  active: readonly PlaceId[],
  { data, cafs }: Image,
  map: SourceMap,
): Finding {
  const codeOf = (caf: L.Address): number =>
    new DataView(data.buffer, data.byteOffset).getUint32(caf - L.STATIC_BASE, true) >>> L.CODE_SHIFT;
  const total = [...holders.values()].reduce((sum, bytes) => sum + bytes, 0);
  const shares = new Map<string, { origin: Origin; share: number }>();
  for (const [holder, bytes] of [...holders].sort(([, a], [, b]) => b - a)) {
    const origin = cafs.includes(holder) ? madeAt(map, codeOf(holder))[0] : ofFrame(holder, active, map);
    if (!origin) continue;
    if (!shares.has(named(origin))) shares.set(named(origin), { origin, share: 0 });
    shares.get(named(origin))!.share += bytes / total;
  }
  const largest = [...shares.values()].filter(({ share }) => share >= LEAST_SHARE).sort((a, b) => b.share - a.share);
  const about = (share: number): string =>
    share > 1 - LEAST_SHARE / 2 ? "nearly all" : `about ${Math.round(share / LEAST_SHARE) * LEAST_SHARE * 100}%`;
  const parts = largest.map(({ origin, share }) => `${named(origin)} holds ${about(share)}`);
  return { suspects: largest.map(({ origin }) => origin), note: parts.length > 0 && `${parts.join(", ")} of it` };
}

export function withPlace(error: Diagnostic, { calls = [], cycle, holders }: Evidence, built: Built): Diagnostic {
  const map = mapOf(built);
  if (!map) return error;
  const active = calls.map((at) => map.stretches.findLast(([start]) => start <= at)?.[1] ?? NOWHERE);
  const findings = [cycle && ofCycle(cycle, map), holders && ofHolders(holders, active, built.image!, map)].flatMap(
    (it) => it ?? [],
  );
  // What happens to be running when the heap fills is only a last resort.
  if (!findings.some(({ suspects }) => suspects.some(({ shipped }) => !shipped))) findings.push(ofCalls(active, map));
  const culprit = findings.flatMap(({ suspects }) => suspects).find(({ shipped }) => !shipped);
  const notes = [...(culprit ? [`in ${culprit.within}`] : []), ...findings.flatMap(({ note }) => note || [])];
  return { ...error, ...(culprit && { span: culprit.span }), notes: [...notes, ...error.notes] };
}
