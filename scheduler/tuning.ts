// The scheduler's tuning constants, each with its reason. None of them can change a result. Times are in milliseconds.
const MB = 2 ** 20;

/** The host's timer, which trips the polls. */
export const TICKS = {
  /** At first V8 is still optimising, and a running loop must be entered afresh to gain by it. */
  earlyMs: 150,
  earlyTickMs: 2,
  /** Later a tick only has tasks reviewed and output flushed. */
  tickMs: 10,
  /** Optimising the scheduler itself takes V8 some 200 ms, which only a longer run than this repays. */
  unoptimisedMs: 2000,
  /** It costs nothing once a worker has had no work at about this many ticks in a row. */
  worklessTicks: 16,
  /** In a shorter run, V8 has optimised too little Wasm for it to be worth keeping. */
  optimisedMs: 80,
  /** Output that is slow to come should still appear at once to a person. */
  flushMs: 30,
  /** How long a thread is given to notice that the run is over. One in a long operation of the host cannot. */
  patienceMs: 100,
} as const;

/** Looking for work, and waiting. */
export const WAITS = {
  /** Waking a sleeper costs both threads some 50 µs, so a pause up to this long is spent spinning. */
  spinMs: 0.5,
  /** One turn of a spin, in Wasm, of about a nanosecond each. */
  spinTurns: 10_000,
  /** The first nap is about the time that an answer takes. Naps grow quickly while they are spun, and then slowly. */
  firstNapMs: 0.03,
  napGrowth: 1.4,
  napStepMs: 0.04,
  /** After this many, some 20 ms, the program seems sequential. Each question costs it time, so they grow quickly again. */
  eagerNaps: 32,
  longestNapMs: 16,
  /** Only a task that lasts this long makes the naps short again, or useless sparks would keep a thread asking. */
  fruitfulMs: 0.7,
  /** A waiter looks up this often for a cycle, and for older waits that have ended. */
  longestWaitMs: 4,
  /** A task publishes its results in bulk. A waiter gives it this long, or it would follow close behind, cell by cell. */
  quietMs: 0.06,
  /** A waiter takes no other work for this long, as most waits are for the end of one small element. */
  lingerMs: 0.1,
  /** Waits that come this close together, and add up to this much, show that it is only following another thread. */
  convoyGapMs: 0.05,
  convoyMs: 0.3,
  /** At first it takes only sparks that are promising. After this long it takes any, as an idle thread would. */
  longWaitMs: 5,
  /** Its own offers are mostly what it is waiting for, so it turns to them only after asking the others so often. */
  asksBeforeOwn: 4,
  /** A task that is blocked waits as long as the work that leaving would lose, and at least this long. */
  leastStayMs: 0.03,
  /** In a cycle, the task with the least to lose goes first. This bounds how long the others let it. */
  longestCycleMs: 5,
  /** Each task that runs on top of a wait takes some of the machine's stack. A right fold nests one for every few elements. */
  mostNesting: 256,
  /** One victim is often busy with something that offers nothing. More would disturb many for one spark. */
  askedAtOnce: 2,
  /**
   * A thread that has had to ask for a value will probably want the next ones, so some are published unasked: more each
   * time that it asks again within a moment. They are counted in bytes, as the older ones may be large and dead.
   */
  firstEagerBytes: 2 ** 11,
  eagerGrowth: 4,
  mostEagerBytes: 2 ** 21,
  askedAgainMs: 1,
} as const;

/** Finding offers and making them real. */
export const OFFERS = {
  /** A policy sees at most this many of each sort at once. */
  most: 32,
  /** A deep stack is remembered by its oldest and newest offers, as those between add nothing. */
  mostRemembered: 8192,
  /** Guesses are made in the frames that were there at the last search, and this many more: a pipeline of a few stages. */
  newFrames: 16,
  /** Searches that find nothing may take this share of a thread's time, and this much at once. */
  searchShare: 0.03,
  searchBurstMs: 0.5,
  /** The most that one is taken to have cost: this much, and so much for each byte of the stack. */
  mostSearchMs: 0.2,
  searchedByteMs: 5e-5,
  /** An offer whose spark was left unfinished is made again after this long, and then twice as long each time. */
  firstRetryMs: 0.2,
  /** Once a spark has found a thunk in its way, the offers beneath it that do not pay are passed over for this long. */
  obstacleMs: 8,
  /** The creator of a spark for a list is about to evaluate it too, and would always be first unless it waited. */
  headStartMs: 0.05,
  /** Small offers go in bundles that take this long, unless each is less work than handing it over. */
  bundleMs: 6,
  leastBundledMs: 0.015,
  /** A bundle has more than so many, and at most this share of the stack's. So a recursion that halves its work has none. */
  leastBundle: 4,
  bundleShare: 1 / 4,
  /** The script's own sparks are often small, so they go several at a time. */
  parBatch: 8,
} as const;

