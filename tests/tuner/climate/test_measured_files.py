"""Made-up files in the layouts of loggers and weather services. Each holds a wind with a mean of 8 m/s."""

import math
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from tuner import InputError, ModelWarning, site

MASTS = Path(__file__).parents[2] / "data" / "masts"
START = datetime(2021, 3, 13, tzinfo=UTC)
MPH, KNOT, FOOT = 0.44704, 1852 / 3600, 0.3048
LOWER = 0.5**0.2  # the wind at half the height, with a shear of 0.2


def rayleigh(count, seed=1):
    speeds = np.sqrt(-np.log(1 - (np.arange(count) + 0.5) / count))
    return np.random.default_rng(seed).permutation(8 * speeds / speeds.mean())


WIND = rayleigh(480)


def lines(row, speeds=WIND, step=timedelta(hours=1), start=START):
    """Return a row for each speed. `row` is a function of the time, the speed and the row's number."""
    return "".join(row(start + index * step, speed, index) + "\n" for index, speed in enumerate(speeds))


def table(names, cells, **options):
    """Return a table of times and of the numbers that `cells` makes of a speed and the row's number."""

    def row(t, v, i):
        return ",".join([f"{t:%F %R}", *(c if isinstance(c, str) else f"{c:.2f}" for c in cells(v, i))])

    return f"Time,{names}\n" + lines(row, **options)


@pytest.fixture
def read(tmp_path):
    def summary(text, name="mast.csv", **keys):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return site.wind(tmp_path / name, {f"site.{key}": value for key, value in keys.items()}).summary

    return summary


def mean(summary):
    return summary["site"]["scale"] * math.gamma(1 + 1 / summary["site"]["shape"])


def notes(summary):
    return " ".join(summary["notes"])


def check(summary, height, shear=None):
    assert mean(summary) == approx(8, abs=0.02)
    assert summary["site"].get("height") == approx(height, abs=0.01)
    assert summary["site"].get("shear") == approx(shear, abs=0.003)


@pytest.mark.parametrize(
    ("name", "speed", "height", "shear", "said"),
    [
        ("unit-in-header.csv", 8, None, None, "66 may be in feet or metres"),
        ("mph.csv", 7.07, 80, 0.2, ""),
        ("era5.csv", 8, 100, -math.log10(0.7), ""),
        ("ice.csv", 7.02, 80, 0.2, "WS 80m: 300 stuck or iced"),
        ("lidar.csv", 7.07, 80, 0.2, ""),
        ("nasa.csv", 8, 50, math.log(1.25, 5), "span 10 days"),
        ("nrg-names.csv", 8, 80, None, "Ch2_Anem"),
        ("short-row.csv", 8, 80, None, "line 52"),
        ("wasp.tab", 8, 80, None, "table of frequencies"),
    ],
)
def test_stored_masts(name, speed, height, shear, said):
    summary = site.wind(MASTS / f"mast-{name}").summary
    assert mean(summary) == approx(speed, abs=0.005)
    assert (summary["site"].get("height"), summary["site"].get("shear")) == approx((height, shear), abs=0.001)
    assert said in notes(summary)
    assert summary["record"]["coverage"] == approx(0.7 if name == "ice.csv" else 1)


def channels(block, count=40):
    return "".join(block(channel) for channel in range(1, count + 1))


