/* The loops that panel.h declares. Included once for each path by paths.h. */
#define LANES (VECTOR_BYTES / 8)
#define PARTS (PANEL / LANES) /* Vectors in a row of a panel. */
#define ROWS (8 / PARTS)      /* Rows of A that keep 8 vectors in registers. */

#if VECTOR_BYTES >= 32
/* Load or store the four values at every other pointer. Hardware gathers are slower. */
INLINE __m256d NAME(gather)(double *const *at)
{
    __m256d v[4];
    UNROLL for (int i = 0; i < 4; i++) v[i] = _mm256_broadcast_sd(at[2 * i]);
    return _mm256_blend_pd(_mm256_blend_pd(v[0], v[1], 2),
                           _mm256_blend_pd(v[2], v[3], 8), 12);
}

INLINE void NAME(scatter)(double *const *at, __m256d v)
{
    __m128d low = _mm256_castpd256_pd128(v), high = _mm256_extractf128_pd(v, 1);
    _mm_storel_pd(at[0], low);
    _mm_storeh_pd(at[2], low);
    _mm_storel_pd(at[4], high);
    _mm_storeh_pd(at[6], high);
}

INLINE __m256d NAME(four_cosines)(__m256d s)
{
    return _mm256_sqrt_pd(_mm256_fnmadd_pd(s, s, _mm256_set1_pd(1)));
}
#endif

INLINE double NAME(total)(doubles v)
{
    double sum = 0;
    UNROLL for (int l = 0; l < LANES; l++) sum += v[l];
    return sum;
}

INLINE void NAME(rotate_pair)(double *x, const int32_t *pair, double c, double s,
                              int width)
{
    double *p = x + (ptrdiff_t)pair[0] * width, *q = x + (ptrdiff_t)pair[1] * width;
    if (width == 1) {
        double a = *p, b = *q;
        *p = c * a + s * b;
        *q = c * b - s * a;
        return;
    }
    UNROLL for (int k = 0; k < PARTS; k++) {
        doubles a = ((doubles *)p)[k], b = ((doubles *)q)[k];
        ((doubles *)p)[k] = c * a + s * b;
        ((doubles *)q)[k] = c * b - s * a;
    }
}

/* Four disjoint rotations of one signal fill a vector. */
INLINE void NAME(rotate_quad)(double *x, const int32_t *pairs, const double *sines,
                              int undo)
{
#if VECTOR_BYTES >= 32
    double *at[8];
    UNROLL for (int i = 0; i < 8; i++) at[i] = x + pairs[i];
    __m256d s = _mm256_loadu_pd(sines), c = NAME(four_cosines)(s);
    __m256d a = NAME(gather)(at), b = NAME(gather)(at + 1);
    NAME(scatter)(at, undo ? c * a - s * b : c * a + s * b);
    NAME(scatter)(at + 1, undo ? c * b + s * a : c * b - s * a);
#else
    double cosines[4];
    for (int i = 0; i < 4; i++) cosines[i] = sqrt(1 - sines[i] * sines[i]);
    UNROLL for (int i = 0; i < 4; i++)
        NAME(rotate_pair)(x, pairs + 2 * i, cosines[i], undo ? -sines[i] : sines[i], 1);
#endif
}

/* Four disjoint rotations of a panel load their rows before they store any, so that
 * no load waits on a store that merely looks alike. */
INLINE void NAME(rotate_panel_quad)(double *x, const int32_t *pairs,
                                    const double *cosines, const double *sines, int undo)
{
    enum { COUNT = 4 / PARTS };
    UNROLL for (int first = 0; first < 4; first += COUNT) {
        doubles *rows[2 * COUNT], values[2 * COUNT][PARTS];
        UNROLL for (int i = 0; i < 2 * COUNT; i++) {
            rows[i] = (doubles *)(x + (ptrdiff_t)pairs[2 * first + i] * PANEL);
            UNROLL for (int k = 0; k < PARTS; k++) values[i][k] = rows[i][k];
        }
        UNROLL for (int i = 0; i < COUNT; i++) {
            double c = cosines[first + i], s = sines[first + i];
            UNROLL for (int k = 0; k < PARTS; k++) {
                doubles a = values[2 * i][k], b = values[2 * i + 1][k];
                rows[2 * i][k] = undo ? c * a - s * b : c * a + s * b;
                rows[2 * i + 1][k] = undo ? c * b + s * a : c * b - s * a;
            }
        }
    }
}

