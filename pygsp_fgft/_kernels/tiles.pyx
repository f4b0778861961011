"""The tiled engine: many rotations a round, on a sparse float32 matrix.

A round has two steps, and tiles are independent in both. `rotate` runs Jacobi
among the rows of each tile. `update` then rewrites each tile's rows, in place: it
needs the other tiles' rotations, but none of their entries, because both triangles
are stored. What is dropped on the way changes later pivots, never orthogonality.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from cython.parallel cimport prange, threadid
from libc.math cimport fabsf, sqrt
from libc.stdint cimport int32_t, int64_t, uint8_t, uintptr_t
from libc.stdlib cimport calloc, free, malloc
from libc.string cimport memcpy, memset

from .cpu cimport path
from .focus cimport Focus, weigh
from .givens cimport tangent
from .tile cimport (CANDIDATES, MOST_TURNS, TILE, Entry, Lanes, Loops, Member, Place,
                    Spread, Survey, Turn, loops_of_path)

import numpy as np

cdef extern from *:
    void prefetch "__builtin_prefetch"(const void *address) noexcept nogil

cdef enum:
    TILES_A_BATCH = 4096  # Between two looks at Ctrl-C.

cdef struct Row:
    Entry *entries
    int32_t size, capacity

cdef struct Found:  # What the caller learns of a Turn.
    double sine, pivot
    int32_t priority

cdef struct Tile:  # Its members and turns are apart, since other tiles read them.
    float inner[TILE * TILE]  # The rotated entries among the members.
    Found found[MOST_TURNS]
    int32_t size, n_turns
    int64_t n_entries  # Of its rows, after the update.
    double energy  # Their squared norm.

cdef struct Limits:
    float drop  # The size up to which entries are dropped.
    double growth, spare  # A tile keeps at most growth * its entries + spare.


cdef inline void rotate_rows(float *p, float *q, float c, float s) noexcept nogil:
    cdef int lane
    cdef float[TILE] a, b
    memcpy(a, p, sizeof(a))
    memcpy(b, q, sizeof(b))
    for lane in range(TILE):
        p[lane] = c * a[lane] + s * b[lane]
    for lane in range(TILE):
        q[lane] = c * b[lane] - s * a[lane]


cdef inline void annihilate(float *inner, Turn turn) noexcept nogil:
    cdef int lane, p = turn.p, q = turn.q
    rotate_rows(inner + p * TILE, inner + q * TILE, turn.c, turn.s)
    inner[p * TILE + p] = inner[p * TILE + q] = 0
    inner[q * TILE + p] = inner[q * TILE + q] = 0
    for lane in range(TILE):
        inner[lane * TILE + p] = inner[p * TILE + lane]
        inner[lane * TILE + q] = inner[q * TILE + lane]


cdef inline void fetch(const Row *row) noexcept nogil:
    cdef Py_ssize_t line
    for line in range(min(row.size // 8 + 1, 32)):
        prefetch(row.entries + 8 * line)


cdef inline bint resize(Row *row, int32_t size) noexcept nogil:
    """Make room for `size` entries, with at most twice that. The old ones are lost."""
    if size > row.capacity or row.capacity > 2 * size + 32:
        free(row.entries)
        row.capacity = size + size // 4 + 16
        row.entries = <Entry *>malloc(row.capacity * sizeof(Entry))
        if row.entries == NULL:
            row.size = row.capacity = 0
            return False
    row.size = size
    return True


@cython.final
@cython.auto_pickle(False)
cdef class TiledMatrix:
    """The working matrix. `diagonal` (IN, OUT) follows the rotations."""

    # For each row: its best pivots, and the size of its largest entry.
    cdef readonly object keys, partners, largest
    cdef int32_t[:, ::1] keys_view, partners_view
    cdef float[::1] largest_view
    cdef double[::1] diagonal
    cdef int32_t[::1] seats  # Of each row, before they are sorted by group.
    cdef Row *rows
    cdef Place *places
    cdef Tile *tiles
    cdef Member *members  # By seat.
    cdef Turn *turns  # MOST_TURNS a tile, sorted by group.
    cdef Spread **spreads  # One a thread.
    cdef object buffers  # Owns the memory of all of these but the rows.
    cdef bint failed
    cdef const Loops *loops
    cdef Focus focus
    cdef Py_ssize_t n, n_tiles
    cdef int n_threads

    def __init__(
        self, const int64_t[::1] starts, const int32_t[::1] columns,
        const double[::1] values, double[::1] diagonal, int n_threads,
    ):
        cdef Py_ssize_t row, i, n = diagonal.shape[0]
        self.n, self.diagonal, self.n_threads = n, diagonal, n_threads
        self.loops = loops_of_path[path()]
        self.keys_view = self.keys = np.zeros((n, CANDIDATES), np.int32)
        self.partners_view = self.partners = np.zeros((n, CANDIDATES), np.int32)
        self.largest_view = self.largest = np.zeros(n, np.float32)
        self.seats = np.empty(n, np.int32)
        self.buffers = []
        self.places = <Place *>self.allocate(n * sizeof(Place))
        self.tiles = <Tile *>self.allocate(most_tiles(n) * sizeof(Tile))
        self.members = <Member *>self.allocate(most_tiles(n) * TILE * sizeof(Member))
        self.turns = <Turn *>self.allocate(most_tiles(n) * MOST_TURNS * sizeof(Turn))
        self.spreads = <Spread **>self.allocate(n_threads * sizeof(Spread *))
        for i in range(n_threads):
            self.spreads[i] = self.new_spread()
        self.rows = <Row *>calloc(n, sizeof(Row))
        if self.rows == NULL:
            raise MemoryError("No memory is left for the working matrix.")
        for row in range(n):
            if not resize(&self.rows[row], starts[row + 1] - starts[row]):
                raise MemoryError("No memory is left for the working matrix.")
            for i in range(self.rows[row].size):
                self.rows[row].entries[i] = Entry(
                    columns[starts[row] + i], <float>values[starts[row] + i]
                )

    def __dealloc__(self):
        cdef Py_ssize_t row
        if self.rows != NULL:
            for row in range(self.n):
                free(self.rows[row].entries)
            free(self.rows)

    cdef void *allocate(self, Py_ssize_t nbytes) except NULL:
        """Return zeros on cache lines of their own, which live as long as self."""
        cdef uint8_t[::1] memory = np.zeros(nbytes + 128, np.uint8)
        self.buffers.append(memory.base)
        return <void *>((<uintptr_t>&memory[0] + 63) & ~(<uintptr_t>63))

    cdef Spread *new_spread(self) except NULL:
        cdef Py_ssize_t most = self.n + 2 * TILE, n_seats = most_tiles(self.n) * TILE
        cdef Spread *spread = <Spread *>self.allocate(sizeof(Spread))
        spread.strips = <float *>self.allocate(most * TILE * sizeof(float))
        spread.seats = <int32_t *>self.allocate(most * sizeof(int32_t))
        spread.first_strip = <int32_t *>self.allocate(n_seats * sizeof(int32_t))
        spread.groups = <Place *>self.allocate(most * sizeof(Place))
        spread.kept = <int32_t *>self.allocate(most * sizeof(int32_t))
        spread.members = self.members
        memset(spread.first_strip, 0xFF, n_seats * sizeof(int32_t))
        return spread

    def rotate(self, const int32_t[:, ::1] members, int32_t threshold):
        """Rotate within each row of `members` while a pivot's key reaches `threshold`.

        Return the pairs, sines, pivots and priorities. Rotations of equal or falling
        priority, in their order here, are a valid sequence wherever it is cut.
        """
        cdef Py_ssize_t t, lane, first, stop
        self.n_tiles = members.shape[0]
        with nogil:
            for t in range(self.n_tiles):
                for lane in range(TILE):
                    if members[t, lane] >= 0:
                        self.seats[members[t, lane]] = t * TILE + lane
        for first in range(0, self.n_tiles, TILES_A_BATCH):
            stop = min(first + TILES_A_BATCH, self.n_tiles)
            for t in prange(first, stop, nogil=True, num_threads=self.n_threads,
                            schedule="dynamic", chunksize=8):
                self.rotate_tile(t, &members[t, 0], threshold)
            PyErr_CheckSignals()
        return self.collect()

    cdef void rotate_tile(
        self, Py_ssize_t t, const int32_t *rows, int32_t threshold
    ) noexcept nogil:
        cdef Tile draft
        cdef Turn[MOST_TURNS] turns
        cdef Lanes lanes
        cdef int lane, p, q
        cdef int32_t key, priority = 0x7FFFFFFF
        cdef double pivot, slope, c
        memset(&lanes, 0, sizeof(lanes))
        draft.size = draft.n_turns = 0
        while draft.size < TILE and rows[draft.size] >= 0:
            draft.size += 1
        self.load_inner(t, rows, &draft)
        for lane in range(draft.size):
            self.weigh_lane(&lanes, lane, rows[lane])
        while draft.n_turns < MOST_TURNS:
            key = self.loops.best_pivot(draft.inner, &lanes, self.focus.cut)
            if key < threshold:
                break
            p, q = key // TILE % TILE, key % TILE
            pivot = draft.inner[p * TILE + q]
            slope = tangent(self.diagonal[rows[p]], self.diagonal[rows[q]], pivot)
            c = 1 / sqrt(1 + slope * slope)
            self.diagonal[rows[p]] += slope * pivot
            self.diagonal[rows[q]] -= slope * pivot
            self.weigh_lane(&lanes, p, rows[p])
            self.weigh_lane(&lanes, q, rows[q])
            priority = min(priority, key)
            turns[draft.n_turns] = Turn(<float>c, <float>(slope * c), p, q)
            draft.found[draft.n_turns] = Found(slope * c, pivot, priority)
            annihilate(draft.inner, turns[draft.n_turns])
            draft.n_turns += 1
        self.settle(t, rows, &draft, turns)

    cdef void load_inner(
        self, Py_ssize_t t, const int32_t *rows, Tile *draft
    ) noexcept nogil:
        cdef float[TILE][2 * TILE] wide  # Entries of other tiles land in column TILE.
        cdef const int32_t *seats = &self.seats[0]
        cdef Py_ssize_t lane, i
        cdef size_t other
        cdef Row row
        memset(wide, 0, sizeof(wide))
        for lane in range(draft.size):
            fetch(&self.rows[rows[lane]])
        for lane in range(draft.size):
            row = self.rows[rows[lane]]
            for i in range(row.size):
                other = seats[row.entries[i].column] - t * TILE
                wide[lane][min(other, <size_t>TILE)] = row.entries[i].value
        # Rounding can drop an entry from one triangle only. Keep the larger.
        for lane in range(TILE):
            for i in range(TILE):
                draft.inner[lane * TILE + i] = (
                    wide[lane][i] if fabsf(wide[lane][i]) > fabsf(wide[i][lane])
                    else wide[i][lane]
                )

    cdef inline void weigh_lane(
        self, Lanes *lanes, int lane, int32_t row
    ) noexcept nogil:
        lanes.diagonal[lane] = <float>self.diagonal[row]
        weigh(
            &self.focus, self.diagonal[row], &lanes.as_low[lane], &lanes.as_high[lane]
        )

    cdef void settle(
        self, Py_ssize_t t, const int32_t *rows, const Tile *draft, const Turn *turns
    ) noexcept nogil:
        """Store a rotated tile, with its members and turns sorted by group."""
        cdef Tile *tile = &self.tiles[t]
        cdef uint8_t[TILE] group, moved, lanes_done, turns_done
        cdef Turn *stored = self.turns + t * MOST_TURNS
        cdef Place[TILE] places
        cdef Place place
        cdef int lane, other, j, at, first_lane = 0, first_turn = 0
        cdef uint8_t kept, lost
        for lane in range(TILE):
            group[lane], places[lane] = lane, Place(0, 0, 0, 0, 0)
        for j in range(draft.n_turns):
            kept, lost = group[turns[j].p], group[turns[j].q]
            for lane in range(TILE):
                group[lane] = kept if group[lane] == lost else group[lane]
        for lane in range(TILE):
            places[group[lane]].size += 1
        for j in range(draft.n_turns):
            places[group[turns[j].p]].n_turns += 1
        for j in range(TILE):
            places[j].group, lanes_done[j] = t * TILE + first_lane, first_lane
            places[j].first_turn = turns_done[j] = first_turn
            first_lane += places[j].size
            first_turn += places[j].n_turns
        for lane in range(TILE):
            moved[lane] = lanes_done[group[lane]]
            lanes_done[group[lane]] += 1

        tile.size, tile.n_turns = draft.size, draft.n_turns
        for lane in range(TILE):
            for other in range(TILE):
                tile.inner[moved[lane] * TILE + moved[other]] = (
                    draft.inner[lane * TILE + other]
                )
        for lane in range(draft.size):
            self.members[t * TILE + moved[lane]].row = rows[lane]
            place = places[group[lane]]
            place.offset = moved[lane] - place.group % TILE
            self.places[rows[lane]] = place
        for j in range(draft.n_turns):
            at = turns_done[group[turns[j].p]]
            turns_done[group[turns[j].p]] += 1
            tile.found[at] = draft.found[j]
            stored[at] = Turn(
                turns[j].c, turns[j].s, moved[turns[j].p], moved[turns[j].q]
            )

    cdef collect(self):
        cdef Py_ssize_t t, j, count = 0
        cdef const Tile *tile
        cdef Turn turn
        for t in range(self.n_tiles):
            count += self.tiles[t].n_turns
        arrays = (
            np.empty((count, 2), np.int32), np.empty(count), np.empty(count),
            np.empty(count, np.int32),
        )
        cdef int32_t[:, ::1] pairs = arrays[0]
        cdef double[::1] sines = arrays[1], pivots = arrays[2]
        cdef int32_t[::1] priorities = arrays[3]
        count = 0
        for t in range(self.n_tiles):
            tile = &self.tiles[t]
            for j in range(tile.n_turns):
                turn = self.turns[t * MOST_TURNS + j]
                pairs[count, 0] = self.members[t * TILE + turn.p].row
                pairs[count, 1] = self.members[t * TILE + turn.q].row
                sines[count], pivots[count] = tile.found[j].sine, tile.found[j].pivot
                priorities[count] = tile.found[j].priority
                count += 1
        return arrays

    def update(self, Focus focus, float drop, double growth, double spare):
        """Apply the last rotations to all entries, and rank them under `focus`.

        Return the count and the squared norm of the entries kept.
        """
        cdef Limits limits = Limits(drop, growth, spare / self.n_tiles)
        cdef Py_ssize_t t, first = 0, stop
        cdef int64_t n_entries = 0
        cdef double energy = 0
        self.focus = focus
        for t in prange(self.n_tiles, nogil=True, num_threads=self.n_threads):
            self.weigh_members(t)
        while first < self.n_tiles:
            stop = min(first + TILES_A_BATCH, self.n_tiles)
            for t in prange(first, stop, nogil=True, num_threads=self.n_threads,
                            schedule="dynamic", chunksize=4):
                self.update_tile(t, self.spreads[threadid()], limits)
            PyErr_CheckSignals()
            first = stop
        if self.failed:
            raise MemoryError("No memory is left for the working matrix.")
        for t in range(self.n_tiles):
            n_entries += self.tiles[t].n_entries
            energy += self.tiles[t].energy
        return n_entries, energy

    cdef void weigh_members(self, Py_ssize_t t) noexcept nogil:
        cdef Member *member
        cdef int lane
        for lane in range(self.tiles[t].size):
            member = &self.members[t * TILE + lane]
            member.diagonal = <float>self.diagonal[member.row]
            weigh(
                &self.focus, self.diagonal[member.row], &member.as_low, &member.as_high
            )

    cdef void update_tile(
        self, Py_ssize_t t, Spread *spread, Limits limits
    ) noexcept nogil:
        cdef Tile *tile = &self.tiles[t]
        cdef const Member *members = &self.members[t * TILE]
        cdef Lanes lanes
        cdef int32_t[TILE] sizes
        cdef (Entry *)[TILE] cursors
        cdef Py_ssize_t lane
        cdef double allowed = limits.spare
        memset(&lanes, 0, sizeof(lanes))
        for lane in range(tile.size):
            lanes.diagonal[lane] = members[lane].diagonal
            lanes.as_low[lane] = members[lane].as_low
            lanes.as_high[lane] = members[lane].as_high
            allowed += limits.growth * self.rows[members[lane].row].size
            fetch(&self.rows[members[lane].row])
        self.spread_rows(t, spread)
        while True:
            self.loops.sift(spread, &lanes, limits.drop, sizes)
            tile.n_entries = 0
            for lane in range(tile.size):
                tile.n_entries += sizes[lane]
            if tile.n_entries <= allowed:
                break
            limits.drop = max(1.5 * limits.drop, 1e-6)
        self.rank(t, spread, &lanes)
        for lane in range(tile.size):
            if not resize(&self.rows[members[lane].row], sizes[lane]):
                self.failed = True
            cursors[lane] = self.rows[members[lane].row].entries
        if not self.failed:
            self.loops.unload(spread, cursors)

    cdef void spread_rows(self, Py_ssize_t t, Spread *spread) noexcept nogil:
        """Compute the tile's rotated rows, as a strip for each column they reach."""
        cdef float[TILE * TILE] factors  # Row i: how member i spreads over the lanes.
        cdef const Tile *tile = &self.tiles[t]
        cdef const Member *members = &self.members[t * TILE]
        cdef Entry[TILE] own
        cdef Py_ssize_t lane, i
        cdef Turn turn
        cdef Row row
        memset(factors, 0, sizeof(factors))
        for lane in range(TILE):
            factors[lane * TILE + lane] = 1
        for i in range(tile.n_turns - 1, -1, -1):
            turn = self.turns[t * MOST_TURNS + i]
            rotate_rows(
                &factors[turn.p * TILE], &factors[turn.q * TILE], turn.c, -turn.s
            )
        # The tile's own columns take the first strips, where `inner` replaces them.
        for lane in range(tile.size):
            own[lane] = Entry(members[lane].row, 0)
        spread.n_strips = spread.n_groups = 0
        self.loops.scatter(spread, self.places, own, tile.size, factors)
        for lane in range(tile.size):
            row = self.rows[members[lane].row]
            self.loops.scatter(
                spread, self.places, row.entries, row.size, &factors[lane * TILE]
            )
        self.loops.mix(spread, self.turns)
        memcpy(spread.strips, tile.inner, tile.size * TILE * sizeof(float))

    cdef void rank(
        self, Py_ssize_t t, const Spread *spread, const Lanes *lanes
    ) noexcept nogil:
        """Record the best pivots of the tile's rows."""
        cdef Survey survey
        cdef int32_t row, key, seat, mask = TILE * TILE - 1
        cdef int lane, rank
        while mask < spread.n_strips:
            mask = 2 * mask + 1
        self.loops.survey(spread, lanes, self.focus.cut, mask, &survey)
        self.tiles[t].energy = 0
        for lane in range(self.tiles[t].size):
            row = self.members[t * TILE + lane].row
            self.largest_view[row] = survey.largest[lane]
            self.tiles[t].energy += survey.energy[lane]
            for rank in range(CANDIDATES):
                key = survey.keys[rank][lane]
                seat = spread.seats[key & mask]
                self.keys_view[row, rank] = key & ~mask
                self.partners_view[row, rank] = self.members[seat].row


cpdef Py_ssize_t most_tiles(Py_ssize_t n):
    """Return a bound on the tiles into which n rows are packed."""
    return 2 * n // TILE + TILE
