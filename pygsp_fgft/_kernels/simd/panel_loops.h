/* The loops that panel.h declares. Included once for each path by paths.h. */
#define LANES (VECTOR_BYTES / 8)
#define PARTS (PANEL / LANES) /* Vectors in a row of a panel. */
#define ROWS (8 / PARTS)      /* Rows of A that keep 8 vectors in registers. */
#define GROUP 8               /* Rotations whose cosines are computed together. */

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

INLINE void NAME(cosines)(double *restrict out, const double *restrict sines)
{
#if VECTOR_BYTES >= 32
    UNROLL for (int i = 0; i < GROUP; i += 4) {
        __m256d s = _mm256_loadu_pd(sines + i);
        _mm256_storeu_pd(out + i,
                         _mm256_sqrt_pd(_mm256_fnmadd_pd(s, s, _mm256_set1_pd(1))));
    }
#else
    for (int i = 0; i < GROUP; i++) out[i] = sqrt(1 - sines[i] * sines[i]);
#endif
}

/* The loop is bound by memory, so cosines are not stored. Those of a later group
 * are taken while this one is applied, which hides the square roots. */
INLINE void NAME(sweep)(double *x, const int32_t *pairs, const double *sines,
                        ptrdiff_t count, int undo, int width)
{
    ptrdiff_t groups = count / GROUP, step = undo ? -1 : 1;
    ptrdiff_t at = undo ? count - 1 : 0, low = undo ? 1 - GROUP : 0;
    double ring[4][GROUP];
    for (int g = 0; g < 2 && g < groups; g++)
        NAME(cosines)(ring[g], sines + at + g * step * GROUP + low);
    for (ptrdiff_t g = 0; g < groups; g++, at += step * GROUP) {
        if (g + 2 < groups)
            NAME(cosines)(ring[(g + 2) & 3], sines + at + 2 * step * GROUP + low);
        __builtin_prefetch(sines + at + 256 * step);
        __builtin_prefetch(pairs + 2 * (at + 256 * step));
        UNROLL for (int i = 0; i < GROUP; i++) {
            ptrdiff_t j = at + i * step;
            NAME(rotate_pair)(x, pairs + 2 * j, ring[g & 3][i * step - low],
                              undo ? -sines[j] : sines[j], width);
        }
    }
    for (; at >= 0 && at < count; at += step)
        NAME(rotate_pair)(x, pairs + 2 * at, sqrt(1 - sines[at] * sines[at]),
                          undo ? -sines[at] : sines[at], width);
}

static TARGET void NAME(rotate_single)(double *x, const int32_t *pairs,
                                       const double *sines, ptrdiff_t count, int undo)
{
    if (undo) NAME(sweep)(x, pairs, sines, count, 1, 1);
    else NAME(sweep)(x, pairs, sines, count, 0, 1);
}

static TARGET void NAME(rotate_panel)(double *x, const int32_t *pairs,
                                      const double *sines, ptrdiff_t count, int undo)
{
    if (undo) NAME(sweep)(x, pairs, sines, count, 1, PANEL);
    else NAME(sweep)(x, pairs, sines, count, 0, PANEL);
}

/* Each product below takes a strip of `rows` rows of A, a constant once inlined. */

INLINE void NAME(multiply_single_strip)(double *out, const double *a, int rows,
                                        ptrdiff_t columns, const double *x)
{
    doubles sums[8] = {{0}};
    ptrdiff_t j = 0;
    for (; j + LANES <= columns; j += LANES)
        UNROLL for (int i = 0; i < rows; i++)
            sums[i] += *(doubles *)(a + i * columns + j) * *(doubles *)(x + j);
    UNROLL for (int i = 0; i < rows; i++) {
        out[i] = NAME(total)(sums[i]);
        for (ptrdiff_t k = j; k < columns; k++) out[i] += a[i * columns + k] * x[k];
    }
}

INLINE void NAME(add_single_strip)(double *restrict out, const double *a, int rows,
                                   ptrdiff_t columns, const double *restrict x)
{
    double factors[8];
    UNROLL for (int i = 0; i < rows; i++) factors[i] = x[i];
    ptrdiff_t j = 0;
    for (; j + LANES <= columns; j += LANES) {
        doubles sum = *(doubles *)(out + j);
        UNROLL for (int i = 0; i < rows; i++)
            sum += *(doubles *)(a + i * columns + j) * factors[i];
        *(doubles *)(out + j) = sum;
    }
    for (; j < columns; j++)
        UNROLL for (int i = 0; i < rows; i++) out[j] += a[i * columns + j] * factors[i];
}

INLINE void NAME(multiply_panel_strip)(double *out, const double *a, int rows,
                                       ptrdiff_t columns, const double *x)
{
    doubles sums[8] = {{0}};
    for (ptrdiff_t j = 0; j < columns; j++)
        UNROLL for (int i = 0; i < rows; i++)
            UNROLL for (int k = 0; k < PARTS; k++)
                sums[i * PARTS + k] += a[i * columns + j] * ((doubles *)x)[j * PARTS + k];
    UNROLL for (int i = 0; i < rows * PARTS; i++) ((doubles *)out)[i] = sums[i];
}

INLINE void NAME(add_panel_strip)(double *out, const double *a, int rows,
                                  ptrdiff_t columns, const double *x)
{
    doubles factors[8];
    UNROLL for (int i = 0; i < rows * PARTS; i++) factors[i] = ((doubles *)x)[i];
    for (ptrdiff_t j = 0; j < columns; j++)
        UNROLL for (int k = 0; k < PARTS; k++) {
            doubles sum = ((doubles *)out)[j * PARTS + k];
            UNROLL for (int i = 0; i < rows; i++)
                sum += a[i * columns + j] * factors[i * PARTS + k];
            ((doubles *)out)[j * PARTS + k] = sum;
        }
}

/* Defines a product that walks down A in strips, the tallest first. */
#define BY_STRIPS(name, strip, tall, out_step, x_step)                                \
    static TARGET void NAME(name)(double *out, const double *a, ptrdiff_t rows,       \
                                  ptrdiff_t columns, const double *x)                 \
    {                                                                                 \
        ptrdiff_t i = 0;                                                              \
        UNROLL for (int shift = 0; shift < 4; shift++)                                \
            for (; (tall >> shift) && i + (tall >> shift) <= rows; i += tall >> shift) \
                NAME(strip)(out + i * out_step, a + i * columns, tall >> shift,       \
                            columns, x + i * x_step);                                 \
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
#undef GROUP
#undef BY_STRIPS
