import numpy as np
import pytest

from windtuner_sim.common.errors import InputError
from windtuner_sim.files.deck.editing import edited
from windtuner_sim.files.deck.keywords import KeywordFile

TEXT = """! Réglages
1.5000    ! Gain\t- at 20 °C
1 2 3     ! Gains - an array
"a b.txt"  File - a path
F  Flag(1)
2  Rows
 x y
 0 1
! a comment
 1 2
   OutList - channels
"Gain"  Gain
END"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_only_the_changed_values_change(tmp_path, encoding, end):
    path = tmp_path / "a.IN"
    path.write_bytes(TEXT.replace("\n", end).encode(encoding))
    assert edited(KeywordFile(path), {}) == f"{TEXT}\n".encode()
    changes = {"gain": 2.5, "Gains": np.array([0.1, 1e-9]), "File": "c.txt", "Flag1": True}
    changes |= {"Rows": [[0, 5], [1, 6], [2, 7]], "OutList": ["A", "B"]}
    expected = TEXT
    for old, new in [
        ("1.5000", "2.5   "),
        ("1 2 3", "0.1 1e-09"),
        ('"a b.txt"', '"c.txt"  '),
        ("F  Flag", "True  Flag"),
        ("2  Rows", "3  Rows"),
        (" 0 1\n! a comment\n 1 2\n", "0 5\n1 6\n2 7\n! a comment\n"),
        ('"Gain"  Gain\n', '"A"\n"B"\n'),
    ]:
        expected = expected.replace(old, new)
    assert edited(KeywordFile(path), changes) == f"{expected}\n".encode()


def test_an_unknown_key_is_not_set_in_silence(tmp_path):
    (tmp_path / "a.IN").write_text(TEXT)
    with pytest.raises(InputError, match=r"Gian1 is missing"):
        edited(KeywordFile(tmp_path / "a.IN"), {"Gian1": 1})
