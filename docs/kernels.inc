Signals go through a basis in *panels* of 1 to 64. A panel has a *row* for each vertex,
with that vertex's value in each signal. A rotation mixes two rows. Each size of panel
has its own loop, or *kernel*.

The limits below are for a core that starts two vector multiply-adds and one vector
store in a cycle, as AMD's Zen 3 does, and whose data are all in its first-level cache.
Let *v* be the number of vectors in a row. With AVX2, a vector holds 4 values in float64
or 8 in float32.

Arithmetic
    A rotation runs as three steps, each of which adds a multiple of one row to the
    other. That is 3\ *v* multiply-adds, or 1.5\ *v* cycles.

Stores
    Rotations that follow one another on the same row form a *star*, and that row stays
    in registers throughout. A star of *k* rotations therefore loads and stores *k* + 1
    rows, not 2\ *k*. If *r* is the mean number of rows a rotation, the stores take
    *r v* cycles.

The limit for a rotation is the larger of the two. For one signal, four stars share a
vector, but their values lie apart and each needs its own store, so the limit is *r*
cycles. An *entry* of the dense block takes *v* multiply-adds, so its limit is *v* / 2
cycles.

Measured cycles exceed these limits mainly because a panel of thousands of rows is
larger than the first-level cache, so most rows must be fetched into it and written back.
The widest panels, of 32 signals in float64 or 64 in float32, take their stars in an
order that finds more rows still there. With one signal, each entry of the block is used
once, and the time goes to reading it.
