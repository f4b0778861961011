/* The loops that tile.h declares. Included once for each path by paths.h. */
#define LANES (VECTOR_BYTES / 4)
#define PARTS (TILE / LANES) /* Vectors in a strip. */
#define EACH_PART UNROLL for (int k = 0; k < PARTS; k++)
#define PART(array) (((floats *)(array))[k])
#define SPLAT(x) ((x) - (floats){0})

#if VECTOR_BYTES == 64
#define MAX(a, b) ((floats)_mm512_max_ps(a, b))
#define MIN(a, b) ((floats)_mm512_min_ps(a, b))
#define IF_ABOVE(a, b, v) \
    ((floats)_mm512_maskz_mov_ps(_mm512_cmp_ps_mask(a, b, _CMP_GT_OQ), v))
#define NONZERO(v) _mm512_test_epi32_mask((__m512i)(v), (__m512i)(v))
#elif VECTOR_BYTES == 32
#define MAX(a, b) ((floats)_mm256_max_ps(a, b))
#define MIN(a, b) ((floats)_mm256_min_ps(a, b))
#define IF_ABOVE(a, b, v) ((floats)(((a) > (b)) & (ints)(v)))
#define NONZERO(v) _mm256_movemask_ps((__m256)((v) != 0))
#else
#define SELECT(mask, a, b) ((floats)(((mask) & (ints)(a)) | (~(mask) & (ints)(b))))
#define MAX(a, b) SELECT((a) > (b), a, b)
#define MIN(a, b) SELECT((a) < (b), a, b)
#define IF_ABOVE(a, b, v) ((floats)(((a) > (b)) & (ints)(v)))
INLINE unsigned NAME(nonzero)(floats v)
{
    ints bits = (v != 0) & (ints){1, 2, 4, 8};
    return bits[0] | bits[1] | bits[2] | bits[3];
}
#define NONZERO(v) NAME(nonzero)(v)
#endif
#define ABS(v) ((floats)((ints)(v) & 0x7fffffff))

/* `size` and `score` are those of focus.pxd, for part k of a strip. */
INLINE floats NAME(size)(floats v, const Lanes *lanes, int k, Member column)
{
    floats as_low = SPLAT(column.as_low), as_high = SPLAT(column.as_high);
    return ABS(v) * MAX(PART(lanes->as_low), as_low) * MIN(PART(lanes->as_high), as_high);
}

INLINE floats NAME(score)(floats v, floats size, const Lanes *lanes, int k,
                          Member column, float cut)
{
    floats gap = ABS(PART(lanes->diagonal) - column.diagonal) + ABS(v);
    floats twice_upper = PART(lanes->diagonal) + column.diagonal + gap + ABS(v);
    return IF_ABOVE(twice_upper, SPLAT(2 * cut), size * size * size * gap);
}

/* Scores are never negative, so keys also compare as floats. */
INLINE floats NAME(key)(floats score, ints index, int32_t index_mask)
{
    return IF_ABOVE(score, SPLAT(1e-36f), (floats)(((ints)score & ~index_mask) | index));
}

static const int32_t NAME(lane_numbers)[TILE] = {0, 1, 2,  3,  4,  5,  6,  7,
                                                 8, 9, 10, 11, 12, 13, 14, 15};

static TARGET int32_t NAME(best_pivot)(const float *tile, const Lanes *lanes, float cut)
{
    floats best = {0};
    for (int p = 0; p < TILE; p++) {
        Member column = {p, lanes->diagonal[p], lanes->as_low[p], lanes->as_high[p]};
        EACH_PART {
            floats v = PART(tile + p * TILE), size = NAME(size)(v, lanes, k, column);
            floats key = NAME(key)(NAME(score)(v, size, lanes, k, column, cut),
                                   (ints)PART(NAME(lane_numbers)) + p * TILE,
                                   TILE * TILE - 1);
            best = MAX(best, key);
        }
    }
    int32_t key = 0;
    for (int l = 0; l < LANES; l++) key = ((ints)best)[l] > key ? ((ints)best)[l] : key;
    return key;
}

/* Whether a group is new cannot be predicted, so it is opened with no branch. */
static TARGET void NAME(scatter)(Spread *spread, const Place *places,
                                 const Entry *entries, ptrdiff_t count,
                                 const float *factors)
{
    const Spread to = *spread;
    int32_t n_strips = to.n_strips, n_groups = to.n_groups;
    floats factor[PARTS];
    EACH_PART factor[k] = PART(factors);
    for (ptrdiff_t i = 0; i < count; i++) {
        const Place *place = places + entries[i].column;
        int32_t group = place->group, first = to.first_strip[group];
        int32_t is_new = first >> 31; /* All ones, or 0. */
        to.first_strip[group] = first += (n_strips + 1) & is_new;
        n_strips += place->size & is_new;
        float *strip = to.strips + (ptrdiff_t)(first + place->offset) * TILE;
        float value = entries[i].value;
        to.groups[n_groups] = *place;
        n_groups -= is_new;
        EACH_PART PART(strip) += value * factor[k];
    }
    spread->n_strips = n_strips;
    spread->n_groups = n_groups;
}

