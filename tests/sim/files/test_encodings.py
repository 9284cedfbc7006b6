"""Text in any encoding has the lines that its editor shows."""

import pytest

from windtuner_sim.files.text import decoded, narrowed
from windtuner_sim.files.yaml_file import read_yaml

TEXT = "# Åland … 5 °C\r\n1 2\r\n"  # 0x85 is a byte of Å in UTF-8, and … in Windows-1252
UNICODE = "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"


@pytest.mark.parametrize("encoding", [*UNICODE, "cp1252"])
def test_no_byte_of_a_letter_ends_a_line(encoding):
    assert decoded(TEXT.encode(encoding), "a.txt").splitlines() == ["# Åland … 5 °C", "1 2"]


def test_no_other_character_ends_a_comment(tmp_path):
    every = "".join(chr(code) for code in range(1, 0x3000) if chr(code) not in "\r\n")
    assert len(decoded(f"# {every} 1\n2\n".encode(), "a.txt").splitlines()) == 2
    (tmp_path / "a.yaml").write_bytes("a: 1 # was\u2028a: 2\nb: 3 # and\x85b: 4\n".encode())
    assert read_yaml(tmp_path / "a.yaml") == {"a": 1, "b": 3}


@pytest.mark.parametrize("encoding", UNICODE)
def test_a_file_for_fortran_is_utf_8_without_a_mark(encoding):
    assert narrowed(TEXT.encode(encoding), "a.txt") == TEXT.encode()


def test_a_file_in_a_code_page_keeps_its_bytes():
    assert narrowed(TEXT.encode("cp1252"), "a.txt") == TEXT.encode("cp1252")
