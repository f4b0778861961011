/* One thread, or two that share a panel: each takes one half of every step. */
#include <unistd.h>

#ifdef _OPENMP
#include <omp.h>
#else
#define omp_get_num_threads() 1
#define omp_get_thread_num() 0
#define omp_get_wtime() 0.0
#endif

#if defined(__x86_64__)
#define RELAX() __builtin_ia32_pause()
#else
#define RELAX() ((void)0)
#endif

/* Steps take microseconds, so a thread waits awake for this many seconds. After that
 * its partner has probably lost its core, and it takes naps to leave this one free. */
#define PATIENCE 1e-4
#define NAP_MICROSECONDS 30

typedef struct {
    int first, stop;    /* The halves that this thread takes. */
    unsigned *arrivals; /* Shared: of both threads, at all meetings so far. */
    unsigned expected;
    double waited; /* Seconds. */
} Team;

static inline double now(void) { return omp_get_wtime(); }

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
    double started = now(), waited = 0;
    while ((int)(__atomic_load_n(team->arrivals, __ATOMIC_ACQUIRE) - team->expected) < 0) {
        if (waited < PATIENCE) RELAX();
        else usleep(NAP_MICROSECONDS);
        waited = now() - started;
    }
    team->waited += waited;
}
