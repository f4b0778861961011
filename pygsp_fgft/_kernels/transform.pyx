"""Apply a chain of orthogonal stages to signals, a panel at a time.

A panel holds `width` signals, 1 or PANEL, as n rows in the chain's slot order. It
goes through every stage while it is in cache. The width depends on the shape of
the input alone, so results do not depend on the number of threads.
"""

cimport cython
from cpython.buffer cimport PyBUF_RECORDS_RO, PyBuffer_Release, PyObject_GetBuffer
from cython.parallel cimport prange, threadid
from libc.stdint cimport int32_t, uintptr_t
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy, memset

from .cpu cimport path
from .panel cimport PANEL, Loops, WidthLoops, loops_of_path

cdef extern from *:
    void prefetch "__builtin_prefetch"(const void *address) noexcept nogil

cdef enum:
    MOST_SINGLES = 2  # Up to this many signals go faster one by one than in a panel.
    ROWS_AHEAD = 16  # Rows of a wide array are too far apart for the CPU to prefetch.
    THREADED_WORK = 100000  # Multiplications below which waking a thread costs more.

cpdef enum Job:
    FORWARD
    INVERSE
    ANALYZE
    SYNTHESIZE

cdef struct Columns:  # A strided matrix of float32 or float64.
    char *data
    Py_ssize_t count
    Py_ssize_t row_stride
    Py_ssize_t column_stride
    bint single

cdef struct Call:
    const Loops *loops
    Job job
    Columns source
    Columns target
    const double *gains  # n x n_filters
    Py_ssize_t n_filters
    Py_ssize_t n_signals
    int width  # Of the panels of signals.
    int feature_width  # Of the panels of signals times filters.
    Py_ssize_t shares  # Tasks that divide the filters of one panel of signals.


cdef Columns columns_of(array) except *:
    """Describe an array. The caller keeps it alive."""
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_RECORDS_RO)
    cdef Columns columns = Columns(
        <char *>view.buf, view.shape[1], view.strides[0], view.strides[1],
        view.itemsize == 4,
    )
    PyBuffer_Release(&view)
    return columns


cdef inline int width_for(Py_ssize_t count) noexcept nogil:
    return 1 if count <= MOST_SINGLES else PANEL


cdef inline void copy_row(double *to, const double *row, int width) noexcept nogil:
    if width == 1:
        to[0] = row[0]
    else:
        memcpy(to, row, PANEL * sizeof(double))


cdef void load(
    double *panel, int width, const int32_t *slots, Py_ssize_t n,
    Columns source, Py_ssize_t first, Py_ssize_t count,
) noexcept nogil:
    """Put row i of `count` columns into row slots[i] of a panel, padded with 0."""
    cdef const char *row = source.data + first * source.column_stride
    cdef Py_ssize_t i, k, step = source.column_stride
    cdef bint packed = count == width and not source.single and (
        width == 1 or step == sizeof(double)
    )
    cdef double *to
    if count < width:
        memset(panel, 0, n * width * sizeof(double))
    for i in range(n):
        to = panel + <Py_ssize_t>slots[i] * width
        if width > 1:
            prefetch(row + ROWS_AHEAD * source.row_stride)
            prefetch(row + ROWS_AHEAD * source.row_stride + (count - 1) * step)
        if packed:
            copy_row(to, <const double *>row, width)
        elif source.single:
            for k in range(count):
                to[k] = (<const float *>(row + k * step))[0]
        else:
            for k in range(count):
                to[k] = (<const double *>(row + k * step))[0]
        row += source.row_stride


cdef void store(
    const double *panel, int width, const int32_t *slots, Py_ssize_t n,
    Columns target, Py_ssize_t first, Py_ssize_t count,
) noexcept nogil:
    """The reverse of `load`, into C-ordered columns."""
    cdef char *row = target.data + first * target.column_stride
    cdef const double *values
    cdef Py_ssize_t i, k
    for i in range(n):
        values = panel + <Py_ssize_t>slots[i] * width
        if width > 1:
            prefetch(row + ROWS_AHEAD * target.row_stride)
            prefetch(row + ROWS_AHEAD * target.row_stride + 63)
        if target.single:
            for k in range(count):
                (<float *>row)[k] = <float>values[k]
        elif count == width:
            copy_row(<double *>row, values, width)
        else:
            for k in range(count):
                (<double *>row)[k] = values[k]
        row += target.row_stride


