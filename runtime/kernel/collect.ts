// The copying loops. A minor collection copies one worker's young nodes while the others run on, and may promote those
// that have survived one before, or all. A major one copies everything, on several threads. It keeps each node in its
// generation, or makes all old, or all private ones young. Both remove indirections (book 17.4) and resolve selectors.
import {
  block,
  br,
  brIf,
  call,
  type Code,
  func,
  type Func,
  type I32,
  i32,
  type I64,
  i64,
  increase,
} from "../../abi/wasm/code.ts";
import { type Label, type Local, type Locals, loop, seldom, select, set, when, whilst } from "../../abi/wasm/code.ts";
import * as L from "../../abi/layout.ts";
import {
  addressOf,
  codeOf,
  controlField,
  field,
  hasKind,
  infoOf,
  isPointer,
  isThunk,
  kindOf,
} from "../../abi/words.ts";
import { pointer, setControl, tagOf, untag } from "../../abi/words.ts";
import {
  copyFields,
  eachCell,
  eachPointer,
  flagged,
  pushCopied,
  reserve,
  sizeOf,
  spaceAt,
  whenLacking,
} from "./nodes.ts";

type Mode = "minor" | "major";

interface Copied {
  readonly copy: I32;
  readonly bytes: I32;
  readonly header: I64;
  readonly young: I32;
}

/** The most nodes that are copied along last fields before the scan goes on. */
const LONGEST_RUN = 128;
/** Where a header counts the last fields that a scan passes over. */
const SKIPPED_FIELDS: L.Bytes = L.SHAPE_OFFSET + L.EXTRA_SHIFT / 8;

const isStatic = (node: I32): I32 => i32.lt(node, i32.load(L.GLOBAL.heapStart));
const staysOld = (): I32 => i32.load(L.GLOBAL.staysOld);
const tenure = (): I32 => i32.load(L.GLOBAL.tenure);
const oldUnless = (young: I32): I64 => i64.extend(select(young, i32.const(0), i32.const(L.FLAG.old)));
const markStatic = (node: I32): Code => i32.store8(i32.add(i32.load(L.GLOBAL.staticMarks), i32.shr(node, 3)), 0, 1);

/** Leaves by `keep` at an old indirection to a young node: only the remembered set may know of such a pointer. */
function keepRemembered(mode: Mode, node: I32, info: I32, keep: Label): Code {
  const isOld = i32.and(info, mode === "major" ? i32.xor(staysOld(), tenure()) : L.FLAG.old);
  return when(isOld, whenLacking(L.FLAG.old, field(node, 0), br(keep)));
}

/** Gives the field that a selector stands for, or the selector itself if its constructor is not yet evaluated. */
function resolver(mode: Mode): Func {
  return func(`${mode}Resolve`, ["i64"], ["i64"], (locals, [word]) => {
    const [from, landmark] = [locals.add("i64"), locals.add("i64")];
    const [node, info, steps] = [locals.add("i32"), locals.add("i32"), locals.add("i32")];
    const look = (at: Local<"i64">, stop: Label): Code => [
      set(node, addressOf(at)),
      mode === "major" ? brIf(stop, isStatic(node)) : [],
      set(info, i32.atomicLoad(node)),
    ];
    const throughIndirection = (at: Local<"i64">, stop: Label): Code => [
      brIf(stop, i32.eqz(hasKind(info, L.KIND.indirection))),
      keepRemembered(mode, node, info, stop),
      set(at, field(node, 0)),
    ];
    const chosen = i32.add(addressOf(from), i32.shl(i32.wrap(untag(field(addressOf(word), 1))), 3));
    return [
      block((stop) =>
        loop((again) => [
          set(from, field(addressOf(word), 0)),
          when(isThunk(from), [look(from, stop), throughIndirection(from, stop)]),
          set(word, field(chosen, 0)),
          brIf(stop, i32.eqz(isThunk(word))),
          look(word, stop),
          brIf(stop, i32.and(info, mode === "minor" ? L.FLAG.forwarded | L.FLAG.old : L.FLAG.forwarded)),
          brIf(stop, i32.eqz(hasKind(info, L.KIND.selector))),
          // Selectors can form a cycle, which Brent's method finds.
          brIf(stop, i64.eq(word, landmark)),
          increase(steps, 1),
          when(i32.eqz(i32.and(steps, i32.sub(steps, 1))), set(landmark, word)),
          br(again),
        ]),
      ),
      word,
    ];
  });
}

