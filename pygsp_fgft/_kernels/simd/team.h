/* One thread, or two that share a panel: each takes one half of every step. */
#include <sched.h>
#include <time.h>

#ifdef _OPENMP
#include <omp.h>
#else
#define omp_get_num_threads() 1
#define omp_get_thread_num() 0
#endif

#if defined(__x86_64__)
#define RELAX() __builtin_ia32_pause()
#else
#define RELAX() ((void)0)
#endif

/* Steps take microseconds, so a thread waits awake. After this many looks its
 * partner has probably lost its core, and is offered this one. */
#define PATIENCE 2000

typedef struct {
    int first, stop;    /* The halves that this thread takes. */
    unsigned *arrivals; /* Shared: of both threads, at all meetings so far. */
    unsigned expected;
    double waited; /* Seconds. */
} Team;

static inline double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

static inline Team alone(void) { return (Team){0, 2, 0, 0, 0}; }

/* Called by each thread of a parallel region, which may have been given only one. */
static inline Team join(unsigned *arrivals)
{
    int half = omp_get_thread_num();
    if (omp_get_num_threads() == 1) return alone();
    return (Team){half, half + 1, arrivals, 0, 0};
}

/* Wait until the partner has come as far, and see all that it has written. */
static inline void meet(Team *team)
{
    if (!team->arrivals) return;
    team->expected += 2;
    if (__atomic_add_fetch(team->arrivals, 1, __ATOMIC_ACQ_REL) == team->expected) return;
    team->waited -= now();
    for (long looks = 0;
         (int)(__atomic_load_n(team->arrivals, __ATOMIC_ACQUIRE) - team->expected) < 0;
         looks++) {
        if (looks < PATIENCE) RELAX();
        else sched_yield();
    }
    team->waited += now();
}
