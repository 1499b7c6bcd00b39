import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { afterAll, describe, expect, test } from "vitest";
import { createWorld } from "../../primitives/node-world.ts";
import { utf8Stream } from "../../primitives/text.ts";
import type { TextStream } from "../../primitives/values.ts";
import { OutputClosed, type Terminal } from "../../primitives/world.ts";
import { captureWorld, NO_PERMISSIONS } from "../support/machines.ts";

const folder = mkdtempSync(join(tmpdir(), "ariel-world-"));
afterAll(() => rmSync(folder, { recursive: true }));

const ALL = { files: true, environment: true, shell: true };

function drain(stream: TextStream): string {
  let text = "";
  for (let piece = stream.read(); piece !== undefined; piece = stream.read()) text += piece;
  return text;
}

function worldOn(terminal: Partial<Terminal>) {
  return createWorld({
    arguments: [],
    permissions: NO_PERMISSIONS,
    terminal: { inherited: false, read: () => undefined, write() {}, ...terminal },
    evaluate: () => "",
  });
}

describe("text", () => {
  test("UTF-8 is decoded wherever its bytes are cut", () => {
    const decodes = (text: string, size: number): boolean => {
      const bytes = Buffer.from(text);
      let at = 0;
      return (
        drain(utf8Stream(() => (at < bytes.length ? bytes.subarray(at, (at += size)) : undefined), "", "")) === text
      );
    };
    fc.assert(fc.property(fc.string({ unit: "binary" }), fc.integer({ min: 1, max: 9 }), decodes), { seed: 3 });
  });

  test.each([[[0xff, 0x61]], [[0xe2, 0x82]]])("the text before the malformed bytes %j is delivered", (bad) => {
    const chunks = [Buffer.from([0x6f, 0x6b, ...bad])];
    const stream = utf8Stream(() => chunks.shift(), "standard input", "$:-");
    expect(stream.read()).toBe("ok");
    expect(() => stream.read()).toThrow("standard input is not UTF-8 text at byte 3");
  });
});

describe("the world", () => {
  test("a file is written, appended to and read", () => {
    const path = join(folder, "notes");
    const { world } = captureWorld({ permissions: ALL });
    world.send("Tofile", path)!("λ");
    world.send("Closefile", path);
    world.send("Appendfile", path);
    world.send("Tofileb", path)!("A");
    expect(drain((world.perform("read", [path]) as { stream: TextStream }).stream)).toBe("λA");
    expect(world.perform("filemode", [path])).toBe("-rw-");
    world.close();
    expect(readFileSync(path, "utf8")).toBe("λA");
  });

  test("a file that cannot be read is an error, and one that cannot be written is a message", () => {
    const path = join(folder, "absent", "file");
    const { world, text } = captureWorld({ permissions: ALL });
    expect(() => world.perform("read", [path])).toThrow("no such file or folder");
    world.send("Tofile", path)!("lost");
    world.close();
    expect(text("stderr")).toContain("cannot write to");
  });

  test("commands and text reach the output in order", () => {
    const { world, text } = captureWorld({ permissions: ALL });
    for (const piece of ["a", "b"]) world.send("Stdout", undefined)!(piece);
    world.send("System", "echo c");
    expect(world.perform("system", ["echo out; echo err >&2; exit 3"])).toEqual(["out\n", "err\n", 3n]);
    expect(text("stdout")).toBe("abc\n");
  });

  test("nothing is touched without permission", () => {
    const { world } = captureWorld();
    const path = join(folder, "forbidden");
    for (const op of ["read", "readb", "filemode", "filestat", "getenv", "system"] as const) {
      expect(() => world.perform(op, [path])).toThrow("no permission");
    }
    for (const message of ["Tofile", "Tofileb", "Appendfile", "Appendfileb", "System"] as const) {
      expect(() => world.send(message, path)).toThrow("no permission");
    }
  });

  test("a prompt is written before input is read", () => {
    const events: string[] = [];
    const world = worldOn({ write: (_, bytes) => events.push(String(bytes)), read: () => void events.push("read") });
    const { stream } = world.perform("stdin", []) as { stream: TextStream };
    for (const piece of "name?") world.send("Stdout", undefined)!(piece);
    stream.read();
    expect(events.join("")).toBe("name?read");
  });

  test.each([
    ["EPIPE", OutputClosed],
    ["ENOSPC", "cannot write to stdout: no space left"],
  ])("a write that fails with %s", (code, expected) => {
    const world = worldOn({
      write() {
        throw Object.assign(new Error(), { code });
      },
    });
    expect(() => world.send("Stdout", undefined)!("x")).toThrow(expected);
  });
});