/** The walker. */
export const WALKS = {
  /** The nodes that it visits between reports, which keeps the cost of reporting small. */
  fuel: 4096,
  /** A batch of a list is long enough to hide one meeting with the consumer, and short enough to be read soon. */
  batchMs: 2,
  /** A meeting may publish a half-made element, so batches grow with the work that their site has had used. */
  batchPerEarned: 0.25,
  /** Where the meetings take all the gain, only longer batches can help. Work that is proven is trusted without it. */
  batchPerProven: 2,
  longestBatchMs: 32,
  /** The consumer may be waiting while the spine of a batch is built. */
  spineMs: 0.25,
  /** Nothing is known at first, and the elements may be few and heavy. */
  firstBatch: 2,
  batchGrowth: 4,
  longestBatch: 4096,
  /** A policy may ask for more. The stack sets a bound too. */
  longestChosenBatch: 2 ** 20,
  /** An element that takes less is not worth sharing: it is evaluated before it is published. */
  leastElementMs: 0.0005,
  /** After this many cells that were evaluated already, somebody else has evidently been here. */
  mostIdleCells: 16_384,
  /** Fewer of another thread's proxies are not worth its publishing them all. */
  leastHidden: 8,
  /** A task runs this long before its account is consulted, since its costs come before its gains. */
  graceMs: 1,
  /** Look-ahead is bounded (book 24.4.4), for each pair of workers, in what it keeps alive and as a share of the heap. */
  aheadBytes: 8 * MB,
  aheadShare: 1 / 32,
  /** Over a wait that has ended, a task goes on to the end of an element after the first time, and stops by the second. */
  buriedMs: 0.5,
  longestBuriedMs: 20,
  /** A task from the newest of an account's offers that takes no longer than this was not worth preferring. */
  leastChainedMs: 0.1,
  /** A task goes on after one evaluation has been revoked, but after this many in a row all are likely to be. */
  mostStrikes: 2,
} as const;

/** What sharing costs. */
export const COSTS = {
  /** Finding a spark and handing it over is timed, as it takes far longer in cold code. Beyond this it was descheduled. */
  leastSparkMs: 0.025,
  mostSparkMs: 0.5,
  /** Answering a request for a value. */
  answerMs: 0.005,
  /** So much of a task is not work, but starting and ending, mostly in code that V8 has not optimised. */
  taskMs: 0.07,
  /** Making real one more offer of a bundle. */
  bundledMs: 0.012,
  /** A claim, an update and a frame, for each thunk that the walker evaluates. */
  stepMs: 1.6e-4,
  /** A published node is copied, is read from another core's cache, and brings the next major collection nearer. */
  publishedByteMs: 1.5e-6,
  /** One in a result was also built and copied in time that looks like work, and waits in the old generation. */
  resultByteMs: 4e-6,
  /** Work is slower in a spark than in its place, so it saves its consumer only this much of its time. */
  worth: 0.9,
  /** After this long, a wait for a task only cancels its work. A debt would rest the site that could feed the waiter. */
  settlingMs: 5,
} as const;

