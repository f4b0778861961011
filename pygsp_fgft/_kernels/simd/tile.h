/* The inner loops of the tiled engine.
 *
 * A tile is up to TILE rows of the working matrix. A strip is one column of those
 * rows: TILE floats, a lane for each row. */
#include <stddef.h>
#include <stdint.h>

#define TILE 16
#define MOST_TURNS 48 /* Rotations of a tile in one round. */
#define CANDIDATES 3 /* Best pivots remembered for each row. */

typedef struct { int32_t column; float value; } Entry;

/* A row's diagonal entry, and its weight as the lower and the higher end of a pivot. */
typedef struct { int32_t row; float diagonal, as_low, as_high; } Member;

/* The members of a tile, a lane each. Spare lanes are 0. */
typedef struct { float diagonal[TILE], as_low[TILE], as_high[TILE]; } Lanes;

typedef struct { float c, s; int16_t p, q; } Turn;

/* A seat is TILE * tile + lane. Rows that were rotated together in this round form
 * a group, in adjacent seats. A Place gives a row's group by its first seat. */
typedef struct { int32_t group; uint8_t offset, size, first_turn, n_turns; } Place;

/* The rows of one tile, spread out. Each group of columns that they reach has a run
 * of strips. Between tiles, all strips are 0 and all of `first_strip` is -1. */
typedef struct {
    float *strips;
    int32_t *seats;       /* Of each strip's column. */
    int32_t *first_strip; /* Of each group. */
    Place *groups;        /* Those that have strips. */
    int32_t *kept;        /* The strips that `sift` left with entries. */
    const Member *members; /* Of all tiles, by seat. */
    ptrdiff_t n_strips, n_groups, n_kept;
} Spread;

/* What `survey` finds in each lane. A key is the bits of a float score, whose
 * lowest ones are replaced by an index: keys then compare as integers. */
typedef struct {
    int32_t keys[CANDIDATES][TILE];
    float largest[TILE], energy[TILE];
} Survey;

typedef struct {
    /* Return the key of the best pivot of a symmetric tile, indexed by TILE p + q. */
    int32_t (*best_pivot)(const float *tile, const Lanes *lanes, float cut);
    /* Add value * factors to the strip of each entry of a row. */
    void (*scatter)(Spread *spread, const Place *places, const Entry *entries,
                    ptrdiff_t count, const float *factors);
    /* Apply each group's turns to its strips, and reset `first_strip`. */
    void (*mix)(Spread *spread, const Turn *turns);
    /* Zero the entries of size up to `drop`, and count the others in each lane. */
    void (*sift)(Spread *spread, const Lanes *lanes, float drop, int32_t *sizes);
    void (*survey)(const Spread *spread, const Lanes *lanes, float cut,
                   int32_t index_mask, Survey *out);
    /* Append each lane's entries at its cursor, and zero the strips. */
    void (*unload)(const Spread *spread, Entry **cursors);
} Loops;

#define LOOPS "tile_loops.h"
#include "paths.h"
