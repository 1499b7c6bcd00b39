/* Every worker needs the value of one shared thunk: claim, update, proxy, wait and wake, as in runtime/README.md.
 * No sleep here has a time limit, so a lost wake-up is a deadlock. Each WEAK_ macro breaks one operation in two. */

mtype = { Thunk, Hole, Proxy, Indirection };

#define WAKE 1
#define PUBLISH 2
#define VALUE 42

mtype kind = Thunk;
bit awaited;
byte owner, field, evaluations, finished;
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
  }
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
  fi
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

active [WORKERS] proctype worker() {
  mtype seen, next;
  byte other, taken;
  bit wasAwaited, won;
  do
  :: seen = kind;
     if
     :: seen == Thunk ->
#ifdef WEAK_CLAIM
        d_step { kind = Hole; owner = _pid; won = 1 };
#else
        d_step { won = (kind == Thunk); if :: won -> kind = Hole; owner = _pid :: else fi };
#endif
        if :: won -> evaluations++; assert(evaluations == 1); update(); break :: else fi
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
  finished++;
  do :: finished == WORKERS -> break :: else -> pause() od
}
