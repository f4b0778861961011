/* Threads that share each step of a recurrence, a part each.
 *
 * Whoever is free claims a part that nobody has begun. So a thread that starts late, or
 * loses its core between two steps, holds nobody up. */
#include <stdint.h>

#ifdef _WIN32
__declspec(dllimport) int __stdcall SwitchToThread(void);
#define GIVE_WAY() SwitchToThread()
#else
#include <sched.h>
#define GIVE_WAY() sched_yield()
#endif

#define MOST_PARTS 24
/* A step takes microseconds, so a thread waits awake for so many looks. After that its
 * partner has probably lost its core, and is offered this one. */
#define LOOKS_AWAKE 500

typedef struct {
    int64_t value, padding[15]; /* Cache lines of its own. */
} Counter;

typedef struct {
    Counter finished;           /* Parts, of all steps so far. */
    Counter begun[MOST_PARTS]; /* Steps of each part. */
    Counter stopped;
} Relay;

static inline int claim(Relay *relay, int part, int64_t step)
{
    int64_t *begun = &relay->begun[part].value;
    return __atomic_load_n(begun, __ATOMIC_RELAXED) == step &&
           __atomic_compare_exchange_n(begun, &step, step + 1, 0, __ATOMIC_RELAXED,
                                       __ATOMIC_RELAXED);
}

static inline void hand_in(Relay *relay)
{
    __atomic_add_fetch(&relay->finished.value, 1, __ATOMIC_RELEASE);
}

static inline void stop_all(Relay *relay)
{
    __atomic_store_n(&relay->stopped.value, 1, __ATOMIC_RELAXED);
}

static inline int is_stopped(Relay *relay)
{
    return (int)__atomic_load_n(&relay->stopped.value, __ATOMIC_RELAXED);
}

/* Wait until `count` parts are finished, see all that they wrote, and return how many
 * are. The wait also ends if the work is stopped. */
static inline int64_t await_parts(Relay *relay, int64_t count)
{
    for (long looks = 0;; looks++) {
        int64_t finished = __atomic_load_n(&relay->finished.value, __ATOMIC_ACQUIRE);
        if (finished >= count || is_stopped(relay)) return finished;
        if (looks >= LOOKS_AWAKE) GIVE_WAY();
#if defined(__x86_64__)
        else __builtin_ia32_pause();
#endif
    }
}
