"""The matrix of a basis, as an array that is computed only where it is used."""

from __future__ import annotations

import operator
import sys
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NoReturn, Protocol
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse

from .._input.arrays import Array
from .._input.signals import as_signals
from .._runtime.machine import fits_in_memory, require_memory
from . import indexing, left_operands, notices
from .lines import RecentLines

# Columns are computed this many bytes at a time: few calls, in little memory.
_PANEL_BYTES = 16 * 2**20
_MIN_PANEL_COLUMNS = 16
_LAZY_WAYS = (
    "Products (U @ c, U.T @ x), a few columns or rows (U[:, :k]), gft and igft need "
    "no dense matrix."
)
# NumPy functions that read only the shape and the type.
_DESCRIBING = (
    np.common_type,
    np.iscomplexobj,
    np.isrealobj,
    np.ndim,
    np.result_type,
    np.shape,
    np.size,
)
# These would write into a dense copy, and the change would be silently lost.
_WRITING_FUNCTIONS = (
    np.copyto,
    np.fill_diagonal,
    np.place,
    np.put,
    np.put_along_axis,
    np.putmask,
)
_WRITING_METHODS = ("fill", "itemset", "partition", "put", "resize", "setfield", "sort")
# Tested by exact type, which is quick, and leaves out bool: that indexes as a mask.
_INTEGERS = frozenset(
    [int, *(np.dtype(code).type for code in np.typecodes["AllInteger"])]
)


class Basis(Protocol):
    """What a lazy matrix needs of its basis."""

    @property
    def e(self) -> Array: ...

    @property
    def n_exact(self) -> int: ...

    def forward(self, x: Any) -> Array: ...

    def inverse(self, c: Any) -> Array: ...


# Kept by basis, since each ``U.T`` and each ``basis.U`` is a new matrix.
_recent_lines: WeakKeyDictionary[Basis, RecentLines] = WeakKeyDictionary()


def _refuse_writing(*args: Any, **kwargs: Any) -> NoReturn:
    raise ValueError(
        "The matrix of an approximate basis is read-only. Write into a dense copy, "
        "U.copy(), or into the columns that you need, U[:, :k]."
    )


def _on_dense(operation: Callable[..., Any], reflected: bool = False) -> Any:
    """Return an operator method that acts as that of the dense matrix does."""

    def method(self: LazyMatrix, *others: Any) -> Any:
        operands = _densified((*others, self) if reflected else (self, *others))
        return operation(*operands)

    return method


def _in_place(operation: Callable[..., Any]) -> Any:
    """Return an operator such as ``*=``, which can only give a new array."""

    def method(self: LazyMatrix, other: Any) -> Any:
        result = operation(self, other)
        notices.lost_write()
        return result

    return method


