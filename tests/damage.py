"""The four ways in which a text file is damaged, and the test that none changes an answer in silence."""

import random
import re
import warnings

import numpy as np

from windtuner_sim.common.errors import InputError, ModelWarning

_NUMBER = re.compile(r"(?<![^\s,;])[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?(?![^\s,;])")
_REMARK = re.compile(r"[!#]|\s-+\s|--")


def _numbers(text):
    """Return the spans of the numbers of each line that has some, before its remark."""
    lines = []
    for line in re.finditer(r".+", text):
        remark = _REMARK.search(text, *line.span())
        end = remark.start() if remark else line.end()
        lines.append([number.span() for number in _NUMBER.finditer(text, line.start(), end)])
    return [spans for spans in lines if spans]


def _replaced(text, lines, chance, new):
    """Return the text with one number of one of the lines replaced, and where. None if there is no line."""
    if not (lines := [spans for spans in lines if spans]):
        return None
    start, end = chance.choice(chance.choice(lines))
    return text[:start] + new(text[start:end]) + text[end:], start


def cut(text, chance):
    """End the file early: at a line's end, or within a line."""
    end = chance.randrange(len(text))
    end = text.rfind("\n", 0, end) + 1 if chance.random() < 0.5 else end
    return text[:end], end


def shifted_column(text, chance):
    """Drop a cell of a row, so that the later ones move left."""
    return _replaced(text, [spans for spans in _numbers(text) if len(spans) > 1], chance, lambda _: "")


def decimal_comma(text, chance):
    lines = [[span for span in spans if re.search(r"\d\.\d", text[slice(*span)])] for spans in _numbers(text)]
    return _replaced(text, lines, chance, lambda word: word.replace(".", ","))


def factor_of_1000(text, chance):
    """Make a number that is not zero 1000 times as large or as small, as the wrong prefix of a unit does."""
    lines = [[span for span in spans if float(text[slice(*span)])] for spans in _numbers(text)]
    factor = chance.choice([1e3, 1e-3])
    return _replaced(text, lines, chance, lambda word: f"{float(word) * factor:.10g}")


DAMAGES = cut, shifted_column, decimal_comma, factor_of_1000


def _outcome(answer):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("error")
        warnings.simplefilter("always", ModelWarning)
        numbers = np.array(answer(), float)
    return numbers, {str(warning.message) for warning in caught}


def silent_changes(path, answer, rounds, damages=DAMAGES, seed=1, tolerance=0.03):
    """Damage a file `rounds` times in each way, and describe each that changed the answer in silence.

    `answer()` reads the file and returns numbers. It may raise InputError, give a ModelWarning that the
    sound file does not get, or return the sound file's numbers within the relative `tolerance`. Any other
    exception escapes. The file is restored.
    """
    sound, chance, silent = path.read_bytes(), random.Random(seed), []
    text = sound.decode("latin-1")
    expected, usual = _outcome(answer)
    try:
        for damage in [damage for damage in damages for _ in range(rounds)]:
            if not (damaged := damage(text, chance)):
                continue
            new, at = damaged
            path.write_bytes(new.encode("latin-1"))
            try:
                found, warned = _outcome(answer)
            except InputError:
                continue
            is_same = found.shape == expected.shape and np.allclose(found, expected, tolerance, 0)
            if not is_same and warned <= usual:
                number = text.count("\n", 0, at)
                line = " ".join(new.split("\n")[number].split())[:100]
                silent.append(f"{path.name}, line {number + 1}, {damage.__name__}: {line}")
    finally:
        path.write_bytes(sound)
    return silent
