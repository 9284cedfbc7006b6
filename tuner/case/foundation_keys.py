"""Checks of the keys that only some turbines can have, and of the seas against a floater's tables."""

import math
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

import numpy as np

from tuner.case.case import Case, site_tables
from tuner.evaluation.lifetime_metrics import LIFETIME, lifetime_metrics
from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError, warn
from windtuner_sim.environment.waves.loads import heading_weights, lacking_share
from windtuner_sim.environment.waves.sea import HIGHEST, LOWEST, jonswap, usual_peak_factor
from windtuner_sim.files.elevation import ElevationFile
from windtuner_sim.kernel.channels import NAMED
from windtuner_sim.kernel.dofs import Foundation
from windtuner_sim.turbine.data import Turbine
from windtuner_sim.turbine.model import Model

_FREQUENCIES = np.arange(LOWEST + 0.005, HIGHEST, 0.01)  # [rad/s]


def check_metric(key: str, name: str, turbine: Turbine) -> None:
    """Refuse a key that names a lifetime metric which this turbine lacks."""
    if name in LIFETIME and name not in lifetime_metrics(turbine.foundation):
        needed = "float" if Foundation.FLOATER in LIFETIME[name].on else "stand on a flexible monopile"
        raise InputError(
            f"{key} needs the {LIFETIME[name].label}, but this turbine does not {needed}. Remove it."
        )


def check_foundation_keys(case: Case, models: Collection[Model]) -> None:
    """Refuse a metric, an objective, a limit or a load case that these turbines cannot have."""
    for name, own in (case.metrics or {}).items():
        if not all(NAMED[own.channel].is_in(model.layout) for model in models):
            needed = "blades that twist" if NAMED[own.channel].of_torsion else "another foundation"
            raise InputError(f"metrics.{name}.channel is {own.channel}, which needs {needed}. Remove it.")
    turbine = next(iter(models)).turbine
    check_metric("optimiser.objective", case.optimiser.objective, turbine)
    for prefix, block in (("limits", case.limits), ("load_cases.floors", case.load_cases.floors)):
        for key in block.model_dump(exclude_none=True):
            check_metric(f"{prefix}.{key}", key.removesuffix("_ratio"), turbine)
    if "1.6" in case.load_cases.dlc and turbine.foundation is Foundation.FIXED:
        raise InputError(
            "load_cases.dlc has 1.6, the severe sea, but this turbine's base is fixed. Remove it."
        )


def check_heading(subject: str, headings: Sequence[float], turbine: Turbine, source: str) -> None:
    """Refuse headings [rad] that the hull's first-order loads lack, and warn if its drift loads do."""
    if not (platform := turbine.platform):
        return

    def lacking(known: tuple[float, ...]) -> str:
        unknown = (each for each in headings if heading_weights(known, each) is None)
        return ", ".join(f"{math.degrees(each):g}" for each in unknown)

    if listed := lacking(known := platform.excitation.headings_deg):
        raise InputError(
            f"{subject} {listed} deg, but the hull's wave loads are known only from {known[0]:g} to "
            f"{known[-1]:g} deg. Choose a heading among those. A bare number is in rad."
        )
    if platform.drift and (listed := lacking(known := platform.drift.headings_deg)):
        warn(
            f"{source}: {subject} {listed} deg, but the hull's drift loads are known only at "
            f"{', '.join(f'{each:g}' for each in known)} deg, so they are left out."
        )


def _spectra(case: Case) -> Iterator[tuple[str, Array, Array]]:
    """Yield the name, the frequencies [rad/s] and the spectrum of each sea that the case's runs meet."""
    sea = case.sea
    assert sea

    def spectrum(height: float, period: float) -> Array:
        peak_factor = sea.peak_factor or usual_peak_factor(height or 1.0, period)
        return jonswap(_FREQUENCIES, height, period, peak_factor)

    for name in sea.files:
        values, step = ElevationFile(Path(name), sea.heading).elevation()
        frequencies = math.tau * np.fft.rfftfreq(len(values), step)
        yield (
            f"the waves of {Path(name).name}",
            frequencies[1:],
            np.asarray(abs(np.fft.rfft(values)[1:]) ** 2),
        )
    if scatter := site_tables(case).scatter:
        spectra = [spectrum(state.height, state.period) for state in scatter.seas]
        yield "the seas of sea.scatter", _FREQUENCIES, np.array(scatter.probabilities) @ spectra
    columns = [] if sea.files or scatter else [("significant_height", "peak_period")]
    columns += [("severe_height", "severe_period")] if "1.6" in case.load_cases.dlc else []
    for height, period in ((sea.at(h, speed), sea.at(p, speed)) for h, p in columns for speed in sea.speeds):
        yield f"the sea with a peak period of {period:g} s", _FREQUENCIES, spectrum(height, period)


def check_wave_frequencies(case: Case) -> None:
    """Warn where the hull's tables lack frequencies of the resolved case's seas, as if a file was cut."""
    if not (case.model.offshore and (platform := case.model.turbine.platform)):
        return
    spectra, radiation = list(_spectra(case)), platform.radiation
    for name, table, most, effect in (
        ("wave loads (WAMIT's .3 file)", platform.excitation, 0.01, "the loads can't be trusted"),
        ("drift loads (WAMIT's QTF)", platform.drift, 0.05, "the drift is too low"),
        (
            "added mass and damping (WAMIT's .1 file)",
            radiation if any(radiation.damping) else None,
            0.01,
            "its motion there is a guess",
        ),
    ):
        if not table:
            continue
        known = table.frequencies
        share, sea = max((lacking_share(known, *spectrum), sea) for sea, *spectrum in spectra)
        if share > most:
            warn(
                f"{case.source}: the hull's {name} have {len(known)} periods from "
                f"{math.tau / known[-1]:.3g} to {math.tau / known[0]:.3g} s. They lack {100 * share:.0f} % "
                f"of the variance of {sea}, so {effect}. Restore the file if it was cut short, or run the "
                "panel code for more periods."
            )
