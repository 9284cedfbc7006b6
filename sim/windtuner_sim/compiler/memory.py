"""Memory access that only compiled kernels can make. `primitives` gives each its instructions."""

from windtuner_controllers.fields import Fields
from windtuner_sim.compiler.cpu import HAS_AVX512

LANES = 16 if HAS_AVX512 else 8  # runs at once. More would not fit in the registers


class Doubles(list[float]):
    """A pointer to float64 values, indexed like a list but without its length."""


class Table:
    """A position in a table whose entries are pairs of int16. It may differ from lane to lane."""


class Tables:
    """An array that holds the address of each lane's own table."""


def own_table(tables: Tables) -> Table:
    """Return the start of each lane's table."""
    raise TypeError("own_table runs only in compiled code")


def skip(table: Table, count: float, stride: int) -> Table:
    """Return the position `count * stride` entries further on; `count` is a whole number."""
    raise TypeError("skip runs only in compiled code")


def read_two(table: Table) -> tuple[float, float, float, float]:
    """Return the pair at this position and the next pair, in one 64-bit load per lane."""
    raise TypeError("read_two runs only in compiled code")


def write_own(rows: Doubles, first_row: int, row_length: int, column: float, value: float) -> None:
    """Set rows[first_row * lanes + lane, column] = value in each lane."""
    raise TypeError("write_own runs only in compiled code")


def copy_first_run(record: Fields, numbers: Doubles, start: int) -> None:
    """Copy all of a record's numbers, in the first lane, into `numbers` from `start` on."""
    raise TypeError("copy_first_run runs only in compiled code")


def read_single(address: float, index: int) -> float:
    """Return an item of the float32 array at `address`. Not for lanes: only a float64 holds an address."""
    raise TypeError("read_single runs only in compiled code")


def write_single(address: float, index: int, value: float) -> None:
    """Set an item of the float32 array at `address`."""
    raise TypeError("write_single runs only in compiled code")


def call_procedure(address: float, swap: float, flag: float, source: float, name: float, text: float) -> int:
    """Call the C function at `address` with five pointers, and return the int that it leaves at `flag`."""
    raise TypeError("call_procedure runs only in compiled code")


def flush_denormals() -> int:
    """Make the CPU round denormal numbers to zero, and return its former mode.

    States that decay to zero would otherwise spend most of a run as denormals, which x86 handles slowly.
    """
    raise TypeError("flush_denormals runs only in compiled code")


def restore_float_mode(mode: int) -> None:
    """Undo `flush_denormals`."""
    raise TypeError("restore_float_mode runs only in compiled code")
