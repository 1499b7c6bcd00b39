// Finding the misspelt names in the objects that a policy gives.
//
// Such an object may also hold the policy's own state and helpers. Those it reads, so its code has `.name` somewhere.
import { similarNames } from "../../base/spelling.ts";
import { blame, type Place, placeIn, textOf } from "./blame.ts";

/** Its own, and those of its class. */
function propertiesOf(object: object): [string, PropertyDescriptor][] {
  const found: [string, PropertyDescriptor][] = [];
  for (let each = object; each && each !== Object.prototype; each = Object.getPrototypeOf(each))
    found.push(...Object.entries(Object.getOwnPropertyDescriptors(each)));
  return found.filter(([key]) => key !== "constructor" && /^[a-z]\w*$/i.test(key));
}

function placeOfKey(path: string, key: string): Place | undefined {
  const lines = textOf(path).split(/\r?\n/);
  const definition = new RegExp(String.raw`(?<![\w.])${key}(?=\s*[:(,}=])`);
  const index = lines.findIndex((line) => definition.test(line));
  return index < 0 ? undefined : placeIn(path, index + 1, lines[index]!.search(definition) + 1, key.length);
}

/** Names that are not near in spelling, but are natural guesses. */
const GUESSES: Readonly<Record<string, string>> = {
  end: "ended",
  finish: "finished",
  block: "blocked",
  chunk: "chunkSize",
  order: "standingOrder",
  steal: "take",
  params: "parameters",
};

/** Throws for a name that is near a known one. Gives a warning for each other function that nothing can call. */
export function checkSpelling(
  { name, path }: { readonly name: string; readonly path: string },
  object: object,
  known: readonly string[],
  noun: string,
): string[] {
  const properties = propertiesOf(object);
  const code = [
    textOf(path),
    ...properties.map(([, { value }]) => (typeof value === "function" ? `${value}` : "")),
  ].join();
  return properties.flatMap(([key, { value }]) => {
    const isRead = new RegExp(String.raw`\.${key}\b|\[["']${key}["']\]|\b${key}\b[^{}]*\} *= *this`).test(code);
    if (known.includes(key) || isRead) return [];
    const [meant = known.find((each) => each === GUESSES[key])] = similarNames(key, known);
    if (meant !== undefined && !(meant in object))
      throw blame(name, `has "${key}", which is no ${noun}`, placeOfKey(path, key), `did you mean \`${meant}\`?`);
    if (typeof value !== "function") return [];
    return `warning: the policy ${name} has "${key}", which is no ${noun} and is never called. There are ${known.join(", ")}.`;
  });
}