static TARGET void NAME(mix)(Spread *spread, const Turn *turns)
{
    const Spread to = *spread;
    for (ptrdiff_t i = 0, first = 0; i < to.n_groups; first += to.groups[i++].size) {
        Place place = to.groups[i];
        EACH_PART PART(to.seats + first) =
            (floats)((ints)PART(NAME(lane_numbers)) + place.group);
        to.first_strip[place.group] = -1;
        __builtin_prefetch(turns + place.group / TILE * MOST_TURNS + place.first_turn);
        __builtin_prefetch(to.members + place.group);
    }
    for (ptrdiff_t i = 0, first = 0; i < to.n_groups; first += to.groups[i++].size) {
        Place place = to.groups[i];
        const Turn *own = turns + place.group / TILE * MOST_TURNS + place.first_turn;
        float *lane_zero = to.strips + (first - place.group % TILE) * TILE;
        for (int j = 0; j < place.n_turns; j++) {
            Turn turn = own[j];
            float *p = lane_zero + turn.p * TILE, *q = lane_zero + turn.q * TILE;
            EACH_PART {
                floats a = PART(p), b = PART(q);
                PART(p) = turn.c * a + turn.s * b;
                PART(q) = turn.c * b - turn.s * a;
            }
        }
    }
}

/* The fields of a Spread as locals, which vector stores cannot alias. */
#define UNPACK(spread)                          \
    float *const strips = (spread)->strips;     \
    int32_t *const kept = (spread)->kept;       \
    const int32_t *seats = (spread)->seats;     \
    const Member *members = (spread)->members
#define COLUMN(strip) members[seats[strip]]

static TARGET void NAME(sift)(Spread *spread, const Lanes *shared, float drop,
                              int32_t *sizes)
{
    UNPACK(spread);
    const ptrdiff_t count = spread->n_strips;
    const Lanes lanes = *shared;
    ints counts[PARTS] = {{0}};
    ptrdiff_t length = 0;
    for (ptrdiff_t i = 0; i < count; i++) {
        ints any = {0};
        EACH_PART {
            floats v = PART(strips + i * TILE);
            floats size = NAME(size)(v, &lanes, k, COLUMN(i));
            v = IF_ABOVE(size, SPLAT(drop), v);
            counts[k] += (ints)IF_ABOVE(size, SPLAT(drop), (floats)((ints){0} + 1));
            PART(strips + i * TILE) = v;
            any |= (ints)ABS(v);
        }
        kept[length] = (int32_t)i;
        length += NONZERO((floats)any) != 0;
    }
    memcpy(sizes, counts, sizeof counts);
    spread->n_kept = length;
}

static TARGET void NAME(survey)(const Spread *spread, const Lanes *lanes, float cut,
                                int32_t index_mask, Survey *out)
{
    UNPACK(spread);
    const ptrdiff_t count = spread->n_kept;
    EACH_PART {
        floats best[CANDIDATES] = {{0}}, largest = {0}, energy = {0};
        for (ptrdiff_t i = 0; i < count; i++) {
            Member column = COLUMN(kept[i]);
            floats v = PART(strips + (ptrdiff_t)kept[i] * TILE);
            floats size = NAME(size)(v, lanes, k, column);
            floats key = NAME(key)(NAME(score)(v, size, lanes, k, column, cut),
                                   (ints){0} + kept[i], index_mask);
            UNROLL for (int rank = 0; rank < CANDIDATES; rank++) {
                floats higher = MAX(best[rank], key);
                key = MIN(best[rank], key);
                best[rank] = higher;
            }
            largest = MAX(largest, size);
            energy += v * v;
        }
        for (int rank = 0; rank < CANDIDATES; rank++) PART(out->keys[rank]) = best[rank];
        PART(out->largest) = largest;
        PART(out->energy) = energy;
    }
}

#if VECTOR_BYTES == 64
/* Entries are packed first, since a loop over each mask would be mispredicted. */
static TARGET void NAME(unload)(const Spread *spread, Entry **cursors)
{
    UNPACK(spread);
    const ptrdiff_t count = spread->n_kept;
    enum { BATCH = 64 };
    float values[(BATCH + 1) * TILE];
    uint32_t places[(BATCH + 1) * TILE]; /* TILE column + lane */
    for (ptrdiff_t first = 0; first < count; first += BATCH) {
        int packed = 0;
        for (ptrdiff_t i = first; i < count && i < first + BATCH; i++) {
            floats *strip = (floats *)strips + kept[i];
            __mmask16 mask = NONZERO(*strip);
            ints place = *(ints *)NAME(lane_numbers) + COLUMN(kept[i]).row * TILE;
            _mm512_storeu_ps(values + packed,
                             _mm512_mask_compress_ps(*strip, mask, *strip));
            _mm512_storeu_si512(places + packed, _mm512_mask_compress_epi32(
                                                     (__m512i)place, mask, (__m512i)place));
            packed += __builtin_popcount(mask);
            *strip = (floats){0};
        }
        for (int i = 0; i < packed; i++)
            *cursors[places[i] % TILE]++ = (Entry){places[i] / TILE, values[i]};
    }
}
#else
static TARGET void NAME(unload)(const Spread *spread, Entry **cursors)
{
    UNPACK(spread);
    const ptrdiff_t count = spread->n_kept;
    for (ptrdiff_t i = 0; i < count; i++) {
        float *strip = strips + (ptrdiff_t)kept[i] * TILE;
        int32_t column = COLUMN(kept[i]).row;
        unsigned mask = 0;
        EACH_PART mask |= NONZERO(PART(strip)) << (k * LANES);
        for (; mask; mask &= mask - 1) {
            int lane = __builtin_ctz(mask);
            *cursors[lane]++ = (Entry){column, strip[lane]};
        }
        EACH_PART PART(strip) = (floats){0};
    }
}
#endif

static const Loops NAME(loops) = {NAME(best_pivot), NAME(scatter), NAME(mix),
                                  NAME(sift),       NAME(survey),  NAME(unload)};

#undef LANES
#undef PARTS
#undef MAX
#undef MIN
#undef IF_ABOVE
#undef NONZERO
