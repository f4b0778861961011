/* The inner loops of a transform, for one signal or for a panel of PANEL signals.
 * A panel is row-major: the PANEL values of a vertex fill one cache line. */
#include <stddef.h>
#include <stdint.h>

#define PANEL 8
#define GROUP 8
#define AHEAD 3 /* Groups from the fetch of a far row to its use. */

/* Rotations come in groups. One is `disjoint` if neither half of it repeats a row. */
typedef struct {
    const int32_t *pairs;
    const double *sines;
    const uint8_t *disjoint;
    int far; /* Whether a panel is too large for the cache, so rows are fetched early. */
} Rotations;

typedef struct {
    /* Apply the rotations from `start` to `stop` to x, or undo them. */
    void (*rotate)(double *x, Rotations all, ptrdiff_t start, ptrdiff_t stop, int undo);
    /* out = A x, for a row-major A whose rows are `stride` apart. */
    void (*multiply)(double *out, const double *a, ptrdiff_t stride, ptrdiff_t rows,
                     ptrdiff_t columns, const double *x);
    /* out += A' x. */
    void (*add_transposed)(double *out, const double *a, ptrdiff_t stride,
                           ptrdiff_t rows, ptrdiff_t columns, const double *x);
} WidthLoops;

typedef struct {
    WidthLoops single, panel;
    /* out = A x, for a panel x and a matrix A in compressed rows. */
    void (*multiply_sparse)(double *out, const int64_t *starts, const int32_t *columns,
                            const double *values, ptrdiff_t rows, const double *x);
    /* Undo rotations on y and on z, and add up the slope of <z, y> in each angle. */
    void (*unwind)(double *y, double *z, const int32_t *pairs, const double *sines,
                   const double *cosines, ptrdiff_t count, int transposed,
                   double *slopes);
} Loops;

#define LOOPS "panel_loops.h"
#include "paths.h"