const RESOLVE = { minor: resolver("minor"), major: resolver("major") };

const staysYoung = (node: I32): I32 =>
  i32.and(i32.shr(controlField(L.CONTROL.staysYoung), i32.load8(i32.shr(node, L.BLOCK_SHIFT), L.BLOCK_TABLE)), 1);

/**
 * Makes the word in `slot` point to the surviving copy of its node. `promoted` says that the slot is in a node which a
 * minor collection has just made old. Only through a thunk that was updated since can that reach a node which stays
 * young, and such a thunk is kept, to be remembered. `then` is given each copy made, once the slot points to it.
 */
function evacuate(mode: Mode, locals: Locals, slot: I32, promoted?: I32, then?: (copied: Copied) => Code): Code {
  const [word, header, resolved] = [locals.add("i64"), locals.add("i64"), locals.add("i64")];
  const [node, copy, bytes, space] = [locals.add("i32"), locals.add("i32"), locals.add("i32"), locals.add("i32")];
  const young = locals.add("i32");
  const info = i32.wrap(header);
  const forwarding = pointer(copy, i32.or(info, L.FLAG.forwarded));

  const examine = (done: Label, again: Label): Code => [
    brIf(done, i32.eqz(isPointer(word))),
    set(node, addressOf(word)),
    mode === "major" ? when(isStatic(node), [markStatic(node), br(done)]) : [],
    set(header, i64.load(node)),
    mode === "minor" ? brIf(done, flagged(header, L.FLAG.old)) : [],
    when(flagged(header, L.FLAG.forwarded), [
      set(word, pointer(addressOf(header), tagOf(word))),
      mode === "major" ? brIf(again, flagged(header, L.FLAG.published)) : [],
      br(done),
    ]),
  ];
  const keepIfYounger = (keep: Label, target: I64): Code =>
    promoted ? when(promoted, when(isPointer(target), brIf(keep, staysYoung(addressOf(target))))) : [];
  const shortCut = (done: Label, again: Label): Code =>
    block((keep) => [
      when(hasKind(info, L.KIND.indirection), [
        mode === "major" ? keepRemembered(mode, node, info, keep) : keepIfYounger(keep, field(node, 0)),
        set(word, field(node, 0)),
        br(again),
      ]),
      brIf(keep, i32.eqz(hasKind(info, L.KIND.selector))),
      set(resolved, call(RESOLVE[mode], word)),
      brIf(keep, i64.eq(resolved, word)),
      keepIfYounger(keep, resolved),
      set(word, resolved),
      // What is left may be a selector that cannot be resolved, so it is copied as it is.
      examine(done, again),
      brIf(again, hasKind(info, L.KIND.indirection)),
    ]);
  const move = (again: Label): Code =>
    mode === "minor"
      ? [i64.store(copy, 0, i64.or(header, oldUnless(young))), i64.store(node, 0, forwarding)]
      : [
          i64.store(copy, 0, i64.or(i64.and(header, ~L.FLAG.old), oldUnless(young))),
          // Two threads may each copy one constructor. It is never written again, so nothing can tell the copies apart.
          when(
            select(hasKind(info, L.KIND.constructor), i32.const(0), i32.load(L.GLOBAL.parallel)),
            when(i64.ne(i64.compareExchange(node, 0, header, withoutAwaited), header), [
              i64.store(copy, 0, i64.or(i64.and(header, i64.const(-(2n ** 32n))), L.KIND.raw)),
              br(again),
            ]),
            i64.store(node, 0, withoutAwaited),
          ),
        ];
  // `awaited` and `published` share a bit.
  const withoutAwaited = i64.and(forwarding, ~L.FLAG.awaited);

  return [
    set(word, i64.load(slot)),
    when(isPointer(word), [
      block((done) =>
        loop((again) => [
          examine(done, again),
          when(i32.ge(kindOf(info), L.KIND.selector), shortCut(done, again)),
          set(bytes, sizeOf(header)),
          set(young, mode === "minor" ? staysYoung(node) : i32.eqz(i32.or(i32.and(info, staysOld()), tenure()))),
          set(space, select(young, spaceAt(L.CONTROL.youngSpace), spaceAt(L.CONTROL.oldSpace))),
          reserve(copy, space, bytes),
          copyFields(locals, copy, node, bytes),
          move(again),
          set(word, pointer(copy, tagOf(word))),
          then ? [i64.store(slot, 0, word), then({ copy, bytes, header, young })] : [],
        ]),
      ),
      i64.store(slot, 0, word),
    ]),
  ];
}

