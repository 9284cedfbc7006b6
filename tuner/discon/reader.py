"""Compiled into the exported library: it reads the parameter file, and words what is wrong with it.

Strings are C's. `names` lists the parameters, each followed by a space.
"""

import math

from tuner.discon.libc import Pointer, fclose, fgetc, fopen, is_null, strtod, text
from tuner.discon.parameters import FORMAT_VERSION, NEW_IN_VERSION_2, NEW_IN_VERSION_3, Turbine
from windtuner_sim.files.checksum import MISMATCH, TOLERANCE, check_term

WORD_SIZE = 256
_SPACE, _HASH, _LINE_FEED, _RETURN, _LAST_ASCII = 32, 35, 10, 13, 127
_END, _MALFORMED = -1, 3

Report = tuple[Pointer, int, Pointer]  # the caller's message buffer, its size, and the parameter file's name


def _append(message: Pointer, size: int, length: int, source: Pointer) -> int:
    index = 0
    while source[index] != 0 and length < size - 1:
        message[length] = source[index]
        length, index = length + 1, index + 1
    if size > 0:
        message[length] = 0
    return length


def fail(report: Report, name: Pointer, problem: Pointer) -> bool:
    """Write `FILE: NAME PROBLEM` as far as it fits, and return False."""
    message, size, path = report
    length = _append(message, size, 0, path)
    length = _append(message, size, length, text(": "))
    length = _append(message, size, length, name)
    _append(message, size, length, problem)
    return False


def _read_line(file: Pointer, name: Pointer, value: Pointer) -> int:
    """Keep the next line's first two words, and return how many it has before any comment."""
    words, length, comment = 0, 0, False
    name[0] = value[0] = 0
    char = fgetc(file)
    if char < 0:
        return _END
    while char >= 0 and char != _LINE_FEED and char != _RETURN:
        comment = comment or char == _HASH
        if char == 0 or length == WORD_SIZE - 1:
            return _MALFORMED
        if comment or char <= _SPACE or (words == 0 and char > _LAST_ASCII):  # the last: a byte-order mark
            length = 0
        else:
            words += length == 0
            if words <= 2:
                word = name if words == 1 else value
                word[length], word[length + 1] = char, 0
            length += 1
        char = fgetc(file)
    return words


def _index(names: Pointer, name: Pointer) -> int:
    """Return the name's place in the list, or -1."""
    index, first, position = 0, 0, 0
    same = True
    while names[position] != 0:
        if names[position] != _SPACE:
            same = same and names[position] == name[position - first]
        elif same and name[position - first] == 0:
            return index
        else:
            index, first, same = index + 1, position + 1, True
        position += 1
    return -1


def _copy_name(names: Pointer, index: int, name: Pointer) -> None:
    position, length = 0, 0
    while index >= 0:
        if index == 0 and names[position] != _SPACE:
            name[length], name[length + 1] = names[position], 0
            length += 1
        index -= names[position] == _SPACE
        position += 1


def _read_lines(
    report: Report, file: Pointer, names: Pointer, numbers: Pointer, name: Pointer, value: Pointer
) -> bool:
    words = 0
    while words != _END:
        words = _read_line(file, name, value)
        if words in (0, _END):
            continue
        index, number = _index(names, name), strtod(value)
        if index != 0 and math.isnan(numbers[0]):
            problem = text("it does not start with format_version. Give the file from `windtuner export`.")
            return fail(report, text(""), problem)
        if index < 0:
            return fail(report, name, text(" is not a parameter of this library. Check its spelling."))
        if words != 2 or not math.isfinite(number):
            return fail(report, name, text(" needs one finite number. Start any comment with #."))
        if not math.isnan(numbers[index]):
            return fail(report, name, text(" is given twice. Keep one."))
        if index == 0 and not (1 <= number <= FORMAT_VERSION and number == int(number)):
            return fail(
                report, name, text(" is not this library's. Export the library and its file together.")
            )
        numbers[index] = number
    return True


def read_parameters(
    report: Report, names: Pointer, count: int, numbers: Pointer, name: Pointer, value: Pointer
) -> bool:
    """Fill `numbers` from the file, and return whether that went well. `name` and `value` are workspace."""
    file = fopen(report[2], text("rb"))
    if is_null(file):
        return fail(report, text(""), text("cannot open this parameter file. Check the path (DLL_InFile)."))
    for index in range(count):
        numbers[index] = math.nan
    sound = _read_lines(report, file, names, numbers, name, value)
    fclose(file)
    for index in range(count):
        if sound and math.isnan(numbers[index]):
            _copy_name(names, index, name)
            is_new = numbers[0] < 2 and _index(text(NEW_IN_VERSION_2), name) >= 0
            if is_new or (numbers[0] < 3 and _index(text(NEW_IN_VERSION_3), name) >= 0):
                numbers[index] = 0.0
            else:
                sound = fail(report, name, text(" is missing. Add it, or run `windtuner export` again."))
    return sound


def is_as_exported(report: Report, turbine: Turbine, numbers: Pointer, count: int) -> bool:
    """Return whether the numbers give the file's checksum, if it has one."""
    total = -check_term(turbine.checksum)
    for index in range(count):
        total += check_term(numbers[index])
    if turbine.checksum == 0 or abs(total - turbine.checksum) <= TOLERANCE:
        return True
    return fail(report, text("checksum "), text(MISMATCH))


def check_turbine(report: Report, turbine: Turbine) -> bool:
    """Return whether the numbers that the library itself uses make sense."""
    actuator = turbine.actuator
    if turbine.gear_ratio <= 0:
        return fail(report, text("gear_ratio"), text(" must be over 0."))
    if actuator.enabled != 0 and actuator.enabled != 1:
        return fail(report, text("actuator.enabled"), text(" must be 0 or 1."))
    if actuator.enabled and (actuator.frequency <= 0 or actuator.damping <= 0 or actuator.max_rate <= 0):
        return fail(report, text("actuator.frequency,"), text(" .damping and .max_rate must be over 0."))
    if actuator.rate_limit_only != 0 and (actuator.rate_limit_only != 1 or actuator.max_rate <= 0):
        return fail(
            report, text("actuator.rate_limit_only"), text(" must be 0, or 1 with a max_rate over 0.")
        )
    return True
