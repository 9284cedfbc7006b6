"""Named numbers laid out in one flat array, for Python and compiled code alike."""

import functools
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, ClassVar, NamedTuple, Self, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray


class Length(NamedTuple):
    """The length of a list that `Fields.sized` gives later, under this name."""

    name: str


class Slot(NamedTuple):
    """Where a field lies, and what it holds."""

    offset: int
    kind: "type[Fields] | None"  # None for numbers
    length: int | None  # of a list; None for a single item
    marks: tuple[object, ...]  # whatever else the field is annotated with


class Fields:
    """The base of a law's `Settings` and `State`, which are declared like dataclasses.

    A field is a `float`, another `Fields`, or a list of either: `Annotated[list[float], 3]`. In a compiled
    law each float holds one value per run. In Python the record is a view of `array`, which has a row for
    each number and may have a column for each run. It is zeros by default.
    """

    slots: ClassVar[dict[str, Slot]] = {}
    size: ClassVar[int] = 0
    _lengths: ClassVar[tuple[tuple[str, int], ...]] = ()
    array: NDArray[Any]

    def __init_subclass__(cls) -> None:
        cls.slots, cls.size = {}, 0
        for name, hint in get_type_hints(cls, include_extras=True).items():
            if name not in Fields.__annotations__:
                slot = cls.slots[name] = cls._slot(name, hint)
                cls.size += (slot.kind.size if slot.kind else 1) * (1 if slot.length is None else slot.length)

    @classmethod
    def _slot(cls, name: str, hint: Any) -> Slot:
        hint, *marks = get_args(hint) if get_origin(hint) is Annotated else (hint,)
        length, lengths = None, dict(cls._lengths)
        if get_origin(hint) is list and marks and isinstance(marks[0], int | Length):
            (hint,), length = get_args(hint), marks.pop(0)
            length = lengths.get(length.name, 0) if isinstance(length, Length) else length
        if isinstance(hint, type) and issubclass(hint, Fields):
            return Slot(cls.size, hint.sized(**lengths) if lengths else hint, length, tuple(marks))
        if hint is not float:
            raise TypeError(f"{cls.__name__}.{name} must be a float, a Fields, or a list with its length")
        return Slot(cls.size, None, length, tuple(marks))

    @classmethod
    def sized(cls, **lengths: int) -> type[Self]:
        """Return the record with these `lengths` for the lists that were declared with a named length."""
        declared: type = cls
        return _sized(declared, tuple(sorted(lengths.items())))

    def __init__(self, array: NDArray[Any] | None = None) -> None:
        object.__setattr__(self, "array", np.zeros(self.size) if array is None else array)

    def __reduce__(self) -> tuple[Any, ...]:
        """A sized record has no name to be imported by, so it is pickled as the way to make it."""
        declared = type(self).__base__ if self._lengths else type(self)
        return _restored, (declared, self._lengths, self.array)

    def __getattr__(self, name: str) -> Any:
        offset, kind, length, _ = self._known(name)
        if kind is None:
            return self.array[offset if length is None else slice(offset, offset + length)]
        starts = (offset + index * kind.size for index in range(1 if length is None else length))
        items = [kind(self.array[start : start + kind.size]) for start in starts]
        return items[0] if length is None else items

    def __setattr__(self, name: str, value: Any) -> None:
        offset, kind, length, _ = self._known(name)
        if kind is not None:
            raise AttributeError(f"{type(self).__name__}.{name} is a record. Set its fields")
        self.array[offset if length is None else slice(offset, offset + length)] = value

    @classmethod
    def _known(cls, name: str) -> Slot:
        if name not in cls.slots:
            raise AttributeError(f"{cls.__name__} has no field '{name}'", name=name, obj=cls)
        return cls.slots[name]

    def update(self, **values: Any) -> Self:
        """Set fields to `values`; a dict sets those of a nested record."""
        for name, value in values.items():
            if isinstance(value, dict):
                getattr(self, name).update(**value)
            else:
                setattr(self, name, value)
        return self

    @classmethod
    def names(cls) -> list[str]:
        """Return the dotted name of each number, in the order of `array`."""
        declared: type = cls
        return list(_names(declared))


@functools.cache
def _names(kind: Any) -> tuple[str, ...]:
    return tuple(name for name, _ in marked_names(kind))


def marked_names(kind: type[Fields]) -> Iterator[tuple[str, tuple[object, ...]]]:
    """Yield the dotted name and the marks of each number in a record, in the order of its array."""
    for name, slot in kind.slots.items():
        for prefix in [name] if slot.length is None else [f"{name}.{i}" for i in range(slot.length)]:
            if slot.kind is None:
                yield prefix, slot.marks
            else:
                yield from ((f"{prefix}.{inner}", marks) for inner, marks in marked_names(slot.kind))


def filled(kind: type[Fields], values: Mapping[str, float]) -> NDArray[np.float64]:
    """Return the array of a record from a value for each of its dotted names.

    A name that only one of the two has is a TypeError, so that no setting is dropped or left at zero.
    """
    names = kind.names()
    if unmatched := sorted(values.keys() ^ set(names)):
        raise TypeError(
            f"{kind.__module__}.{kind.__name__} and its values disagree on {', '.join(unmatched)}"
        )
    return np.array([values[name] for name in names], np.float64)


@functools.cache
def _sized(kind: Any, lengths: tuple[tuple[str, int], ...]) -> Any:
    made: Any = type(kind.__name__, (kind,), {"_lengths": lengths, "__module__": kind.__module__})
    return kind if not lengths or made.slots == kind.slots else made


def _restored(kind: type[Fields], lengths: tuple[tuple[str, int], ...], array: NDArray[Any]) -> Fields:
    return kind.sized(**dict(lengths))(array)


class SharedFields(Fields):
    """A record that is the same for every run of a group, and so is stored once."""
