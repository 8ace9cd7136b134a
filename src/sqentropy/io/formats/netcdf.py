"""The classic NetCDF container in its three versions. SciPy lacks CDF-5, which LAMMPS writes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

MAGIC = (b"CDF\x01", b"CDF\x02", b"CDF\x05")

_TYPES = ("", "i1", "S1", ">i2", ">i4", ">f4", ">f8", "u1", ">u2", ">u4", ">i8", ">u8")


@dataclass(frozen=True)
class Variable:
    axes: tuple[str, ...]
    shape: tuple[int, ...]
    """The first length is 0 if the variable has a value in each record."""
    dtype: np.dtype[Any]
    start: int
    attributes: dict[str, Any]

    @property
    def in_records(self) -> bool:
        return self.shape[:1] == (0,)

    @property
    def row_bytes(self) -> int:
        return math.prod(self.shape[1:]) * self.dtype.itemsize


class NetCDF:
    """A damaged file raises EOFError, IndexError, TypeError or ValueError."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._end = file, file.seek(0, 2)
        file.seek(0)
        self._version = self._bytes(4)[3]
        announced = self._count()
        self._axes = [(self._name(), self._count()) for _ in self._items()]
        self.attributes = self._attributes()
        self.variables = {self._name(): self._variable() for _ in self._items()}
        recorded = [each for each in self.variables.values() if each.in_records]
        sizes = [each.row_bytes for each in recorded]
        self._stride = sizes[0] if len(sizes) == 1 else sum(size + -size % 4 for size in sizes)
        room = [self._end - each.start - each.row_bytes for each in recorded]
        self.whole_records = max(min(room) // self._stride + 1, 0) if self._stride else 0
        # A count of -1 marks a file that was streamed.
        self.records = self.whole_records if announced == -1 else announced

    def values(self, name: str, row: int | None = None) -> NDArray[Any]:
        """One row along the first axis, or all of a variable that is not in records."""
        variable = self.variables[name]
        stride = self._stride if variable.in_records else variable.row_bytes
        self._file.seek(variable.start + (row or 0) * stride)
        shape = variable.shape if row is None else variable.shape[1:]
        return self._array(variable.dtype, math.prod(shape)).reshape(shape)

    def _bytes(self, count: int) -> bytes:
        if not 0 <= count <= self._end - self._file.tell():
            raise EOFError("the file ends early")
        return self._file.read(count)

    def _array(self, dtype: np.dtype[Any], count: int) -> NDArray[Any]:
        values = np.frombuffer(self._bytes(count * dtype.itemsize), dtype)
        self._file.seek(-values.nbytes % 4, 1)
        return values.astype(dtype.newbyteorder("="))

    def _integer(self, size: int) -> int:
        return int.from_bytes(self._bytes(size), signed=True)

    def _count(self) -> int:
        return self._integer(8 if self._version == 5 else 4)

    def _name(self) -> str:
        return self._array(np.dtype("S1"), self._count()).tobytes().decode("latin-1")

    def _items(self) -> Iterator[int]:
        self._integer(4)  # the kind of list, which its place tells too
        return iter(range(self._count()))

    def _attributes(self) -> dict[str, Any]:
        found = {}
        for _ in self._items():
            name, dtype = self._name(), np.dtype(_TYPES[self._integer(4)])
            values = self._array(dtype, self._count())
            is_text = dtype.kind == "S"
            found[name] = values.tobytes().decode("latin-1").strip("\0 ") if is_text else values
        return found

    def _variable(self) -> Variable:
        axes = [self._axes[self._count()] for _ in range(self._count())]
        attributes, dtype = self._attributes(), np.dtype(_TYPES[self._integer(4)])
        self._count()  # the size, which overflows for large variables
        start = self._integer(4 if self._version == 1 else 8)
        names, shape = tuple(name for name, _ in axes), tuple(size for _, size in axes)
        return Variable(names, shape, dtype, start, attributes)
