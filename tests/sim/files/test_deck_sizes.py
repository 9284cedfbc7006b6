"""What the model leaves out gets a warning of its own where the deck makes it large."""

import math
import re

import pytest
from support import read_with_warnings

ED, SERVO, TOWER = "Onshore_ElastoDyn.dat", "ServoDyn.dat", "Tower.dat"


def ranked(deck):
    """Return the warnings of their own, and the one that lists the small effects."""
    *major, minor = read_with_warnings(deck.fst)[1].split("\n")
    assert "the model leaves out" in minor
    return "\n".join(major), minor


def with_pitch_spring(deck, frequency):
    inertia = 28_778
    deck.set(ED, {"PitchDOF": True} | {f"BlPIner({blade})": inertia for blade in "123"})
    deck.set(SERVO, {f"PitSpr({blade})": inertia * (math.tau * frequency) ** 2 for blade in "123"})
    return ranked(deck)


def test_a_soft_pitch_spring_is_not_a_small_effect(deck):
    """At 16 m/s in OpenFAST 5, the tower's DEL rises by 160 % at 1 Hz, and by 10 % at 2 Hz."""
    major, minor = with_pitch_spring(deck, 1)
    give = re.search(r"PitchDOF is True.* about (\S+) deg .*PitSpr.*the loads cannot be trusted", major)[1]
    assert 1.4 < float(give) < 2 * 2.8 and "PitchDOF" not in minor  # it strays by 1.4° to 2.8° rms there
    assert "cannot be trusted" in with_pitch_spring(deck, 2)[0]
    for frequency in (5.6, 25):  # of OpenFAST's manual, and of ROSCO's decks
        major, minor = with_pitch_spring(deck, frequency)
        assert "twisting" not in major and "twisting moment on the pitch actuator (PitchDOF)" in minor


def test_a_soft_yaw_spring_is_given_its_frequency(deck):
    """Jonkman et al. (2009) chose the stock spring to give 3 Hz."""
    deck.set(SERVO, {"YawSpr": 9.02832e9 / 100})
    frequency = re.search(r"YawDOF is True.* yaws at (\S+) Hz.*cannot be trusted", ranked(deck)[0])[1]
    assert float(frequency) == pytest.approx(0.3, rel=0.1)


@pytest.mark.parametrize(
    ("file", "key", "small", "large", "named"),
    [
        (SERVO, "YawSpr", 3e9, 0, "YawDOF"),
        (SERVO, "YawNeut", 1, -20, "YawNeut"),
        (SERVO, "DLL_DT", 0.05, 0.2, "DLL_DT"),
        (ED, "PtfmPitch", 0.5, 5, "PtfmPitch"),
        (ED, "NacCMyn", 0.1, -3, "NacCMyn"),
        (TOWER, "FAStTunr(2)", 0.9, 0.1, "FAStTunr(2)"),
    ],
)
def test_an_omission_is_ranked_by_its_size(deck, file, key, small, large, named):
    for value, expected in ((small, [False, True]), (large, [True, False])):
        deck.set(file, {key: value})
        assert [named in text for text in ranked(deck)] == expected