/** The accounts. */
export const ACCOUNTS = {
  /** What a site may lose before it first rests, as its first sparks meet code that V8 has yet to compile. */
  openingMs: 1,
  /** And afterwards: the cost of a spark or two, which is charged before their work is credited. */
  overdraftMs: 0.7,
  /** One that has gained at least this by a single spark may lose as much again, up to a limit. */
  leastStakeMs: 0.4,
  mostStakeMs: 2,
  /** A site rests until its debt is this share of the time, but never for more than a share of the run so far. */
  lossShare: 0.01,
  longestRestShare: 0.3,
  /** After this many rests in a row, that share grows too. */
  shortRests: 3,
  /** A spark that costs more than this, and more than its work, counts as so many rests. */
  decisiveMs: 0.7,
  dismissalRests: 6,
  /** The same for all the sites that do not pay, together. There may be hundreds. Any real gain ends its row of rests. */
  jointOpeningMs: 4,
  jointOverdraftMs: 0.5,
  jointLossShare: 0.02,
  jointLongestRestShare: 0.1,
  /** What may be lost, beyond that, in trying each site once. */
  exploringShare: 0.02,
  /** Proven sites may lose this many times as much. */
  provenExploring: 2,
  /** The first rest of a site whose spark was blocked at once. */
  obstructedMs: 1,
  /** That is put down to bad timing as long as it takes no more than this share of the time, or less for a guess. */
  pardonedShare: 0.03,
  pardonedGuessShare: 0.005,
  /** Savings fade at this rate, since a program has phases. */
  memoryMs: 50,
  /** A site pays once it is this far ahead. Its first few guesses are on trial. */
  paidMs: 0.1,
  trials: 2,
  /** One that has ever been this far ahead is not held back by the losses of others. */
  provenMs: 3,
} as const;

/** How far a guess goes. */
export const GUESSES = {
  /** A thunk is timed, and leaves a receipt, about this often. Timing one takes a few microseconds. */
  sampleMs: 0.2,
  /** The more of a code's work has been read, the less there is to learn of it. */
  samplePerRead: 0.02,
  longestSampleMs: 2,
  longestStride: 1024,
  /**
   * The thunks of one code are barred when too much of their work lies unread. Allowed are a batch or so for each
   * worker, and shares of what has been read of that code, of all its site's work, and of the run. The second lets a
   * cheap field be finished with its element, and the third lets a code be tried again.
   */
  unreadMs: 1.5,
  unreadPerRead: 0.5,
  unreadPerSite: 0.03,
  unreadPerRun: 0.005,
  /** From this share of that on, a site's newest offers go first. */
  nearlyBarred: 0.7,
  /** An evaluation is overdue after this long, and so many times its site's longest that was used. It then gives way. */
  overdueMs: 4,
  overduePerLongest: 3,
  /** A guess that nobody has needed is revoked after this long, and so many times what its site has had read. */
  budgetMs: 2000,
  budgetPerRead: 4,
  /** And once it has added this much to the heap, or half of what was there. */
  budgetBytes: 32 * MB,
  /** Collections that only look for unwanted guesses may take this share of the run. */
  inspectionShare: 0.02,
  /** What a collection is expected to take for each byte, before one has been timed. */
  collectedByteMs: 1e-6,
  /** A thread that could go on beneath a task waits this long for a guess, and this long for what is certain. */
  buriedMs: 2,
  buriedCertainMs: 200,
  /**
   * V8 cannot be interrupted in an operation on integers, which takes about this long for each bit. A guess is allowed a
   * few milliseconds, and a proven spark a share of the run so far, unless `main` is waiting for it.
   */
  bitMs: 5e-6,
  unpolledMs: 5,
  unpolledShare: 0.25,
  /** Under stress, the chance of a revocation at each review. */
  stressChance: 1 / 64,
} as const;

/** The profile of work and span. */
export const PROFILES = {
  sampleMs: 0.05,
  /** What one sample takes in: offers, nodes of a structure that is already built, and free variables of a thunk. */
  mostOffers: 64,
  mostNodes: 2048,
  mostCaptured: 16,
  /** A structure is followed while its parts take at least this long. Smaller ones no scheduler could use. */
  leastPartMs: 0.002,
  smoothing: 1 / 8,
} as const;

/** The partners of a script that uses `<synch>`. */
export const SYNCH = {
  /** So many consumers can keep in step with `main`. */
  partners: 3,
  /** The most cells between two turns, and the length of a turn beyond which they come closer. */
  gapCells: 8192,
  turnMs: 20,
  /** How far a partner may go where nobody has been: this much at least, and so much for each cell of the giver's. */
  leastLeadCells: 256,
  leadPerCell: 3,
  /** The ticks and naps of one turn. They are counted by the partner, so a busy machine does not make it late. */
  patience: 50,
  lateGrowth: 16,
  /** In a crowded heap, a partner is retired once it has kept this share of `--max-heap` without catching up. */
  hoardShare: 1 / 16,
} as const;