INLINE void NAME(cosines)(double *restrict out, const double *restrict sines)
{
#if VECTOR_BYTES >= 32
    UNROLL for (int i = 0; i < GROUP; i += 4)
        _mm256_storeu_pd(out + i, NAME(four_cosines)(_mm256_loadu_pd(sines + i)));
#else
    for (int i = 0; i < GROUP; i++) out[i] = sqrt(1 - sines[i] * sines[i]);
#endif
}

INLINE void NAME(one_by_one)(double *x, Rotations all, ptrdiff_t start, ptrdiff_t stop,
                             int undo, int width)
{
    for (ptrdiff_t i = start; i < stop; i++) {
        ptrdiff_t j = undo ? start + stop - 1 - i : i;
        double s = undo ? -all.sines[j] : all.sines[j];
        NAME(rotate_pair)(x, all.pairs + 2 * j, sqrt(1 - s * s), s, width);
    }
}

INLINE void NAME(single_groups)(double *x, Rotations all, ptrdiff_t start,
                                ptrdiff_t stop, int undo)
{
    ptrdiff_t step = undo ? -4 : 4, end = undo ? start * GROUP - 4 : stop * GROUP;
    for (ptrdiff_t j = undo ? stop * GROUP - 4 : start * GROUP; j != end; j += step) {
        if (__builtin_expect(all.disjoint[(size_t)j / GROUP], 1))
            NAME(rotate_quad)(x, all.pairs + 2 * j, all.sines + j, undo);
        else NAME(one_by_one)(x, all, j, j + 4, undo, 1);
    }
}

/* Memory is scarce, so cosines are not stored. Those of the next group are taken
 * while this one is applied, which hides the square roots. */
INLINE void NAME(panel_groups)(double *x, Rotations all, ptrdiff_t start,
                               ptrdiff_t stop, int undo)
{
    ptrdiff_t step = undo ? -1 : 1, last = undo ? start : stop - 1;
    ptrdiff_t g = undo ? stop - 1 : start;
    double ring[2][GROUP];
    NAME(cosines)(ring[g & 1], all.sines + g * GROUP);
    for (; g != last + step; g += step) {
        const int32_t *pairs = all.pairs + 2 * g * GROUP;
        const double *sines = all.sines + g * GROUP, *cosines = ring[g & 1];
        if (g != last) NAME(cosines)(ring[~g & 1], sines + step * GROUP);
        __builtin_prefetch(sines + 256 * step);
        __builtin_prefetch(pairs + 512 * step);
        if (all.far && (last - g) * step >= AHEAD) {
            const int32_t *later = pairs + AHEAD * 2 * GROUP * step;
            UNROLL for (int i = 0; i < 2 * GROUP; i++)
                __builtin_prefetch(x + (ptrdiff_t)later[i] * PANEL);
        }
        if (__builtin_expect(all.disjoint[g], 1)) {
            UNROLL for (int half = 0; half < 2; half++) {
                int j = 4 * (undo ? 1 - half : half);
                NAME(rotate_panel_quad)(x, pairs + 2 * j, cosines + j, sines + j, undo);
            }
        } else {
            UNROLL for (int i = 0; i < GROUP; i++) {
                int j = undo ? GROUP - 1 - i : i;
                NAME(rotate_pair)(x, pairs + 2 * j, cosines[j],
                                  undo ? -sines[j] : sines[j], PANEL);
            }
        }
    }
}

