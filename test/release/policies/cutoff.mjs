// The classic depth cut-off: every spark near the root of the computation is made real, and none below.
//
//   ariel bench examples/queens.m 11 --policy steal,examples/policies/cutoff.mjs:depth=4

/** @type {import("ariel-miranda").Policy} */
export default {
  name: "cutoff",
  summary: "make real every spark above a fixed depth",
  parameters: { depth: { default: 8, summary: "the depth from which sparks stay latent" } },
  start: (worker) => ({
    promote: (offers) => offers.filter(({ depth }) => depth < worker.parameters.depth),
  }),
};
