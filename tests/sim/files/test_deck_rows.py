"""Rows of the offshore modules' tables."""

import pytest

from windtuner_sim.common.errors import InputError
from windtuner_sim.files.deck.keywords import KeywordFile
from windtuner_sim.files.deck.rows import read_row


def line_type(folder, text, needed=None):
    (folder / "a.dat").write_text(f"Name Diam MassDen EA\n{text}\n")
    return read_row(KeywordFile(folder / "a.dat"), 1, ["Name", "Diam", "MassDen", "EA"], needed, "Name")


@pytest.mark.parametrize(
    "text",
    [
        "main 0.09 77 4e8",
        "main,0.09,77,4e8",
        "main 0.09 77,4e8",
        "main 0.09 77 4e8 chain 1,5",
        "a 1 77 4e8 ! 5",
    ],
)
def test_commas_may_part_cells_and_a_remark_may_follow(tmp_path, text):
    row = line_type(tmp_path, text)
    assert (row.number("MassDen"), row.number("EA")) == (77, 4e8)


@pytest.mark.parametrize(
    ("text", "needed", "message"),
    [
        ("main 0.09 77,7066 4e8", None, "77,7066 has a decimal comma.* Write 77.7066"),
        ("main 0,09", 2, "0,09 has a decimal comma"),
        ("main 77.7 4e8", None, "the row has 3 cells, but its table has 4 columns"),
        ("main 0.09 77 7066 4e8", None, "the row has 5 cells"),
        ("main 77.7 4e8 chain", None, "EA is chain, expected a number"),
    ],
)
def test_a_row_whose_cells_shifted_is_refused(tmp_path, text, needed, message):
    with pytest.raises(InputError, match=f"a.dat, line 2: {message}"):
        line_type(tmp_path, text, needed)