/**
 * As `evacuate`, but goes on through the last field of each constructor that it copies. Breadth first, the cells of
 * many lists would be interleaved, and each would cost a cache miss from then on. The scan is told to skip that field.
 */
function evacuateRun(mode: Mode, locals: Locals, first: I32, promoted?: I32): Code {
  const [slot, fuel, inOld] = [locals.add("i32"), locals.add("i32"), locals.add("i32")];
  const goOn = (next: Label, { copy, bytes, header, young }: Copied): Code =>
    when(i32.and(hasKind(i32.wrap(header), L.KIND.constructor), i32.ne(fuel, 0)), [
      i32.store8(copy, SKIPPED_FIELDS, 1),
      set(slot, i32.add(copy, i32.sub(bytes, L.WORD))),
      set(inOld, i32.eqz(young)),
      increase(fuel, -1),
      br(next),
    ]);
  return [
    set(slot, first),
    set(fuel, i32.const(LONGEST_RUN)),
    promoted ? set(inOld, promoted) : [],
    loop((next) => evacuate(mode, locals, slot, promoted && inOld, (copied) => goOn(next, copied))),
  ];
}

const ownRemembered = spaceAt(L.CONTROL.remembered);

/** Puts an old indirection or proxy in the remembered set at `head`, if it points to something young. */
function remember(locals: Locals, head: I32, node: I32): Code {
  return whenLacking(L.FLAG.old, field(node, 0), pushCopied(locals, L.CONTROL.youngSpace, head, node));
}

function noteIfStalled(locals: Locals, selector: I32): Code {
  const from = field(selector, 0);
  const note = pushCopied(locals, L.CONTROL.youngSpace, spaceAt(L.CONTROL.stalled), selector);
  return when(isThunk(from), when(hasKind(infoOf(addressOf(from)), L.KIND.proxy), note));
}

/** The code of a thunk or closure keeps alive the CAFs that it mentions. */
function markCode(info: I32): Code {
  return when(
    i32.le(kindOf(info), L.KIND.thunk),
    i32.store8(i32.add(i32.load(L.GLOBAL.codeMarks), codeOf(info)), 0, 1),
  );
}

