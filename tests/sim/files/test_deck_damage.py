"""A damaged file of a deck gives the same answer, a warning or a refusal."""

import numpy as np
import pytest
from damage import silent_changes
from scipy import linalg

from windtuner_sim.common.errors import warn
from windtuner_sim.environment.waves.loads import lacking_share
from windtuner_sim.environment.waves.sea import jonswap
from windtuner_sim.files.turbine_file import read_turbine
from windtuner_sim.turbine import bem, blade, modal
from windtuner_sim.turbine.offshore.floater import Floater
from windtuner_sim.turbine.support import reduce_support

ROUNDS = 1  # of each damage to each file
WAVES = np.arange(0.2, 3.2, 0.02)  # [rad/s]


def on_land(fst):
    """Return the modes, the rotor's power and thrust, and the drivetrain."""
    turbine = read_turbine(fst)
    reduced = modal.reduce_blade(turbine)
    modes = [
        *reduced.modes.values(),
        *(modal.reduce_tower(turbine, reduced, way)[0] for way in (True, False)),
    ]
    rotor = bem.coefficients(blade.rotor(turbine, 6), [7.5, 4], [0, 0.25])
    shaft = turbine.drivetrain
    return [
        *(value for mode in modes for value in (mode.mass, mode.stiffness, mode.damping)),
        *np.ravel(rotor),
        *(
            shaft.generator_inertia,
            shaft.stiffness,
            shaft.damping,
            shaft.gearbox_efficiency,
            turbine.hub_height,
        ),
    ]


def at_sea(fst):
    """Return the support's frequencies and drag, and the waves' loads."""
    turbine = read_turbine(fst)
    body = reduce_support(turbine, modal.reduce_blade(turbine)).offshore.body
    own, drag = body.coordinates, sum(strip.drag for strip in body.strips)
    if not isinstance(body, Floater):
        return [*linalg.eigvalsh(own.stiffness, own.mass) ** 0.5, drag, body.wave_masses.sum()]
    spectrum, loads = jonswap(WAVES, 2, 8, 1), turbine.platform.excitation
    for table in (loads, turbine.platform.radiation):
        if lacking_share(table.frequencies, WAVES, spectrum) > 0.01:
            warn("as a case does, which knows its sea")
    squares = np.hypot(loads.real, loads.imaginary).reshape(-1, 6)[:, [0, 2, 4]] ** 2
    rest = body.balance(*np.zeros((2, len(own.names))))
    return [
        *np.sort(abs(linalg.eigvals(body.stiffness(rest), own.mass))) ** 0.5,
        drag,
        *(np.sqrt(spectrum @ np.interp(WAVES, loads.frequencies, each)) for each in squares.T),
        *abs(np.diag(body.memory.at(np.array([0.8]))[0]) + 0.8j * np.diag(own.mass)[:6]),
    ]


@pytest.mark.parametrize(
    "ending",
    ["ElastoDyn.dat", "5MW_Blade.dat", "Tower.dat", "AeroDyn15.dat", "AeroDyn_blade.dat", "NACA64_A17.dat"],
)
def test_the_land_decks_files(deck, ending):
    assert not silent_changes(deck[ending], lambda: on_land(deck.fst), 2 * ROUNDS)


@pytest.mark.parametrize("ending", ["Spar.1", "Spar.3", "Spar.hst", "HydroDyn.dat", "SeaState.dat"])
def test_a_floaters_files(quick_spar, ending):
    assert not silent_changes(quick_spar[ending], lambda: at_sea(quick_spar.fst), ROUNDS, seed=len(ending))


@pytest.mark.parametrize("ending", ["HydroDyn.dat", "SubDyn.dat"])
def test_a_monopiles_files(quick_pile, ending):
    assert not silent_changes(quick_pile[ending], lambda: at_sea(quick_pile.fst), ROUNDS, seed=len(ending))