INLINE void NAME(sweep)(double *x, Rotations all, ptrdiff_t start, ptrdiff_t stop,
                        int undo, int width)
{
    ptrdiff_t low = (start + GROUP - 1) / GROUP, high = stop / GROUP;
    if (low >= high) {
        NAME(one_by_one)(x, all, start, stop, undo, width);
        return;
    }
    ptrdiff_t ends[2][2] = {{start, low * GROUP}, {high * GROUP, stop}};
    NAME(one_by_one)(x, all, ends[undo][0], ends[undo][1], undo, width);
    if (width == 1) NAME(single_groups)(x, all, low, high, undo);
    else NAME(panel_groups)(x, all, low, high, undo);
    NAME(one_by_one)(x, all, ends[!undo][0], ends[!undo][1], undo, width);
}

static TARGET void NAME(rotate_single)(double *x, Rotations all, ptrdiff_t start,
                                       ptrdiff_t stop, int undo)
{
    if (undo) NAME(sweep)(x, all, start, stop, 1, 1);
    else NAME(sweep)(x, all, start, stop, 0, 1);
}

static TARGET void NAME(rotate_panel)(double *x, Rotations all, ptrdiff_t start,
                                      ptrdiff_t stop, int undo)
{
    if (undo) NAME(sweep)(x, all, start, stop, 1, PANEL);
    else NAME(sweep)(x, all, start, stop, 0, PANEL);
}

/* Each product below takes a strip of `rows` rows of A, a constant once inlined. */
INLINE void NAME(multiply_single_strip)(double *out, const double *a, ptrdiff_t stride,
                                        int rows, ptrdiff_t columns, const double *x)
{
    doubles sums[8] = {{0}};
    ptrdiff_t j = 0;
    for (; j + LANES <= columns; j += LANES)
        UNROLL for (int i = 0; i < rows; i++)
            sums[i] += *(doubles *)(a + i * stride + j) * *(doubles *)(x + j);
    UNROLL for (int i = 0; i < rows; i++) {
        out[i] = NAME(total)(sums[i]);
        for (ptrdiff_t k = j; k < columns; k++) out[i] += a[i * stride + k] * x[k];
    }
}

INLINE void NAME(add_single_strip)(double *restrict out, const double *a, ptrdiff_t stride,
                                   int rows, ptrdiff_t columns, const double *restrict x)
{
    double factors[8];
    UNROLL for (int i = 0; i < rows; i++) factors[i] = x[i];
    ptrdiff_t j = 0;
    for (; j + LANES <= columns; j += LANES) {
        doubles sum = *(doubles *)(out + j);
        UNROLL for (int i = 0; i < rows; i++)
            sum += *(doubles *)(a + i * stride + j) * factors[i];
        *(doubles *)(out + j) = sum;
    }
    for (; j < columns; j++)
        UNROLL for (int i = 0; i < rows; i++) out[j] += a[i * stride + j] * factors[i];
}

/* Runs `body` for each column j + l of a strip, whose entries are from[i][l]. It goes a
 * cache line at a time, and fetches the strip below meanwhile. */
#define BY_LINES(body)                                                             \
    const double *from[ROWS];                                                      \
    UNROLL for (int i = 0; i < rows; i++) from[i] = a + i * stride;                \
    ptrdiff_t j = 0;                                                               \
    for (; j + 8 <= columns; j += 8) {                                             \
        UNROLL for (int l = 0; l < 8; l++) { body }                                \
        UNROLL for (int i = 0; i < rows; i++) {                                    \
            __builtin_prefetch(from[i] + rows * stride, 0, 2);                     \
            from[i] += 8;                                                          \
            __asm__("" : "+r"(from[i])); /* An indexed address would cost more. */ \
        }                                                                          \
    }                                                                              \
    for (int l = 0; j + l < columns; l++) { body }

INLINE void NAME(multiply_panel_strip)(double *out, const double *a, ptrdiff_t stride,
                                       int rows, ptrdiff_t columns, const double *x)
{
    doubles sums[8] = {{0}};
    BY_LINES(
        UNROLL for (int i = 0; i < rows; i++)
            UNROLL for (int k = 0; k < PARTS; k++)
                sums[i * PARTS + k] += from[i][l] * ((doubles *)x)[(j + l) * PARTS + k];
    )
    UNROLL for (int i = 0; i < rows * PARTS; i++) ((doubles *)out)[i] = sums[i];
}

