/* Compiles the file named by LOOPS once for each vector path, and fills the table
 * `loops_of_path`, so that one binary serves every processor.
 *
 * That file sees VECTOR_BYTES, the types `doubles`, `floats` and `ints` of that
 * size, and NAME(x), which gives x the suffix of the path. It defines NAME(loops).
 * Paths are numbered as in cpu.pyx. */
#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define INLINE static inline __attribute__((always_inline)) TARGET
#define UNUSED __attribute__((unused)) /* A module may want only the types. */
#define UNROLL _Pragma("GCC unroll 16")
#define doubles NAME(doubles)
#define floats NAME(floats)
#define ints NAME(ints)
#define VECTOR(type, name) \
    typedef type name __attribute__((vector_size(VECTOR_BYTES), aligned(4), may_alias));
#define VECTOR_TYPES VECTOR(double, doubles) VECTOR(float, floats) VECTOR(int32_t, ints)

#define NAME(x) x##_portable
#define TARGET
#define VECTOR_BYTES 16
VECTOR_TYPES
#include LOOPS
#undef NAME
#undef TARGET
#undef VECTOR_BYTES

#if defined(__x86_64__)
#include <immintrin.h>

#define NAME(x) x##_avx2
#define TARGET __attribute__((target("avx2,fma,bmi,popcnt")))
#define VECTOR_BYTES 32
VECTOR_TYPES
#include LOOPS
#undef NAME
#undef TARGET
#undef VECTOR_BYTES

#define NAME(x) x##_avx512
#define TARGET __attribute__((target("avx512f,avx512dq,avx512vl,avx2,fma,bmi,popcnt")))
#define VECTOR_BYTES 64
VECTOR_TYPES
#include LOOPS
#undef NAME
#undef TARGET
#undef VECTOR_BYTES

UNUSED static const Loops *loops_of_path[] = {&loops_portable, &loops_avx2,
                                              &loops_avx512};
#else
UNUSED static const Loops *loops_of_path[] = {&loops_portable};
#endif

#undef doubles
#undef floats
#undef ints
