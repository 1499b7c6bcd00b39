/* Every worker needs the value of one shared thunk: claim, update, proxy, wait, wake and revoke, as in
 * runtime/README.md. Worker 0 is `main`. The others are tasks, which may be revoked REVOCATIONS times in all.
 * No sleep here has a time limit, so a lost wake-up is a deadlock. Each WEAK_ macro breaks one operation. */

mtype = { Thunk, Resume, Hole, Proxy, Indirection };

#define REVOCATIONS (4 - WORKERS)
#define WAKE 1
#define PUBLISH 2
/* What the field holds: the thunk's own, nothing once a collection has moved the hole, the log's copy, or the value. */
#define OWN 0
#define LOST 1
#define COPY 2
#define VALUE 42

mtype kind = Thunk;
bit awaited;
byte owner, field, evaluations, revocations, finished;
bit published;
byte requests[WORKERS];
bit awaiting[WORKERS], asleep[WORKERS];

inline request(thread, bits) {
  requests[thread] = requests[thread] | bits;
  asleep[thread] = 0
}

inline wakeWaiters() {
  for (other : 0 .. WORKERS - 1) {
    if :: awaiting[other] -> request(other, WAKE) :: else fi
  };
  other = 0
}

inline pause() {
#ifdef WEAK_SLEEP
  if :: requests[_pid] == 0 -> asleep[_pid] = 1 :: else fi;
#else
  d_step { asleep[_pid] = (requests[_pid] == 0) };
#endif
  !asleep[_pid] || finished == WORKERS;
  d_step { taken = requests[_pid]; requests[_pid] = 0 };
  if
  :: (taken & PUBLISH) && kind == Proxy && owner == _pid -> published = 1; kind = Indirection; wakeWaiters()
  :: (taken & PUBLISH) && kind == Indirection -> wakeWaiters()
  :: else
  fi;
  taken = 0
}

inline update() {
  /* A value that somebody waits for is published at once. Another may be too. */
  if :: published = 1; next = Indirection :: !awaited -> next = Proxy fi;
#ifndef WEAK_ORDER
  field = VALUE;
#endif
#ifdef WEAK_UPDATE
  wasAwaited = awaited; d_step { kind = next; awaited = 0 };
#else
  d_step { wasAwaited = awaited; kind = next; awaited = 0 };
#endif
#ifdef WEAK_ORDER
  field = VALUE;
#endif
  if :: wasAwaited -> wakeWaiters() :: else fi
}

inline revoke() {
  if :: field = LOST; next = Resume :: next = seen fi;
  evaluations--;
#ifndef WEAK_RESTORE
  if :: next == Resume -> field = COPY :: else fi;
#endif
#ifdef WEAK_REVOKE
  wasAwaited = awaited; d_step { kind = next; awaited = 0 };
#else
  d_step { wasAwaited = awaited; kind = next; awaited = 0 };
#endif
#ifdef WEAK_RESTORE
  if :: next == Resume -> field = COPY :: else fi;
#endif
  if :: wasAwaited -> wakeWaiters() :: else fi
}

active [WORKERS] proctype worker() {
  mtype seen, next;
  byte other, taken;
  bit wasAwaited, won;
  do
  :: seen = kind;
     if
     :: seen == Thunk || seen == Resume ->
#ifdef WEAK_CLAIM
        d_step { kind = Hole; owner = _pid; won = 1 };
#elif defined(WEAK_CODE)
        d_step { won = (kind == Thunk || kind == Resume); if :: won -> kind = Hole; owner = _pid :: else fi };
#else
        d_step { won = (kind == seen); if :: won -> kind = Hole; owner = _pid :: else fi };
#endif
        if
        :: won ->
           d_step { evaluations++; assert(evaluations == 1); assert(field == (seen == Thunk -> OWN : COPY)) };
           if
           :: update(); break
           :: d_step { _pid != 0 && revocations < REVOCATIONS -> revocations++ }; revoke(); if :: break :: skip fi
           fi
        :: else
        fi
     :: seen == Indirection -> assert(field == VALUE && published); break
     :: seen == Hole || seen == Proxy ->
        awaiting[_pid] = 1;
        seen = kind;
        if
        :: seen == Hole ->
#ifdef WEAK_MARK
           d_step { kind = Hole; awaited = 1; won = 1 };
#else
           d_step { won = (kind == Hole); awaited = awaited | won };
#endif
           if :: won -> pause() :: else fi
        :: seen == Proxy -> request(owner, PUBLISH); pause()
        :: else
        fi;
        awaiting[_pid] = 0
     fi
  od;
  /* An idle worker still answers requests. */
  atomic { finished++; seen = 0; next = 0; wasAwaited = 0; won = 0 };
  do :: finished == WORKERS -> break :: else -> pause() od
}