INLINE void NAME(add_panel_strip)(double *out, const double *a, ptrdiff_t stride,
                                  int rows, ptrdiff_t columns, const double *x)
{
    doubles factors[8];
    UNROLL for (int i = 0; i < rows * PARTS; i++) factors[i] = ((doubles *)x)[i];
    BY_LINES(
        UNROLL for (int k = 0; k < PARTS; k++) {
            doubles sum = ((doubles *)out)[(j + l) * PARTS + k];
            UNROLL for (int i = 0; i < rows; i++) sum += from[i][l] * factors[i * PARTS + k];
            ((doubles *)out)[(j + l) * PARTS + k] = sum;
        }
    )
}

/* Defines a product that walks down A in strips, the tallest first. */
#define BY_STRIPS(name, strip, tall, out_step, x_step)                                 \
    static TARGET void NAME(name)(double *out, const double *a, ptrdiff_t stride,      \
                                  ptrdiff_t rows, ptrdiff_t columns, const double *x)  \
    {                                                                                  \
        ptrdiff_t i = 0;                                                               \
        UNROLL for (int height = tall; height > 0; height--)                           \
            for (; i + height <= rows; i += height)                                    \
                NAME(strip)(out + i * out_step, a + i * stride, stride, height,        \
                            columns, x + i * x_step);                                  \
    }
BY_STRIPS(multiply_single, multiply_single_strip, 8, 1, 0)
BY_STRIPS(add_single, add_single_strip, 8, 0, 1)
BY_STRIPS(multiply_panel, multiply_panel_strip, ROWS, PANEL, 0)
BY_STRIPS(add_panel, add_panel_strip, ROWS, 0, PANEL)

static TARGET void NAME(multiply_sparse)(double *out, const int64_t *starts,
                                         const int32_t *columns, const double *values,
                                         ptrdiff_t rows, const double *x)
{
    for (ptrdiff_t i = 0; i < rows; i++) {
        doubles sums[PARTS] = {{0}};
        for (int64_t j = starts[i]; j < starts[i + 1]; j++)
            UNROLL for (int k = 0; k < PARTS; k++)
                sums[k] += values[j] * ((doubles *)x)[(ptrdiff_t)columns[j] * PARTS + k];
        UNROLL for (int k = 0; k < PARTS; k++) ((doubles *)out)[i * PARTS + k] = sums[k];
    }
}

/* A rotation by t sends (y_p, y_q) at speed (y_q, -y_p), and its transpose at the
 * opposite speed. The transposed product was applied last rotation first. */
static TARGET void NAME(unwind)(double *y, double *z, const int32_t *pairs,
                                const double *sines, const double *cosines,
                                ptrdiff_t count, int transposed, double *slopes)
{
    double sign = transposed ? -1 : 1;
    for (ptrdiff_t i = 0; i < count; i++) {
        ptrdiff_t j = transposed ? i : count - 1 - i;
        ptrdiff_t p = (ptrdiff_t)pairs[2 * j] * PARTS;
        ptrdiff_t q = (ptrdiff_t)pairs[2 * j + 1] * PARTS;
        doubles slope = {0};
        UNROLL for (int k = 0; k < PARTS; k++)
            slope += ((doubles *)z)[p + k] * ((doubles *)y)[q + k] -
                     ((doubles *)z)[q + k] * ((doubles *)y)[p + k];
        NAME(rotate_pair)(y, pairs + 2 * j, cosines[j], -sign * sines[j], PANEL);
        NAME(rotate_pair)(z, pairs + 2 * j, cosines[j], -sign * sines[j], PANEL);
        slopes[j] += sign * NAME(total)(slope);
    }
}

static const Loops NAME(loops) = {
    {NAME(rotate_single), NAME(multiply_single), NAME(add_single)},
    {NAME(rotate_panel), NAME(multiply_panel), NAME(add_panel)},
    NAME(multiply_sparse),
    NAME(unwind),
};

#undef LANES
#undef PARTS
#undef ROWS
#undef BY_LINES
#undef BY_STRIPS