function collector(mode: Mode): { root: Func; all: readonly Func[] } {
  const root = func(`${mode}Root`, ["i32"], [], (locals, [slot]) => evacuate(mode, locals, slot));

  /** Scans a space until it catches up with the copying, or for a block's worth, so that V8 can swap in better code. */
  const scan = func(`${mode}Scan`, ["i32"], [], (locals, [space]) => {
    const [node, fuel, header] = [locals.add("i32"), locals.add("i32"), locals.add("i64")];
    const promoted = mode === "minor" ? flagged(header, L.FLAG.old) : undefined;
    return [
      set(fuel, i32.const(L.BLOCK / L.nodeBytes(7))),
      block((done) =>
        loop((again) => [
          set(node, i32.load(space, L.SPACE.scan)),
          brIf(done, i32.ge(node, i32.load(space, L.SPACE.next))),
          set(header, i64.load(node)),
          i32.store(space, L.SPACE.scan, i32.add(node, sizeOf(header))),
          mode === "major" ? markCode(i32.wrap(header)) : [],
          when(hasKind(i32.wrap(header), L.KIND.constructor), i32.store8(node, SKIPPED_FIELDS, 0)),
          eachPointer(locals, node, header, (slot) => evacuateRun(mode, locals, slot, promoted)),
          promoted
            ? seldom(hasKind(i32.wrap(header), L.KIND.indirection), remember(locals, ownRemembered, node))
            : seldom(hasKind(i32.wrap(header), L.KIND.selector), noteIfStalled(locals, node)),
          increase(fuel, -1),
          brIf(again, fuel),
        ]),
      ),
    ];
  });

  /** Evacuates the roots of the frame that ends at `top`, and gives its start. */
  const frame = func(`${mode}Frame`, ["i32"], ["i32"], (locals, [top]) => {
    const [descriptor, entry, end, slot] = [locals.add("i32"), locals.add("i32"), locals.add("i32"), locals.add("i32")];
    return [
      set(descriptor, i32.load(i32.sub(top, L.WORD))),
      mode === "major" ? markStatic(descriptor) : [],
      set(top, i32.sub(top, i32.load(descriptor, L.DESCRIPTOR.size))),
      set(entry, i32.add(descriptor, L.DESCRIPTOR.roots)),
      set(end, i32.add(entry, i32.shl(i32.load(descriptor, L.DESCRIPTOR.rootCount), 2))),
      whilst(i32.lt(entry, end), [
        set(slot, i32.add(top, i32.load(entry))),
        evacuate(mode, locals, slot),
        increase(entry, 4),
      ]),
      top,
    ];
  });

  const stack = func(`${mode}Stack`, ["i32", "i32"], [], (_, [base, top]) =>
    whilst(i32.gt(top, base), set(top, call(frame, top))),
  );
  return { root, all: [root, scan, stack] };
}

const MINOR = collector("minor");
const MAJOR = collector("major");

const isPrivateIndirection = (info: I32): I32 => i32.eq(i32.and(info, L.KIND_MASK | L.FLAG.shared), L.KIND.indirection);

/** Neither published nor dead since it was remembered. */
const stillPrivate = (info: I32): I32 => i32.or(isPrivateIndirection(info), hasKind(info, L.KIND.proxy));

const minorRemembered = func("minorRemembered", [], [], (locals) => {
  const first = locals.add("i32");
  return [
    set(first, controlField(L.CONTROL.remembered)),
    setControl(L.CONTROL.remembered, 0),
    eachCell(locals, first, (node) =>
      when(stillPrivate(infoOf(node)), [
        call(MINOR.root, i32.add(node, L.fieldOffset(0))),
        remember(locals, ownRemembered, node),
      ]),
    ),
  ];
});

/** Empties the list at `head`, and visits those of its nodes that have survived a major collection. */
function eachSurvivor(locals: Locals, head: I32, visit: (node: I32) => Code): Code {
  const first = locals.add("i32");
  return [
    set(first, i32.load(head)),
    i32.store(head, 0, 0),
    eachCell(locals, first, (node) =>
      block((dead) => [
        when(i32.eqz(isStatic(node)), [
          brIf(dead, i32.eqz(i32.and(infoOf(node), L.FLAG.forwarded))),
          set(node, i32.load(node, L.SHAPE_OFFSET)),
        ]),
        visit(node),
      ]),
    ),
  ];
}

/** Rebuilds the lists in a thread's control block. */
const majorLists = func("majorLists", ["i32"], [], (locals, [owner]) => {
  const [remembered, proxies] = [i32.add(owner, L.CONTROL.remembered), i32.add(owner, L.CONTROL.proxies)];
  return [
    eachSurvivor(locals, remembered, (node) =>
      when(isPrivateIndirection(infoOf(node)), remember(locals, remembered, node)),
    ),
    eachSurvivor(locals, proxies, (node) =>
      when(hasKind(infoOf(node), L.KIND.proxy), [
        pushCopied(locals, L.CONTROL.oldSpace, proxies, node),
        remember(locals, remembered, node),
      ]),
    ),
  ];
});

/** Keeps alive what a live CAF refers to. */
const majorCaf = func("majorCaf", ["i32"], [], (locals, [node]) => {
  const header = locals.add("i64");
  return [
    set(header, i64.load(node)),
    markCode(i32.wrap(header)),
    eachPointer(locals, node, header, (slot) => call(MAJOR.root, slot)),
  ];
});

export const COLLECTING: readonly Func[] = [...MINOR.all, ...MAJOR.all, minorRemembered, majorLists, majorCaf];
