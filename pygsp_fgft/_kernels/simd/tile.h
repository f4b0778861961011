/* The inner loops of the tiled engine.
 *
 * A tile is up to TILE rows of the working matrix. A strip is one column of those
 * rows: TILE floats, a lane for each row. */
#include <stddef.h>
#include <stdint.h>

#define TILE 16
#define CANDIDATES 3 /* Best pivots remembered for each row. */

typedef struct { int32_t column; float value; } Entry;

/* A row's diagonal entry, and its weight as the lower and the higher end of a pivot. */
typedef struct { int32_t row; float diagonal, as_low, as_high; } Member;

/* The members of a tile, a lane each. Spare lanes are 0. */
typedef struct { float diagonal[TILE], as_low[TILE], as_high[TILE]; } Lanes;

typedef struct { float c, s; int16_t p, q; } Turn;

/* The turns that mix consecutive strips, of which lane 0 is at `strip`. */
typedef struct { const Turn *turns; int32_t count, strip; } Mixing;

/* What `survey` finds in each lane. A key is the bits of a float score, whose
 * lowest ones are replaced by an index: keys then compare as integers. */
typedef struct {
    int32_t keys[CANDIDATES][TILE];
    float largest[TILE], energy[TILE];
} Survey;

typedef struct {
    /* Return the key of the best pivot of a symmetric tile, indexed by TILE p + q. */
    int32_t (*best_pivot)(const float *tile, const Lanes *lanes, float cut);
    /* strips[strip_of[column]] += value * factors, for each entry of a row. */
    void (*scatter)(float *strips, const int32_t *strip_of, const Entry *entries,
                    ptrdiff_t count, const float *factors);
    void (*mix)(float *strips, const Mixing *mixings, ptrdiff_t count);
    /* Zero the entries of size up to `drop`. List the strips that keep any, count
     * the entries of each lane, and return the length of the list. */
    ptrdiff_t (*sift)(float *strips, const Member *columns, ptrdiff_t count,
                      const Lanes *lanes, float drop, int32_t *kept, int32_t *sizes);
    void (*survey)(const float *strips, const Member *columns, const int32_t *kept,
                   ptrdiff_t count, const Lanes *lanes, float cut, int32_t index_mask,
                   Survey *out);
    /* Append each lane's entries at its cursor, and zero the strips. */
    void (*unload)(float *strips, const Member *columns, const int32_t *kept,
                   ptrdiff_t count, Entry **cursors);
} Loops;

#define LOOPS "tile_loops.h"
#include "paths.h"