class LazyMatrix:
    """The n x n matrix of an ApproxBasis, or its transpose: a read-only array-like.

    If the basis is complex, the matrix may also be the conjugate of either.

    Indexing and matrix products run through the fast transform. All else builds
    the dense matrix, anew each time, or raises MemoryError if that cannot fit.
    """

    __slots__ = (
        "_basis",
        "_transposed",
        "_conjugated",
        "_complex",
        "_lines",
        "__weakref__",
    )

    ndim = 2

    def __init__(
        self,
        basis: Basis,
        transposed: bool = False,
        conjugated: bool = False,
        *,
        is_complex: bool = False,
    ) -> None:
        self._basis = basis
        self._transposed, self._conjugated = transposed, conjugated
        self._complex = is_complex
        self._lines = _recent_lines.get(basis) or _recent_lines.setdefault(
            basis, RecentLines(len(basis.e))
        )
        left_operands.make_pandas_defer(LazyMatrix)

    def __len__(self) -> int:
        return len(self._basis.e)

    @property
    def dtype(self) -> np.dtype[Any]:
        return np.dtype(np.complex128 if self._complex else np.float64)

    @property
    def itemsize(self) -> int:
        return 16 if self._complex else 8

    @property
    def shape(self) -> tuple[int, int]:
        return len(self), len(self)

    @property
    def size(self) -> int:
        return len(self) ** 2

    @property
    def nbytes(self) -> int:
        """The size of the dense matrix. The basis tells what is really held."""
        return self.size * self.itemsize

    def __repr__(self) -> str:
        which = "U" + ".conj()" * self._conjugated + ".T" * self._transposed
        return f"<lazy {len(self)} x {len(self)} matrix {which} of {self._basis!r}>"

    def __reduce__(self) -> tuple[Any, ...]:
        # Pickles name no private class.
        if self._conjugated:
            return np.conjugate, (self.conj(),)
        return getattr, ((self.T, "T") if self._transposed else (self._basis, "U"))

    # Views, which stay lazy.

    @property
    def T(self) -> LazyMatrix:
        return self._view(not self._transposed, self._conjugated)

    mT = T

    def transpose(self, *axes: Any) -> LazyMatrix:
        swapped = np.empty((0, 1)).transpose(*axes).shape == (1, 0)
        return self.T if swapped else self

    def conj(self) -> LazyMatrix:
        if not self._complex:
            return self
        return self._view(self._transposed, not self._conjugated)

    conjugate = conj

    @property
    def real(self) -> LazyMatrix | Array:
        return self._read_only("real") if self._complex else self

    def _view(self, transposed: bool, conjugated: bool) -> LazyMatrix:
        return LazyMatrix(self._basis, transposed, conjugated, is_complex=self._complex)

    # Entries.

    def __getitem__(self, key: Any) -> Any:
        if self._conjugated:
            return np.conjugate(self.conj()[key])
        if type(key) is tuple and len(key) == 2:
            i, k = key
        else:
            i, k = key, slice(None)
        if self._transposed:
            i, k = k, i
        # From here on, i and k index U itself. Loops come this way for each entry.
        if type(i) in _INTEGERS:
            if type(k) in _INTEGERS:
                lines = self._lines
                if (line := lines.columns.get(k)) is not None:
                    return line[i]
                if (line := lines.rows.get(i)) is not None:
                    return line[k]
                return self._missing_entry(i, k)
            if type(k) is slice and k == slice(None):
                return self._lines.row(i, self._row).copy()
        elif type(k) in _INTEGERS and type(i) is slice and i == slice(None):
            column = self._lines.column(k, self._basis.inverse)
            self._note_modes([int(k) % len(column)])
            return column.copy()
        return indexing.take(self, key)

    __setitem__ = _refuse_writing

    def __iter__(self) -> Iterator[Array]:
        for _, panel in column_panels(self.T, np.arange(len(self))):
            yield from np.ascontiguousarray(panel.T)

    def _row(self, unit: Array) -> Array:
        """Return the row of U itself that a unit vector picks."""
        return self._basis.forward(unit).conj()

    def _missing_entry(self, i: int, k: int) -> np.float64:
        entry = self._lines.missing_entry(i, k, self._row, self._basis.inverse)
        self._note_modes([int(k) % len(self)])
        return entry

    def _note_modes(self, modes: Sequence[int] | Array) -> None:
        """Warn of approximate ones among a few distinct modes.

        Code that takes most of the matrix uses it as a basis, which it is.
        """
        if 0 < len(modes) <= len(self) // 2 and max(modes) >= self._basis.n_exact:
            notices.approximate_column(self._basis, max(modes))

    def _block(self, rows: Array, columns: Array) -> Array:
        """Return the entries where `rows` and `columns` cross."""
        require_memory(
            self.itemsize * len(rows) * len(columns),
            _dense_array(len(rows), len(columns)),
            _LAZY_WAYS,
        )
        self._note_modes(rows if self._transposed else columns)
        out = np.empty((len(rows), len(columns)), self.dtype)
        # Either a row or a column costs one transform, so compute the fewer.
        if len(rows) < len(columns):
            for span, panel in column_panels(self.T, rows):
                out[span] = panel[columns].T
        else:
            for span, panel in column_panels(self, columns):
                out[:, span] = panel[rows]
        return out

    def _points(self, rows: Array, columns: Array) -> Array:
        """Return the entry at each pair of a row and a column."""
        distinct, slots = np.unique(columns, return_inverse=True)
        if len(np.unique(rows)) < len(distinct):
            return self.T._points(columns, rows)
        self._note_modes(np.unique(rows) if self._transposed else distinct)
        out = np.empty(len(rows), self.dtype)
        for span, panel in column_panels(self, distinct):
            here = np.flatnonzero((span.start <= slots) & (slots < span.stop))
            out[here] = panel[rows[here], slots[here] - span.start]
        return out

    # Products.

    def __matmul__(self, other: Any) -> Any:
        x = _operand(other)
        if x.ndim == 0 and x.dtype == object:
            return NotImplemented
        axis = max(x.ndim - 2, 0)
        product = self._contract(x, axis)
        pandas = sys.modules.get("pandas")
        if pandas and isinstance(other, pandas.DataFrame):
            return type(other)(product, columns=other.columns)
        return _like(other, np.moveaxis(product, 0, axis) if axis else product)

    def __rmatmul__(self, other: Any) -> Any:
        x = _operand(other)
        if x.ndim == 0 and x.dtype == object:
            return NotImplemented
        return _like(other, np.moveaxis(self.T._contract(x, x.ndim - 1), 0, -1))

    def dot(self, other: Any, out: Array | None = None) -> Any:
        return np.dot(self, other) if out is None else np.dot(self, other, out)

    def matvec(self, x: Any) -> Any:
        """Return ``U @ x``. SciPy's ``aslinearoperator`` looks for this name."""
        return self @ x

    def rmatvec(self, x: Any) -> Any:
        """Return ``U.conj().T @ x``."""
        return self.conj().T @ x

    matmat, rmatmat = matvec, rmatvec

    def _apply(self, x: Any) -> Any:
        transform = self._basis.forward if self._transposed else self._basis.inverse
        # The two transforms are U and its conjugate transpose.
        if self._complex and self._transposed != self._conjugated:
            return transform(x.conj()).conj()
        return transform(x)

    def _contract(self, x: Any, axis: int) -> Any:
        """Sum our columns against an axis of `x`. Our rows come first."""
        if x.ndim == 0 or x.shape[axis] != len(self):
            raise ValueError(
                f"A matrix of shape {self.shape} cannot be multiplied with an array "
                f"of shape {x.shape}."
            )
        if isinstance(x, np.ndarray):
            require_memory(
                x.size * max(x.itemsize, self.itemsize),
                f"The product of the basis with an array of shape {x.shape}",
                _LAZY_WAYS,
            )
        if x.dtype in (np.float32, np.complex64):  # As a float64 array would.
            x = x.astype(np.result_type(x.dtype, self.dtype))
        return self._apply(np.moveaxis(x, axis, 0) if axis else x)

    # NumPy's protocols: lazy where that is possible, and dense elsewhere.

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        if copy is False:
            raise ValueError("The matrix is not stored, so an array of it is a copy.")
        stand_in = left_operands.decline_for_scipy(sys._getframe(1))
        if stand_in is not None:
            return stand_in
        everything = np.arange(len(self))
        return np.asarray(self._block(everything, everything), dtype)

    def __array_ufunc__(
        self, ufunc: np.ufunc, method: str, *inputs: Any, **kwargs: Any
    ) -> Any:
        written = inputs[:1] if method == "at" else kwargs.get("out", ())
        if any(isinstance(target, LazyMatrix) for target in written):
            _refuse_writing()
        if method == "__call__" and not kwargs:
            if ufunc is np.conjugate:
                return self.conj()
            if ufunc is np.matmul:
                left, right = inputs
                return self @ right if left is self else self.__rmatmul__(left)
        return getattr(ufunc, method)(*_densified(inputs), **_densified(kwargs))

    def __array_function__(
        self, function: Callable[..., Any], types: Any, args: Any, kwargs: Any
    ) -> Any:
        first = args[0] if args else None
        if isinstance(kwargs.get("out"), LazyMatrix) or (
            function in _WRITING_FUNCTIONS and isinstance(first, LazyMatrix)
        ):
            _refuse_writing()
        if function in _DESCRIBING:
            outline = np.broadcast_to(self.dtype.type(0), self.shape)
            return function(
                *_replaced(args, lambda _: outline),
                **_replaced(kwargs, lambda _: outline),
            )
        if args and function in _LAZY_FUNCTIONS:
            result = _LAZY_FUNCTIONS[function](*args, **kwargs)
            if result is not NotImplemented:
                return result
        return function(*_densified(args), **_densified(kwargs))

    def __getattr__(self, name: str) -> Any:
        """Offer the other methods of arrays. Only a call builds the matrix."""
        if name in _WRITING_METHODS:
            return _refuse_writing
        if name in ("flat", "imag"):
            return self._read_only(name)
        if name.startswith("_") or not callable(getattr(np.ndarray, name, None)):
            raise AttributeError(
                f"The lazy matrix of an approximate basis has no attribute {name!r}. "
                "numpy.asarray(U) gives an ordinary array."
            )
        return lambda *args, **kwargs: getattr(_densified(self), name)(*args, **kwargs)

    def _read_only(self, name: str) -> Any:
        """Return a view of the dense matrix, into which a write would be lost."""
        dense = self.toarray()
        dense.flags.writeable = False
        return getattr(dense, name)

    def toarray(self) -> Array:
        """Return the dense matrix."""
        return self.__array__()

    def copy(self, order: Any = "C") -> Array:
        """Return the dense matrix, which may be written to."""
        return self.T.toarray().T if order in ("F", "f") else self.toarray()

    def __bool__(self) -> bool:
        return bool(np.broadcast_to(True, self.shape))

    def __rmul__(self, other: Any) -> Any:
        # A sparse operand comes here only where its ``*`` is the matrix product.
        if sparse.issparse(other):
            return self.__rmatmul__(other)
        return operator.mul(*_densified((other, self)))

    __add__, __radd__ = _on_dense(operator.add), _on_dense(operator.add, True)
    __sub__, __rsub__ = _on_dense(operator.sub), _on_dense(operator.sub, True)
    __mul__ = _on_dense(operator.mul)
    __mod__, __rmod__ = _on_dense(operator.mod), _on_dense(operator.mod, True)
    __pow__, __rpow__ = _on_dense(operator.pow), _on_dense(operator.pow, True)
    __truediv__ = _on_dense(operator.truediv)
    __rtruediv__ = _on_dense(operator.truediv, True)
    __floordiv__ = _on_dense(operator.floordiv)
    __rfloordiv__ = _on_dense(operator.floordiv, True)
    __neg__, __pos__ = _on_dense(operator.neg), _on_dense(operator.pos)
    __abs__, __contains__ = _on_dense(operator.abs), _on_dense(operator.contains)
    __eq__, __ne__ = _on_dense(operator.eq), _on_dense(operator.ne)
    __lt__, __le__ = _on_dense(operator.lt), _on_dense(operator.le)
    __gt__, __ge__ = _on_dense(operator.gt), _on_dense(operator.ge)
    __iadd__, __isub__ = _in_place(operator.add), _in_place(operator.sub)
    __imul__, __imatmul__ = _in_place(operator.mul), _in_place(operator.matmul)
    __imod__, __ipow__ = _in_place(operator.mod), _in_place(operator.pow)
    __itruediv__ = _in_place(operator.truediv)
    __ifloordiv__ = _in_place(operator.floordiv)


