import csv
import json

import numpy as np
import pytest
import rainflow

from tuner import InputError, ModelWarning, TimeSeries, loads, write_series

TIME = np.arange(201) / 20
COSINE = np.cos(2 * np.pi * TIME)


def run(time=TIME, **channels):
    return TimeSeries(time, channels, {})


def test_unit_cosine_at_the_command_line(windtuner, tmp_path):
    write_series(tmp_path / "a.csv", run(M=np.where(TIME < 2, 50, COSINE)))
    arguments = "loads", "a.csv", "--channel", "m", "--wohler", 7, "--start", 2
    assert json.loads(windtuner(*arguments, "--json").stdout)["del"] == pytest.approx(2)
    assert "8 equivalent cycles" in windtuner(*arguments).stdout
    assert "Did you mean" in windtuner("loads", "a.csv", "--channel", "Mx", status=2).stderr


def test_conventions():
    def load(signal, **options):
        return loads(run(M=signal), **options).channels["M"].del_

    assert load(5 + COSINE, goodman=20) == pytest.approx(2 / (1 - 5 / 20))
    assert load(COSINE, equivalent_cycles=160) == pytest.approx(1)
    noise = np.random.default_rng(1).normal(size=len(TIME))
    damage = [sum(n * r**4 for r, n in rainflow.count_cycles(np.tile(noise, k))) for k in (1, 2, 3)]
    assert load(noise) == pytest.approx((damage[0] / 10) ** 0.25)
    assert load(noise, residue="closed") == pytest.approx(((damage[2] - damage[1]) / 10) ** 0.25)


def test_nan_and_gap_name_channel_and_row():
    with pytest.raises(InputError, match="M is NaN or empty in row 21"):
        loads(run(M=np.where(TIME == 1, np.nan, COSINE)), start=0.5)
    with pytest.raises(InputError, match="Time has a gap in row 21"):
        loads(run(np.delete(TIME, 20), M=COSINE[1:]))


def test_lifetime_ignores_the_seed_count_and_needs_coverage():
    runs = [run(Wind1VelX=0 * TIME + u, GenPwr=0 * TIME + 1000, M=u * COSINE) for u in range(4, 25, 2)]
    once, twice = (loads(these, "M", mean_speed=10) for these in (runs, runs + runs[:3]))
    assert twice.channels["M"].del_ == pytest.approx(once.channels["M"].del_)
    assert once.aep_gwh == pytest.approx(8.76 * (np.exp(-np.pi / 4 * 0.3**2) - np.exp(-np.pi / 4 * 2.5**2)))
    with pytest.warns(ModelWarning, match="too few for an AEP"):
        assert loads(runs[:2], "M", mean_speed=10).aep_gwh is None


def test_reference_runs(reference):
    names = {
        "flap": "RootMyb1",
        "edge": "RootMxb1",
        "blade": "RootMxyb1",
        "tower": "TwrBsMxyt",
        "shaft": "LSShftTq",
    }
    for row in csv.DictReader((reference / "metrics.csv").read_text(encoding="utf-8").splitlines()):
        path = reference / f"runs/{row['tuning']}_u{int(row['wind_speed']):02}_s{row['seed']}.outb"
        result = loads(path, list(names.values()), start=60)
        for key, name in names.items():  # the table has six digits
            assert result.channels[name].del_ == pytest.approx(float(row[f"{key}_del"]), rel=1e-5)
        assert result.adc == pytest.approx(float(row["adc"]), rel=1e-5)
    life = loads(reference / "runs/reference_*.outb", "TwrBsMxyt", start=60, mean_speed=10)
    assert (life.channels["TwrBsMxyt"].del_, life.aep_gwh) == pytest.approx((15_980, 2.7007 * 8.76), rel=5e-4)