@cython.final
@cython.auto_pickle(False)
cdef class Plan:
    """The arrays of a chain, ready to apply. `Chain` documents them."""

    cdef const int32_t[::1] vertex_slots, mode_slots
    cdef const int32_t[:, ::1] pairs, mirror_spans
    cdef const int32_t[::1] block_sizes, block_slots
    cdef const double[::1] sines, block_values, mirrors
    cdef const double[:, ::1] reflectors, coupling
    cdef Py_ssize_t n, scratch_rows, work

    def __init__(
        self, *, vertex_slots, mode_slots, pairs, sines, block_sizes, block_slots,
        block_values, mirror_spans, mirrors, reflectors, coupling,
    ):
        self.vertex_slots, self.mode_slots = vertex_slots, mode_slots
        self.pairs, self.sines = pairs, sines
        self.block_sizes, self.block_slots = block_sizes, block_slots
        self.block_values = block_values
        self.mirror_spans, self.mirrors = mirror_spans, mirrors
        self.reflectors, self.coupling = reflectors, coupling
        self.n = len(vertex_slots)
        self.scratch_rows = 2 * max(block_sizes.max(initial=1), len(reflectors))
        self.work = self.n + 4 * len(sines) + len(block_values) + 2 * reflectors.size

    def run(self, Job job, source, target, int n_threads, gains=None):
        """Fill the columns of `target` (OUT) from those of `source` (IN).

        The filtered side of ANALYZE and SYNTHESIZE has a column for each signal
        and filter, the filter running fastest.
        """
        cdef Call call
        cdef Columns table
        call.loops, call.job = loops_of_path[path()], job
        call.source, call.target = columns_of(source), columns_of(target)
        call.n_signals = min(call.source.count, call.target.count)
        call.gains, call.n_filters = NULL, 1
        if gains is not None:
            table = columns_of(gains)
            call.gains, call.n_filters = <const double *>table.data, table.count
        call.width = width_for(call.n_signals)
        call.feature_width = max(call.width, width_for(call.n_filters))

        cdef Py_ssize_t n_tasks = (call.n_signals + call.width - 1) // call.width
        if self.work * call.n_signals * call.n_filters < THREADED_WORK:
            n_threads = 1
        call.shares = 1
        if job == ANALYZE:
            call.shares = min(
                (n_threads + n_tasks - 1) // n_tasks,
                (min(call.width, call.n_signals) * call.n_filters - 1)
                // call.feature_width + 1,
            )
        n_tasks *= call.shares
        self.run_tasks(&call, n_tasks, min(n_threads, n_tasks))

    cdef run_tasks(self, const Call *call, Py_ssize_t n_tasks, int n_threads):
        cdef Py_ssize_t task, size = self.room(call.width)
        if call.n_filters > 1:
            size += self.room(call.feature_width)
        cdef void *memory = malloc(n_threads * size * sizeof(double) + 64)
        if memory == NULL:
            raise MemoryError("No memory is left for the panels of a transform.")
        cdef double *panels = <double *>((<uintptr_t>memory + 63) & ~(<uintptr_t>63))
        with nogil:
            if n_threads == 1:
                for task in range(n_tasks):
                    self.run_task(call, task, panels)
            else:
                for task in prange(n_tasks, num_threads=n_threads, schedule="static"):
                    self.run_task(call, task, panels + threadid() * size)
        free(memory)

    cdef inline Py_ssize_t room(self, int width) noexcept nogil:
        """The doubles in a panel and the scratch rows after it, in whole lines."""
        return ((self.n + self.scratch_rows) * width + 7) // 8 * 8

    cdef void run_task(
        self, const Call *call, Py_ssize_t task, double *panel
    ) noexcept nogil:
        cdef int width = call.width
        cdef Py_ssize_t first = task // call.shares * width
        cdef Py_ssize_t count = min(width, call.n_signals - first)
        cdef const int32_t *vertices = &self.vertex_slots[0]
        cdef const int32_t *modes = &self.mode_slots[0]

        if call.job == INVERSE:
            load(panel, width, modes, self.n, call.source, first, count)
        elif call.job == SYNTHESIZE and call.n_filters > 1:
            self.gather_features(call, panel, first, count)
        else:
            load(panel, width, vertices, self.n, call.source, first, count)
            self.forward(call.loops, panel, width)

        if call.job == FORWARD:
            store(panel, width, modes, self.n, call.target, first, count)
        elif call.job == ANALYZE and call.n_filters > 1:
            self.spread_features(call, panel, first, count, task % call.shares)
        else:
            if call.gains != NULL and call.n_filters == 1:
                self.scale(panel, width, call.gains)
            self.inverse(call.loops, panel, width)
            store(panel, width, vertices, self.n, call.target, first, count)

    cdef void scale(self, double *panel, int width, const double *gains) noexcept nogil:
        cdef Py_ssize_t i, k
        cdef double gain
        cdef double *row
        for i in range(self.n):
            row, gain = panel + <Py_ssize_t>self.mode_slots[i] * width, gains[i]
            if width == 1:
                row[0] *= gain
            else:
                for k in range(PANEL):
                    row[k] *= gain

    cdef void spread_features(
        self, const Call *call, double *coefficients, Py_ssize_t first,
        Py_ssize_t n_signals, Py_ssize_t share,
    ) noexcept nogil:
        """Invert a panel of coefficients times each filter, into the target."""
        cdef int width = call.feature_width
        cdef double *panel = coefficients + self.room(call.width)
        cdef Py_ssize_t total = n_signals * call.n_filters, start = share * width
        cdef Py_ssize_t count
        while start < total:
            count = min(width, total - start)
            self.weigh(call, coefficients, panel, start, count)
            self.inverse(call.loops, panel, width)
            store(
                panel, width, &self.vertex_slots[0], self.n, call.target,
                first * call.n_filters + start, count,
            )
            start += call.shares * width

    cdef void gather_features(
        self, const Call *call, double *coefficients, Py_ssize_t first,
        Py_ssize_t n_signals,
    ) noexcept nogil:
        """Sum the filtered coefficients of the source's features into a panel."""
        cdef int width = call.feature_width
        cdef double *panel = coefficients + self.room(call.width)
        cdef Py_ssize_t total = n_signals * call.n_filters, start = 0, count
        memset(coefficients, 0, self.n * call.width * sizeof(double))
        while start < total:
            count = min(width, total - start)
            load(
                panel, width, &self.vertex_slots[0], self.n, call.source,
                first * call.n_filters + start, count,
            )
            self.forward(call.loops, panel, width)
            self.weigh(call, coefficients, panel, start, count)
            start += width

    cdef void weigh(
        self, const Call *call, double *coefficients, double *features,
        Py_ssize_t start, Py_ssize_t count,
    ) noexcept nogil:
        """Move values through the gains, between signals and `count` features."""
        cdef Py_ssize_t[PANEL] signal, kernel
        cdef Py_ssize_t i, k, slot
        cdef const double *gains
        cdef double *narrow
        cdef double *wide
        for k in range(PANEL):  # Spare lanes repeat the last feature.
            signal[k] = (start + min(k, count - 1)) // call.n_filters
            kernel[k] = (start + min(k, count - 1)) % call.n_filters
        for i in range(self.n):
            slot, gains = self.mode_slots[i], call.gains + i * call.n_filters
            narrow = coefficients + slot * call.width
            wide = features + slot * call.feature_width
            if call.job == ANALYZE:
                for k in range(call.feature_width):
                    wide[k] = gains[kernel[k]] * narrow[signal[k]]
            else:
                for k in range(count):
                    narrow[signal[k]] += gains[kernel[k]] * wide[k]

    cdef void forward(self, const Loops *both, double *panel, int width) noexcept nogil:
        cdef const WidthLoops *loops = &both.single if width == 1 else &both.panel
        self.rotate(loops, panel, False)
        self.mix_blocks(loops, panel, width, False)
        self.mirror(loops, panel, width)
        self.reflect(loops, panel, width, False)

    cdef void inverse(self, const Loops *both, double *panel, int width) noexcept nogil:
        cdef const WidthLoops *loops = &both.single if width == 1 else &both.panel
        self.reflect(loops, panel, width, True)
        self.mirror(loops, panel, width)
        self.mix_blocks(loops, panel, width, True)
        self.rotate(loops, panel, True)

    cdef void rotate(
        self, const WidthLoops *loops, double *panel, bint undo
    ) noexcept nogil:
        cdef Py_ssize_t count = self.sines.shape[0]
        if count:
            loops.rotate(panel, &self.pairs[0, 0], &self.sines[0], count, undo)

    cdef void mix_blocks(
        self, const WidthLoops *loops, double *panel, int width, bint undo
    ) noexcept nogil:
        cdef double *before = panel + self.n * width
        cdef double *after = before + self.scratch_rows // 2 * width
        cdef Py_ssize_t block, i, size, slot, first = 0, at = 0
        for block in range(self.block_sizes.shape[0]):
            size = self.block_sizes[block]
            for i in range(size):
                slot = self.block_slots[first + i]
                copy_row(before + i * width, panel + slot * width, width)
            if undo:
                memset(after, 0, size * width * sizeof(double))
                loops.add_transposed(after, &self.block_values[at], size, size, before)
            else:
                loops.multiply(after, &self.block_values[at], size, size, before)
            for i in range(size):
                slot = self.block_slots[first + i]
                copy_row(panel + slot * width, after + i * width, width)
            first += size
            at += size * size

    cdef void mirror(
        self, const WidthLoops *loops, double *panel, int width
    ) noexcept nogil:
        cdef double[PANEL] overlap
        cdef Py_ssize_t span, k, start, size
        cdef const double *normal
        for span in range(self.mirror_spans.shape[0]):
            start = self.mirror_spans[span, 0]
            size = self.mirror_spans[span, 1] - start
            normal = &self.mirrors[start]
            loops.multiply(overlap, normal, 1, size, panel + start * width)
            for k in range(width):
                overlap[k] *= -2
            loops.add_transposed(panel + start * width, normal, 1, size, overlap)

    cdef void reflect(
        self, const WidthLoops *loops, double *panel, int width, bint undo
    ) noexcept nogil:
        """All reflectors at once: x += V' C V x, with C transposed to undo."""
        cdef Py_ssize_t k = self.reflectors.shape[0]
        cdef double *overlaps = panel + self.n * width
        cdef double *amounts = overlaps + k * width
        if k == 0:
            return
        loops.multiply(overlaps, &self.reflectors[0, 0], k, self.n, panel)
        if undo:
            memset(amounts, 0, k * width * sizeof(double))
            loops.add_transposed(amounts, &self.coupling[0, 0], k, k, overlaps)
        else:
            loops.multiply(amounts, &self.coupling[0, 0], k, k, overlaps)
        loops.add_transposed(panel, &self.reflectors[0, 0], k, self.n, amounts)