def basis_behind(matrix: Any) -> Any:
    """Return the basis whose ``U`` this is, or None for any other object."""
    if type(matrix) is LazyMatrix and not (matrix._transposed or matrix._conjugated):
        return matrix._basis
    return None


def column_panels(matrix: LazyMatrix, columns: Array) -> Iterator[tuple[slice, Array]]:
    """Yield a few columns at a time, each lot with its place in `columns`."""
    n = len(matrix)
    width = max(_MIN_PANEL_COLUMNS, _PANEL_BYTES // (matrix.itemsize * n))
    for start in range(0, len(columns), width):
        chosen = columns[start : start + width]
        units = np.zeros((n, len(chosen)))
        units[chosen, np.arange(len(chosen))] = 1
        yield slice(start, start + len(chosen)), matrix._apply(units)


def _replaced(value: Any, replace: Callable[[LazyMatrix], Array]) -> Any:
    """Return arguments with each lazy matrix in them, however nested, replaced."""
    if isinstance(value, LazyMatrix):
        return replace(value)
    if isinstance(value, dict):
        return {name: _replaced(item, replace) for name, item in value.items()}
    if isinstance(value, Sequence) and not isinstance(value, str | bytes | range):
        items = [_replaced(item, replace) for item in value]
        return tuple(items) if isinstance(value, tuple) else items
    return value


def _densified(value: Any) -> Any:
    def dense(matrix: LazyMatrix) -> Array:
        n = len(matrix)
        what = f"The dense {n} x {n} matrix of the basis, with a result of its size,"
        if not fits_in_memory(2 * matrix.nbytes):
            # Where the matrix alone is too large, say how large that is.
            require_memory(matrix.nbytes, _dense_array(n, n), _LAZY_WAYS)
            require_memory(2 * matrix.nbytes, what, _LAZY_WAYS)
        return matrix.toarray()

    return _replaced(value, dense)


def _dense_array(n_rows: int, n_columns: int) -> str:
    return f"A dense {n_rows} x {n_columns} array of the basis"


def _operand(value: Any) -> Any:
    """Return the other factor of a product as a NumPy or Dask array."""
    if sparse.issparse(value):
        require_memory(
            2 * 8 * np.prod(value.shape, dtype=float),
            f"The product of the basis with a sparse matrix of shape {value.shape}",
            _LAZY_WAYS,
        )
        return value.toarray()
    if isinstance(value, np.ma.MaskedArray) and np.ma.is_masked(value):
        notices.ignored_mask()
    return as_signals(value)


def _like(operand: Any, product: Any) -> Any:
    """Keep numpy.matrix, for which a later ``*`` means another product."""
    return product.view(np.matrix) if isinstance(operand, np.matrix) else product


def _dot(a: Any, b: Any, out: Any = None) -> Any:
    if out is not None or np.ndim(a) == 0 or np.ndim(b) == 0:
        return NotImplemented
    if not isinstance(a, LazyMatrix):
        return b.__rmatmul__(a)
    x = _operand(b)
    return _like(b, a._contract(x, max(x.ndim - 2, 0)))


def _tensordot(a: Any, b: Any, axes: Any = 2) -> Any:
    pairs = [-1, 0] if np.ndim(axes) == 0 and axes == 1 else np.ravel(axes)
    if len(pairs) != 2:
        return NotImplemented
    mine, theirs = pairs if isinstance(a, LazyMatrix) else pairs[::-1]
    matrix, x = (a, _operand(b)) if isinstance(a, LazyMatrix) else (b, _operand(a))
    product = (matrix.T, matrix)[mine]._contract(x, theirs)
    return product if matrix is a else np.moveaxis(product, 0, -1)


def _take(a: Any, indices: Any, axis: Any = None, *args: Any, **kwargs: Any) -> Any:
    if args or kwargs or axis not in (0, 1, -1, -2) or not isinstance(a, LazyMatrix):
        return NotImplemented
    chosen = np.take(np.arange(len(a)), indices)
    return a[:, chosen] if axis % 2 else a[chosen]


_LAZY_FUNCTIONS: dict[Any, Callable[..., Any]] = {
    np.dot: _dot,
    np.tensordot: _tensordot,
    np.take: _take,
    np.transpose: lambda a, axes=None: a.transpose(axes),
    np.real: lambda val: val.real,
}
