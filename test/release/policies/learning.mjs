// Learns how long each site's sparks run, in counters that all the workers share, and promotes from the best site.
// An idle worker takes half of the longest queue.
//
//   ariel run examples/queens.m 11 --policy examples/policies/learning.mjs --stats

const LONGEST_MICROSECONDS = 1e9;

/** @type {import("ariel-miranda").Policy} */
export default {
  name: "learning",
  summary: "promote from the site whose sparks have run longest",
  parameters: { batch: { default: 4, summary: "sparks promoted at a time" } },
  start({ counters, parameters, threads, queued }) {
    const slot = (site) => site.id % counters.length;
    // A site that has not been tried comes first.
    const promise = ({ site }) => Atomics.load(counters, slot(site)) || LONGEST_MICROSECONDS;
    return {
      promote: (offers) =>
        offers
          .filter(({ resting }) => !resting)
          .sort((a, b) => promise(b) - promise(a))
          .slice(0, parameters.batch),

      finished({ site, ms }) {
        const latest = Math.min(Math.ceil(1000 * ms), LONGEST_MICROSECONDS);
        const before = Atomics.load(counters, slot(site)) || latest;
        Atomics.store(counters, slot(site), (3 * before + latest) / 4);
      },

      take() {
        const lengths = Array.from({ length: threads }, (_, worker) => queued(worker));
        const longest = Math.max(...lengths);
        if (longest === 0) return undefined;
        return { from: lengths.indexOf(longest), end: "oldest", count: Math.ceil(longest / 2) };
      },
    };
  },
};
