"""The tiled engine: many rotations a round, on a sparse float32 matrix.

A round has two steps, and tiles are independent in both. `rotate` runs Jacobi
among the rows of each tile. `update` then rewrites each tile's rows, in place: it
needs the other tiles' rotations, but none of their entries, because both triangles
are stored. What is dropped on the way changes later pivots, never orthogonality.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from cython.parallel cimport prange, threadid
from libc.math cimport sqrt
from libc.stdint cimport int32_t, int64_t, uint8_t, uintptr_t
from libc.stdlib cimport calloc, free, malloc
from libc.string cimport memcpy, memset

from .cpu cimport path
from .focus cimport Focus, weigh
from .givens cimport tangent
from .tile cimport (CANDIDATES, TILE, Entry, Lanes, Loops, Member, Mixing, Survey, Turn,
                    loops_of_path)

import numpy as np

cdef extern from *:
    void prefetch "__builtin_prefetch"(const void *address) noexcept nogil

cdef enum:
    MOST_TURNS = 48  # Rotations of a tile in one round.
    WOVEN = 8  # Tiles whose rotations are interleaved, for the CPU to overlap them.
    TILES_A_BATCH = 4096  # Between two looks at Ctrl-C.

cdef struct Row:
    Entry *entries
    int32_t size, capacity

cdef struct Found:  # What the caller learns of a Turn.
    double sine, pivot
    int32_t priority

cdef struct Tile:  # Members that were rotated together, a group, are adjacent.
    Member members[TILE]
    Turn turns[MOST_TURNS]  # Sorted by group.
    Found found[MOST_TURNS]
    float inner[TILE * TILE]  # The rotated entries among the members.
    int32_t size, n_turns
    int64_t n_entries  # Of its rows, after the update.
    double energy  # Their squared norm.

cdef struct Place:  # Where a row is in this round, and its group.
    int32_t tile
    uint8_t first_lane, n_lanes, first_turn, n_turns

cdef struct Workspace:  # Of one thread. Between tiles, strips are 0 and strip_of -1.
    float *strips
    int32_t *strip_of
    Member *columns  # The column of each strip.
    Mixing *mixings
    int32_t *kept
    Py_ssize_t n_strips, n_mixings
    bint failed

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
    cdef int32_t[::1] seats  # TILE * tile + lane of each row, while rotating.
    cdef Row *rows
    cdef Place *places
    cdef Tile *tiles
    cdef Workspace **spaces
    cdef object buffers  # Owns the memory of places, tiles and workspaces.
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
        self.spaces = <Workspace **>self.allocate(n_threads * sizeof(Workspace *))
        for i in range(n_threads):
            self.spaces[i] = self.new_workspace()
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

    cdef Workspace *new_workspace(self) except NULL:
        cdef Py_ssize_t most = self.n + TILE
        cdef Workspace *space = <Workspace *>self.allocate(sizeof(Workspace))
        space.strips = <float *>self.allocate(most * TILE * sizeof(float))
        space.strip_of = <int32_t *>self.allocate(most * sizeof(int32_t))
        space.columns = <Member *>self.allocate(most * sizeof(Member))
        space.mixings = <Mixing *>self.allocate(most * sizeof(Mixing))
        space.kept = <int32_t *>self.allocate(most * sizeof(int32_t))
        memset(space.strip_of, 0xFF, most * sizeof(int32_t))
        return space

    def rotate(self, const int32_t[:, ::1] members, int32_t threshold):
        """Rotate within each row of `members` while a pivot's key reaches `threshold`.

        Return the pairs, sines, pivots and priorities. Rotations of equal or falling
        priority, in their order here, are a valid sequence wherever it is cut.
        """
        cdef Py_ssize_t t, lane
        self.n_tiles = members.shape[0]
        with nogil:
            for t in range(self.n_tiles):
                for lane in range(TILE):
                    if members[t, lane] >= 0:
                        self.seats[members[t, lane]] = t * TILE + lane
            for t in prange(self.n_tiles, num_threads=self.n_threads,
                            schedule="dynamic", chunksize=8):
                self.rotate_tile(t, &members[t, 0], threshold)
        return self.collect()

    cdef void rotate_tile(
        self, Py_ssize_t t, const int32_t *rows, int32_t threshold
    ) noexcept nogil:
        cdef Tile draft
        cdef Lanes lanes
        cdef int lane, p, q
        cdef int32_t key, priority = 0x7FFFFFFF
        cdef double pivot, slope, c
        memset(&lanes, 0, sizeof(lanes))
        draft.size = draft.n_turns = 0
        while draft.size < TILE and rows[draft.size] >= 0:
            draft.size += 1
        self.load_inner(t, rows, &draft, threshold)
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
            draft.turns[draft.n_turns] = Turn(<float>c, <float>(slope * c), p, q)
            draft.found[draft.n_turns] = Found(slope * c, pivot, priority)
            annihilate(draft.inner, draft.turns[draft.n_turns])
            draft.n_turns += 1
        self.settle(t, rows, &draft)

    cdef void load_inner(
        self, Py_ssize_t t, const int32_t *rows, Tile *draft, int32_t threshold
    ) noexcept nogil:
        cdef Py_ssize_t lane, i
        cdef size_t other
        cdef Row row
        memset(draft.inner, 0, sizeof(draft.inner))
        for lane in range(draft.size):
            prefetch(self.rows[rows[lane]].entries)
        for lane in range(draft.size):
            row = self.rows[rows[lane]]
            for i in range(row.size):
                other = self.seats[row.entries[i].column] - t * TILE
                if other < TILE:
                    draft.inner[lane * TILE + other] = row.entries[i].value
                    draft.inner[other * TILE + lane] = row.entries[i].value

    cdef inline void weigh_lane(
        self, Lanes *lanes, int lane, int32_t row
    ) noexcept nogil:
        lanes.diagonal[lane] = <float>self.diagonal[row]
        weigh(&self.focus, self.diagonal[row], &lanes.as_low[lane], &lanes.as_high[lane])

    cdef void settle(
        self, Py_ssize_t t, const int32_t *rows, const Tile *draft
    ) noexcept nogil:
        """Store a rotated tile, with its members and turns sorted by group."""
        cdef Tile *tile = &self.tiles[t]
        cdef uint8_t[TILE] group, moved, lanes_done, turns_done
        cdef Place[TILE] places
        cdef int lane, other, j, at, first_lane = 0, first_turn = 0
        cdef uint8_t kept, lost
        for lane in range(TILE):
            group[lane], places[lane] = lane, Place(t, 0, 0, 0, 0)
        for j in range(draft.n_turns):
            kept, lost = group[draft.turns[j].p], group[draft.turns[j].q]
            for lane in range(TILE):
                group[lane] = kept if group[lane] == lost else group[lane]
        for lane in range(TILE):
            places[group[lane]].n_lanes += 1
        for j in range(draft.n_turns):
            places[group[draft.turns[j].p]].n_turns += 1
        for j in range(TILE):
            places[j].first_lane = lanes_done[j] = first_lane
            places[j].first_turn = turns_done[j] = first_turn
            first_lane += places[j].n_lanes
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
            tile.members[moved[lane]].row = rows[lane]
            self.places[rows[lane]] = places[group[lane]]
        for j in range(draft.n_turns):
            at = turns_done[group[draft.turns[j].p]]
            turns_done[group[draft.turns[j].p]] += 1
            tile.turns[at], tile.found[at] = draft.turns[j], draft.found[j]
            tile.turns[at].p = moved[draft.turns[j].p]
            tile.turns[at].q = moved[draft.turns[j].q]

    cdef collect(self):
        cdef Py_ssize_t t, first = 0, stop, j, count = 0, longest
        cdef const Tile *tile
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
        while first < self.n_tiles:
            stop, longest = min(first + WOVEN, self.n_tiles), 0
            for t in range(first, stop):
                longest = max(longest, self.tiles[t].n_turns)
            for j in range(longest):
                for t in range(first, stop):
                    tile = &self.tiles[t]
                    if j < tile.n_turns:
                        pairs[count, 0] = tile.members[tile.turns[j].p].row
                        pairs[count, 1] = tile.members[tile.turns[j].q].row
                        sines[count] = tile.found[j].sine
                        pivots[count] = tile.found[j].pivot
                        priorities[count] = tile.found[j].priority
                        count += 1
            first = stop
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
            self.weigh_members(&self.tiles[t])
        while first < self.n_tiles:
            stop = min(first + TILES_A_BATCH, self.n_tiles)
            for t in prange(first, stop, nogil=True, num_threads=self.n_threads,
                            schedule="dynamic", chunksize=4):
                self.update_tile(&self.tiles[t], self.spaces[threadid()], limits)
            PyErr_CheckSignals()
            first = stop
        for t in range(self.n_threads):
            if self.spaces[t].failed:
                raise MemoryError("No memory is left for the working matrix.")
        for t in range(self.n_tiles):
            n_entries += self.tiles[t].n_entries
            energy += self.tiles[t].energy
        return n_entries, energy

    cdef void weigh_members(self, Tile *tile) noexcept nogil:
        cdef Member *member
        cdef int lane
        for lane in range(tile.size):
            member = &tile.members[lane]
            member.diagonal = <float>self.diagonal[member.row]
            weigh(
                &self.focus, self.diagonal[member.row], &member.as_low, &member.as_high
            )

    cdef void update_tile(
        self, Tile *tile, Workspace *space, Limits limits
    ) noexcept nogil:
        cdef Lanes lanes
        cdef int32_t[TILE] sizes
        cdef (Entry *)[TILE] cursors
        cdef Py_ssize_t lane, i, n_kept
        cdef double allowed = limits.spare
        memset(&lanes, 0, sizeof(lanes))
        for lane in range(tile.size):
            lanes.diagonal[lane] = tile.members[lane].diagonal
            lanes.as_low[lane] = tile.members[lane].as_low
            lanes.as_high[lane] = tile.members[lane].as_high
            allowed += limits.growth * self.rows[tile.members[lane].row].size
        self.expand(tile, space)
        while True:
            n_kept = self.loops.sift(
                space.strips, space.columns, space.n_strips, &lanes, limits.drop,
                space.kept, sizes,
            )
            tile.n_entries = 0
            for lane in range(tile.size):
                tile.n_entries += sizes[lane]
            if tile.n_entries <= allowed:
                break
            limits.drop *= 1.5
        self.rank(tile, space, &lanes, n_kept)
        for lane in range(tile.size):
            if not resize(&self.rows[tile.members[lane].row], sizes[lane]):
                space.failed = True
            cursors[lane] = self.rows[tile.members[lane].row].entries
        if not space.failed:
            self.loops.unload(space.strips, space.columns, space.kept, n_kept, cursors)
        for i in range(space.n_strips):
            space.strip_of[space.columns[i].row] = -1

    cdef void expand(self, const Tile *tile, Workspace *space) noexcept nogil:
        """Compute the tile's rotated rows, as a strip for each column they reach."""
        cdef float[TILE * TILE] factors  # Row i: how member i spreads over the lanes.
        cdef const int32_t *strip_of = space.strip_of
        cdef Py_ssize_t lane, i
        cdef Turn turn
        cdef Row row
        memset(factors, 0, sizeof(factors))
        for lane in range(TILE):
            factors[lane * TILE + lane] = 1
        for i in range(tile.n_turns - 1, -1, -1):
            turn = tile.turns[i]
            rotate_rows(&factors[turn.p * TILE], &factors[turn.q * TILE], turn.c, -turn.s)

        space.n_strips, space.n_mixings = tile.size, 0
        for lane in range(tile.size):
            space.columns[lane] = tile.members[lane]
            space.strip_of[tile.members[lane].row] = lane
            prefetch(self.rows[tile.members[lane].row].entries)
        for lane in range(tile.size):
            row = self.rows[tile.members[lane].row]
            for i in range(row.size):
                if strip_of[row.entries[i].column] < 0:
                    self.open_group(space, row.entries[i].column)
            self.loops.scatter(
                space.strips, strip_of, row.entries, row.size, &factors[lane * TILE]
            )
        self.loops.mix(space.strips, space.mixings, space.n_mixings)
        memcpy(space.strips, tile.inner, tile.size * TILE * sizeof(float))

    cdef inline void open_group(self, Workspace *space, int32_t column) noexcept nogil:
        """Give strips to a column and to those that it was rotated with."""
        cdef Place place = self.places[column]
        cdef const Tile *tile = &self.tiles[place.tile]
        cdef const Member *members = &tile.members[place.first_lane]
        cdef Py_ssize_t i, first = space.n_strips
        for i in range(place.n_lanes):
            space.columns[first + i] = members[i]
            space.strip_of[members[i].row] = first + i
        space.n_strips = first + place.n_lanes
        space.mixings[space.n_mixings] = Mixing(
            &tile.turns[place.first_turn], place.n_turns, first - place.first_lane
        )
        prefetch(&tile.turns[place.first_turn])
        space.n_mixings += place.n_turns > 0

    cdef void rank(
        self, Tile *tile, const Workspace *space, const Lanes *lanes, Py_ssize_t n_kept
    ) noexcept nogil:
        """Record the best pivots of the tile's rows."""
        cdef Survey survey
        cdef int32_t row, key, mask = TILE * TILE - 1
        cdef int lane, rank
        while mask < space.n_strips:
            mask = 2 * mask + 1
        self.loops.survey(
            space.strips, space.columns, space.kept, n_kept, lanes, self.focus.cut,
            mask, &survey,
        )
        tile.energy = 0
        for lane in range(tile.size):
            row = tile.members[lane].row
            self.largest_view[row] = survey.largest[lane]
            tile.energy += survey.energy[lane]
            for rank in range(CANDIDATES):
                key = survey.keys[rank][lane]
                self.keys_view[row, rank] = key & ~mask
                self.partners_view[row, rank] = space.columns[key & mask].row


cpdef Py_ssize_t most_tiles(Py_ssize_t n):
    """Return a bound on the tiles into which n rows are packed."""
    return 2 * n // TILE + TILE