# Each layout's text, top height and shear.
LAYOUTS = {
    "SymphoniePRO": (
        "NRG Systems SymphoniePRO\nSite Number:\t7\nElevation:\t312\nUnits:\tSI\n"
        + channels(lambda c: f"Channel:\t{c}\nType:\tAnemometer\nHeight:\t2.00\nOffset:\t0.35\n" * 3)
        + "Data\nTimestamp\tCh1_Anem_80.00m_N_Avg_m/s\tCh1_Anem_80.00m_N_SD_m/s\tCh1_Anem_80.00m_N_Gust_m/s"
        "\tCh12_Anem_40.00m_SW_Avg_m/s\tCh13_Vane_78.00m_N_Avg_Deg\tCh14_Analog_90.00m_N_Avg_C\n"
        + lines(lambda t, v, i: f"{t:%F %T}\t{v:.2f}\t1.1\t{v * 1.4:.2f}\t{v * LOWER:.2f}\t{i % 360}\t9.5"),
        80,
        0.2,
    ),
    "SDR": (
        "SDR\t7.08\n-----Logger Information-----\nModel #\t4941\nUnits\tEnglish\n"
        "Channel #\t1\nDescription\tNRG #40 Anem. mph\nHeight\t164 ft\nUnits\tmph\n\n"
        "Channel #\t2\nDescription\tNRG #40 Anem. mph\nHeight\t82 ft\nUnits\tmph\n\n"
        "Channel #\t7\nDescription\t#200P Wind Vane\nHeight\t170 ft\nUnits\tdeg\n\n"
        "Date & Time Stamp\tCH1Avg\tCH1SD\tCH1Max\tCH2Avg\tCH2Min\tCH7Avg\n"
        + lines(
            lambda t, v, i: (
                f"{t:%m/%d/%Y %R}\t{v / MPH:.1f}\t2\t{v * 3:.1f}\t{v * LOWER / MPH:.1f}\t1\t{i % 60}"
            )
        ),
        164 * FOOT,
        0.2,
    ),
    "TOA5": (
        '"TOA5","Hill","CR1000","123","Std.32","CPU:wind.CR1"\n'
        '"TIMESTAMP","RECORD","WS_80m_Avg","WS_80m_Std","WS_40m_S_WVT","WS_60m"\n'
        '"TS","RN","miles/hour","miles/hour","meters/second","meters/second"\n"","","Avg","Std","WVc","Max"\n'
        + lines(lambda t, v, i: f'"{t:%F %T}",{i},{v / MPH:.2f},1.2,{v * LOWER:.2f},{v * 2:.2f}'),
        80,
        0.2,
    ),
    "Ammonit": (
        "Date/time,Anemometer 80m;wind_speed;Avg,Anemometer 80m;wind_speed;Max,"
        "Anemometer 80m;wind_speed;Count,Anemometer 40m;wind_speed;Avg\n"
        + lines(lambda t, v, i: f"{t:%F %T},{v:.2f},{v * 1.3:.2f},600,{v * LOWER:.2f}"),
        80,
        0.2,
    ),
    "Windographer": (
        "Created by Windographer\nLatitude = N 50.1\nElevation = 20 m\nCalm threshold = 0 m/s\n\n"
        "Date/Time\tSpd80mN [km/h]\tSpd80mNSD [km/h]\tSpd40mN [km/h]\tSpeed 80 m WPD [W/m²]\tSpeed 80 m TI\n"
        + lines(
            lambda t, v, i: f"{t:%F %R}\t{v * 3.6:.2f}\t{v / 3:.2f}\t{v * 3.6 * LOWER:.2f}\t{v**3:.0f}\t0.1"
        ),
        80,
        0.2,
    ),
    "windPRO": (
        "Description:\tHill\nDate time format:\tdd.MM.yyyy hh:mm\nDisplacement height [m]:\t12.0\n"
        "TimeStamp\tMeanWindSpeedUID_80.0m_1|Mean wind speed|L-1.00|U75.00\tTurbIntUID_80.0m_1|Turbulence"
        "\tSampleStatus_80.0m_1\tDataStatus_MeanWindSpeedUID_80.0m_1\n\t[m/s]\t\t\t\n"
        + lines(lambda t, v, i: f"{t:%d.%m.%Y %R}\t{v:.2f}\t0.1\t0\t{4 * (i >= 480)}", [*WIND, *WIND / 9]),
        80,
        None,
    ),
    "ZX": (
        "CSV Converter: v1.2,Unit: 501,Measurement heights: 80m 40m\n"
        "Reference,Time and Date,Timestamp (s),Met Wind Speed (m/s),Packets in Average at 80m,"
        "Horizontal Wind Speed (m/s) at 80m,Horizontal Wind Speed Std. Dev. (m/s) at 80m,"
        "Vertical Wind Speed (m/s) at 80m,Horizontal Wind Speed (m/s) at 40m\n"
        + lines(
            lambda t, v, i: (
                f"{i},{t:%d/%m/%Y %T},{6e8 + i:.0f},{v / 2:.3f},37,{v:.3f},1,-0.1,{v * LOWER:.3f}"
            ),
            [*WIND, 9999],
        ),
        80,
        0.2,
    ),
    "Windcube": (
        "HeaderSize=3\nAltitudes AGL (m)=\t40\t80\n****\nTimestamp (end of interval)\t80m Wind Speed (m/s)"
        "\t80m Dopp Spect Broad (m/s)\t80m X-wind (m/s)\t80m Y-wind (m/s)\t80m Data Availability (%)\t\n"
        + lines(
            lambda t, v, i: f"{t:%Y/%m/%d %R}\t{v:.2f}\t0.8\t1.0\t-2.0\t{100 if i < 480 else 9}\t",
            [*WIND, *WIND / 4],
        ),
        80,
        None,
    ),
    "the first Windcube": (
        "HeaderSize=2\nAltitudes(m)=\t40\t80\nDate\tVhm1\tdVh1\tum1\tvm1\tAvail.1\tVhm2\tVhMax2\tAvail.2\n"
        + lines(
            lambda t, v, i: f"{t:%d/%m/%Y %T}\t{v * LOWER:.2f}\t1\t2\t3\t99\t{v:.2f}\t30\t{99 * (i < 480)}",
            [*WIND, *WIND[:9] / 9],
        ),
        80,
        0.2,
    ),
    "MERRA-2": (
        table(
            "U50M,V50M,U10M,V10M,T2M", lambda v, i: [v * math.cos(i), v * math.sin(i), v * 0.2**0.2, 0, 280]
        ),
        50,
        0.2,
    ),
    "CDS": (
        table(
            "latitude,100m_u_component_of_wind,100m_v_component_of_wind",
            lambda v, i: [55, v * math.cos(i), v * math.sin(i)],
        ),
        100,
        None,
    ),
    "NASA POWER": (
        "-BEGIN HEADER-\nThe value for missing source data: -999\nWS50M   Wind Speed at 50 Meters (m/s)\n"
        "-END HEADER-\nYEAR,MO,DY,HR,WS50M,WD50M\n"
        + lines(lambda t, v, i: f"{t:%Y,%m,%d,%H},{v:.2f},20", [-999, *WIND]),
        50,
        None,
    ),
    "Open-Meteo": (
        "latitude,longitude,elevation\n52.5,13.4,38.0\n\ntime,wind_speed_100m (km/h),wind_gusts_10m (km/h)\n"
        + lines(lambda t, v, i: f"{t.timestamp():.0f},{v * 3.6:.1f},{v * 5:.1f}"),
        100,
        None,
    ),
    "WIND Toolkit": (
        "SiteID,1,Site Timezone,-7,Longitude,-105\nYear,Month,Day,Hour,Minute,wind speed at 100m (m/s)\n"
        + lines(lambda t, v, i: f"{t:%Y,%m,%d,%H,%M},{v:.2f}"),
        100,
        None,
    ),
    "srw": (
        "1,city,CO,USA,2012,40,-105,1800,1,8760\nMade up\nTemperature,Speed,Direction,Speed\n"
        "C,m/s,degrees,m/s\n80,40,80,80\n" + lines(lambda t, v, i: f"9,{v * LOWER:.2f},200,{v:.2f}"),
        80,
        0.2,
    ),
    "renewables.ninja": (
        "# Wind (Point API)\n"
        '# {"units": {"electricity": "kW", "wind_speed": "m/s"}, "params": {"height": "90"}}\n'
        "time,local_time,electricity,wind_speed\n"
        + lines(lambda t, v, i: f"{t:%F %R},{t:%F %R},0.4,{v:.3f}"),
        90,
        None,
    ),
    "ISD": (
        '"STATION","DATE","LATITUDE","WND"\n'
        + lines(
            lambda t, v, i: f'"7256","{t:%FT%T}","39.8","270,1,N,{v * 10:04.0f},{3 if v == 40 else 1}"',
            [*WIND, 999.9, 40],
        ),
        10,
        None,
    ),
    "NDBC": (
        "#YY  MM DD hh mm WDIR WSPD GST\n#yr  mo dy hr mn degT m/s  m/s\n"
        + lines(lambda t, v, i: f"{t:%Y %m %d %H %M} 200 {v:4.1f} 99.0", [99, *WIND, 99]),
        None,
        None,
    ),
    "DWD": (
        "STATIONS_ID;MESS_DATUM;QN_3;   F;   D;eor\n"
        + lines(lambda t, v, i: f"  691;{t:%Y%m%d%H};  10;{v:6.1f}; 250;eor", [*WIND, -999]),
        10,
        None,
    ),
    "KNMI": (
        "# FH : Uurgemiddelde windsnelheid (in 0.1 m/s)\n"
        "# STN,YYYYMMDD,   HH,   DD,   FH,   FF,   FX,    U\n#\n"
        + lines(lambda t, v, i: f"  260,{t:%Y%m%d},{t.hour + 1:5},  200,{v * 10:5.0f},   50,  150,   80"),
        10,
        None,
    ),
    "Meteostat": (table("temp,wdir,wspd,wpgt", lambda v, i: [9, 200, v * 3.6, ""]), 10, None),
    "METAR": (
        "station,valid,drct,sknt,gust\n"
        + lines(lambda t, v, i: f"DSM,{t:%F %R},200,{f'{v / KNOT:.0f}' if v else 'M'},M", [*WIND, 0]),
        10,
        None,
    ),
    "EPW": (
        "LOCATION,Hill\n"
        + "COMMENTS,x\n" * 6
        + "DATA PERIODS,1,1,Data,Sunday,1/1,12/31\n"
        + lines(
            lambda t, v, i: f"{1990 + t.month},{t.month},{t.day},{t.hour + 1},60,?9,{'5,' * 15}{v:.1f},3"
        ),
        10,
        None,
    ),
    "a row of heights": (
        "Time,Speed,Speed\nHeight (ft),100,200\n"
        + lines(lambda t, v, i: f"{t:%F %R},{v * LOWER:.2f},{v:.2f}"),
        200 * FOOT,
        0.2,
    ),
    "a height above the table": (
        "Elevation: 300 m\nSensor height: 60 m\nWind speed in knots\n"
        + table("Speed", lambda v, i: [v / KNOT]),
        60,
        None,
    ),
    "long, by height": (
        "time,height,speed\n" + lines(lambda t, v, i: f"{t:%F %R},40,{v * LOWER:.2f}\n{t:%F %R},80,{v:.2f}"),
        80,
        0.2,
    ),
    "long, by height, without dates": (
        "z,speed\n" + lines(lambda t, v, i: f"40,{v * LOWER:.2f}") + lines(lambda t, v, i: f"80,{v:.2f}"),
        80,
        0.2,
    ),
    "long, by quantity": (
        "time,variable,value,unit\n"
        + lines(lambda t, v, i: f"{t:%F %R},ws_80m,{v / KNOT:.2f},kn\n{t:%F %R},t_90m,{v + 9:.2f},C"),
        80,
        None,
    ),
    "a column of units": (table("WS 80m,Unit", lambda v, i: [v / KNOT, "knots"]), 80, None),
    "two downloads and a footer": (
        table("WS 80m", lambda v, i: [v], speeds=WIND[:300])
        + table("WS 80m", lambda v, i: [v], speeds=WIND[200:], start=START + timedelta(hours=200))
        + "Total,3840\n",
        80,
        None,
    ),
    "Kintech": (
        table("F1_WS_80_0_A,F1_WS_80_0_A-STDev,F2_WS_40_180_A", lambda v, i: [v, v / 9, v * LOWER]),
        80,
        0.2,
    ),
    "a unit in the footer": (table("WS 80m", lambda v, i: [v / KNOT]) + "All speeds in knots\n", 80, None),
    "cut off": (table("WS 80m", lambda v, i: [v]) + "2021-04-0", 80, None),
    "blanks": ("Time WS80\n" + lines(lambda t, v, i: f"{t:%F %R} {v:.2f}"), 80, None),
    "newest first": (table("WS 80m", lambda v, i: [v], step=timedelta(hours=-1)), 80, None),
    "a histogram by ranges": (
        "Speed at 80 m (m/s),Hours\n"
        + "".join(f"{v}-{v + 1},{np.sum(WIND.astype(int) == v)}\n" for v in range(30)),
        80,
        None,
    ),
    "a histogram by centres": (
        "Bin centre (knots),Frequency (%)\n"
        + "".join(f"{v},{np.mean(np.round(WIND / KNOT) == v) * 100:.3f}\n" for v in range(50)),
        None,
        None,
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(read, layout):
    text, height, shear = LAYOUTS[layout]
    summary = read(text)
    check(summary, height, shear)
    assert summary["site"]["shape"] == approx(2, abs=0.03)
    assert summary["record"].get("step_s") == (None if is_undated(layout) else 3600)


def is_undated(layout):
    return layout == "srw" or "histogram" in layout or "without dates" in layout


@pytest.mark.parametrize(
    ("name", "size", "height"),
    [
        ("WS_80m_kts", KNOT, 80),
        ("WindSpeedMPH", MPH, None),
        ("windspeedmph", MPH, None),
        ("windspeedKmph", 1 / 3.6, None),
        ("ws80_km_h", 1 / 3.6, 80),
        ("WS 80m (km h-1)", 1 / 3.6, 80),
        ("Wind Speed [miles per hour] 262 ft", MPH, 262 * FOOT),
        ("Speed 100ft (ft/s)", FOOT, 100 * FOOT),
        ("WS 80m [cm/s]", 0.01, 80),
        ("WS 80m (0.1 m/s)", 0.1, 80),
        ("WS 80m (m s**-1)", 1, 80),
        ("WS_80_ms_Avg", 1, 80),
        ("Speed (80 m)", 1, 80),
        ("Spd80mS [mph]", MPH, 80),
        ("Ch2_Anem_80.00m_S_Avg_mph", MPH, 80),
        ("WS 80m (Avg)", 1, 80),
        ("10-min mean wind speed at 80 metres", 1, 80),
        ("Turbine wind speed 82.5m", 1, 82.5),
        ("Ch12 Speed", 1, None),
        ("Windgeschwindigkeit 99m", 1, 99),
    ],
)
def test_units_and_heights_in_a_name(read, name, size, height):
    check(read(table(name, lambda v, i: [v / size])), height)


def test_a_column_of_units_counts_for_named_columns(read):
    check(read(table("A,Unit", lambda v, i: [v / KNOT, "kt"]), columns={"A": 80}), 80)


def test_beaufort(read):
    check(read(table("Wind (Bft)", lambda v, i: [(v / 0.836) ** (2 / 3)])), None)


@pytest.mark.parametrize(
    "name",
    [
        *("WS80_SD", "WS80mStdDev", "ws80max", "WS80Max", "WS 80m sigma", "WS 80m peak", "Wind 90m (deg)"),
        *("Wind chill 90m", "Rotor speed 90", "WindDir90", "Vertical wind speed 90m", "W wind speed 90m"),
        *("Böe 90m (m/s)", "WS 80m xyz", "Wind speed 90m TI", "Speed of sound 90m", "ws90gust"),
    ],
)
def test_other_statistics_are_not_speeds(read, name):
    check(read(table(f"{name},WS 80m", lambda v, i: [v * 1.4, v])), 80)


@pytest.mark.parametrize(
    ("names", "time"),
    [
        ("t", lambda t: f"{t + timedelta(hours=2):%FT%T}+02:00"),
        ("time", lambda t: f"{t - timedelta(hours=5):%d/%m/%Y %R} -0500"),
        ("time", lambda t: f"{t:%F %T} UTC"),
        ("time", lambda t: f"{t.timestamp() * 1000:.0f}"),
        ("Date", lambda t: f"{t.timestamp() / 86400 + 25569:.5f}"),
        ("time", lambda t: f"{t:%Y%m%d%H}"),
        ("time", lambda t: f"{t:%Y%m%d%H%M%S}"),
        ("time(UTC)", lambda t: f"{t:%Y%m%d:%H%M}"),
        ("time", lambda t: f'"{t:%b %d, %Y %I:%M %p}"'),
        ("time", lambda t: f"{t:%d%b%Y:%T}"),
        ("time", lambda t: f"{t:%y-%m-%d %R}"),
        ("time", lambda t: f"{t:%F %R}" if t.hour else f"{t - timedelta(days=1):%F} 24:00"),
        ("Date,Time", lambda t: f"{t:%m/%d/%Y,%I:%M:%S %p}"),
        ("Date,Time", lambda t: f"{t:%Y%m%d,%H%M}"),
        ("Date,Hour", lambda t: f"{t:%F},{t.hour}"),
        ("Fecha,Hora", lambda t: f"{t:%d/%m/%Y,%R}"),
        ("Year,DOY,HHMM", lambda t: f"{t:%Y,%j,%H%M}"),
        ("Year,Month,Day,Time", lambda t: f"{t:%Y,%b,%d,%R}"),
    ],
)
def test_times(read, names, time):
    record = read(f"{names},WS 80m\n" + lines(lambda t, v, i: f"{time(t)},{v:.2f}"))["record"]
    assert (record["start"], record["end"], record["coverage"]) == ("2021-03-13 00:00", "2021-04-01 23:00", 1)


def test_mixed_sampling_rates_are_weighted_by_time(read):
    hourly = table("WS 80m", lambda v, i: [v * 0.75])
    later = {"start": START + timedelta(hours=480), "step": timedelta(minutes=10), "speeds": rayleigh(2880)}
    summary = read(hourly + table("WS 80m", lambda v, i: [v * 1.25], **later))
    check(summary, 80)
    assert summary["record"]["coverage"] == 1


@pytest.mark.parametrize(
    ("unit", "size", "fault", "reason"),
    [
        ("m/s", 1, [0.35] * 30, "30 stuck"),
        ("m/s", 1, [0] * 7, "7 stuck"),
        ("m/s", 1, [4.41] * 8, "8 stuck"),
        ("m/s", 1, [60], "1 a lone spike"),
        ("m/s", 1, ["ERR", "#VALUE!"], "2 empty or not a number"),
        ("knots", KNOT, [99, 99], "2 a code"),
        ("km/h", 1 / 3.6, [255, 99.9], "2 a code"),
    ],
)
def test_faults_are_dropped_and_named(read, unit, size, fault, reason):
    speeds = [*WIND[:100] / size, *fault, *WIND[100:] / size]
    summary = read(table(f"WS 80m [{unit}]", lambda v, i: [v], speeds=speeds))
    check(summary, 80)
    assert reason in notes(summary)


def test_a_storm_and_a_calm_count(read):
    speeds = [*WIND * 3.6, 85, 101, 112, 104, 90, 40, 5, *[0] * 8]
    summary = read(table("WS 80m [km/h],WS 40m [km/h]", lambda v, i: [v, v * LOWER], speeds=speeds))
    assert mean(summary) == approx(np.mean(speeds) / 3.6, abs=0.002)


def test_coarse_and_held_readings_are_not_stuck(read):
    summary = read(
        table("WS 80m", lambda v, i: [round(v)], speeds=np.repeat(WIND, 6), step=timedelta(minutes=10))
    )
    assert summary["columns"][0]["invalid"] == 0


def test_a_creeping_cup_is_dropped(read):
    text = table(
        "WS 80m,WS 40m", lambda v, i: [v if i < 480 else v / 6, v * LOWER], speeds=[*WIND, *WIND[:99]]
    )
    check(read(text), 80, 0.2)


def test_a_dead_top_sensor_is_left_out(read):
    summary = read(table("WS 100m,WS 80m", lambda v, i: [0.35, v]))
    check(summary, 80)
    assert "WS 100m has under 24" in notes(summary)


def test_twin_booms_make_up_for_shadow_and_gaps(read):
    def cells(v, i):
        return [v * 0.7 if i % 8 == 0 else "" if i % 8 == 1 else v, v * 0.7 if i % 8 == 4 else v, v * LOWER]

    check(read(table("WS 80m A,WS 80m B,WS 40m", cells)), 80, 0.2)


@pytest.mark.parametrize(
    ("name", "good", "bad"),
    [("Flag", "0", "2"), ("WS 80m valid", "1", "0"), ("Quality", "OK", "ice"), ("Icing", "false", "true")],
)
def test_flagged_readings_are_dropped(read, name, good, bad):
    text = table(f"WS 80m,{name}", lambda v, i: [v, good if i < 480 else bad], speeds=[*WIND, *WIND[:99] / 3])
    summary = read(text)
    check(summary, 80)
    assert f"99 flagged by {name}" in notes(summary)


TWO_SITES = "time,{},WS 80m\n" + lines(lambda t, v, i: f"{t:%F %R},55.25,{v:.2f}\n{t:%F %R},55.5,{v / 2:.2f}")
MONTHLY = "Year,Month,WS 80m\n" + "".join(
    f"2020,{m + 1},{8 + math.cos(m * math.pi / 6):.2f}\n" for m in range(12)
)


@pytest.mark.parametrize(
    ("text", "message", "keys"),
    [
        (table("WS 80m", lambda v, i: [v * 3.6]), "WS 80m .*site.unit", {"unit": "km/h"}),
        (table("WS 80m", lambda v, i: [v * 100]), "WS 80m .*site.unit", {"unit": "cm/s"}),
        (table("WS 80m [leagues]", lambda v, i: [v]), "leagues.*site.unit", {"unit": "m/s"}),
        ("Units: imperial\n" + table("WS 80m", lambda v, i: [v / MPH]), "site.unit", {"unit": "mph"}),
        (table("WS 80m mph [m/s]", lambda v, i: [v]), "mph or m/s.*site.unit", {"unit": "m/s"}),
        (table("u80,ref", lambda v, i: [v * math.cos(i), v]), "u80 .*component", {"columns": {"ref": 80}}),
        (table("WS A,WS B", lambda v, i: [v, v / 2]), "WS A, WS B.*site.columns", {"columns": {"WS A": 80}}),
        (
            table("WS80 a,WS80 b", lambda v, i: [v, v / 2]),
            "disagree.*site.columns",
            {"columns": {"WS80 a": 80}},
        ),
        (table("WS80,WS40", lambda v, i: [v, v * 2]), "impossible shear", {"columns": {"WS80": 80}}),
        (TWO_SITES.format("station"), "station.*site.select", {"select": {"station": 55.25}}),
        (TWO_SITES.format("lat"), "lat.*site.select", {"select": {"lat": 55.25}}),
        (
            table("WS 80m,QC", lambda v, i: [v, "1" if i < 480 else "7"], speeds=[*WIND, *WIND[:99] / 3]),
            "QC.*site.flags",
            {"flags": {"QC": [1]}},
        ),
        (table("WS 80m\nUTC,leagues", lambda v, i: [v]), "leagues.*site.unit", {"unit": "m/s"}),
        (
            "time,lat,lon,WS 80m\n"
            + lines(lambda t, v, i: "\n".join(f"{t:%F %R},{k // 3},{k % 3},{v + k:.2f}" for k in range(9))),
            "lat.*site.select",
            {"select": {"lat": 0, "lon": 0}},
        ),
        (MONTHLY, "site.shape", {"shape": 2}),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_a_doubt_is_refused_and_its_key_settles_it(read, text, message, keys):
    with pytest.raises(InputError, match=message):
        read(text)
    check(read(text, **keys), 80)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("bins.csv", "Speed,Frequency\n" + "".join(f"{v},{v * (30 - v)}\n" for v in range(30)), "'centre'"),
        ("curve.csv", "Speed,Power\n" + "".join(f"{v + 0.5},{v**3}\n" for v in range(30)), "no time series"),
        (
            "rose.csv",
            "Sector,Speed,Frequency\n" + lines(lambda t, v, i: f"{i},{v},2", WIND[:36]),
            "frequencies",
        ),
        (
            "day.csv",
            "Hour,Speed\n" + lines(lambda t, v, i: f"{i},{8 + v / 20}", WIND[:24]),
            "vary too little",
        ),
        (
            "above.csv",
            "Speed,Hours\n" + "".join(f"{v + 0.5},{np.sum(v < WIND)}\n" for v in range(30)),
            "cumul",
        ),
        ("falling.csv", "Speed,N\n" + "".join(f"{29 - v},{v}\n" for v in range(30)), "no time series"),
        ("atlas.lib", "Made up\n", "wind atlas"),
        ("mast.xlsx", "PK", "workbook"),
    ],
    ids=lambda value: value[:12],
)
def test_what_is_no_time_series_is_refused_by_name(read, name, text, message):
    with pytest.raises(InputError, match=message):
        read(text, name)


def test_a_tab_file_weights_its_sectors_and_applies_its_factor(read):
    bins = "2 500 0\n4 500 0\n6 0 250\n8 0 250\n"
    summary = read(f"\n55 12 60\n2 2.0 0\n25 75\n{bins}", "mast.tab")
    assert mean(summary) == approx(2 * (0.25 * 2 + 0.75 * 6))


YEAR = {"speeds": rayleigh(1460), "step": timedelta(hours=6)}


@pytest.mark.parametrize(
    ("text", "keys", "caution"),
    [
        (table("WS 80m", lambda v, i: [v], step=timedelta(days=1)), {}, "too high a Weibull shape"),
        (table("WS 80m", lambda v, i: [v / KNOT]), {}, "15.6 m/s, is unusual"),
        (table("WS 80m,Temp (°F)", lambda v, i: [v, 50]), {}, "US units"),
        (table("WS 80m,WS 40m", lambda v, i: [v, v * 1.1]), {}, "unusual shear"),
        (table("WS 80m", lambda v, i: [v * (i % 9 > 0)]), {}, "at rest"),
        (table("u100", lambda v, i: [v]), {}, "named like a component"),
        (table("WS 80m,WS 60m", lambda v, i: [v, WIND[i - 7]]), {}, "two sites"),
        (table("WS 80m", lambda v, i: [v], **YEAR), {"height": 60}, "not at 80 m"),
        (table("WS", lambda v, i: [v]), {"shear": 0.2}, "site.shear has no effect"),
        (table("WS", lambda v, i: [v]), {"shape_law": "justus-mikhail"}, "site.shape_law has no effect"),
        (
            table(
                "WS 80m",
                lambda v, i: [v * (1.3 if i % 1460 < 730 else 0.7)],
                **YEAR | {"speeds": rayleigh(2190)},
            ),
            {},
            "seasons are unevenly covered",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_what_may_bias_the_fit_is_a_warning(tmp_path, text, keys, caution):
    (tmp_path / "mast.csv").write_text(text, encoding="utf-8")
    with pytest.warns(ModelWarning) as caught:
        site.Site(file="mast.csv", **keys).resolved(tmp_path)
    assert any(caution in str(warning.message) for warning in caught)


@pytest.mark.filterwarnings("error")
def test_a_sound_year_gets_no_warning(tmp_path):
    text = table("WS 80m,WS 40m", lambda v, i: [v, v * LOWER], speeds=rayleigh(8760))
    (tmp_path / "mast.csv").write_text(text, encoding="utf-8")
    assert site.Site(file="mast.csv").resolved(tmp_path).shape == approx(2, abs=0.01)
