"""The columns of weather services and reanalyses, whose names alone do not give their unit or height."""

import re
from typing import NamedTuple

from windtuner_sim.files.table import Table


class Service(NamedTuple):
    """A publisher's layout."""

    name: str
    marks: str  # a pattern for the name of another column, by which the layout is known
    speeds: tuple[str, ...]  # its columns of mean wind speed, the best first
    unit: str | None  # None where it varies
    height: float | None = 10.0  # the standard height of its stations [m]


ISD = Service("NOAA's ISD", "report_type|station", ("wnd",), "0.1 m/s")
_SERVICES = (
    Service("KNMI", "yyyymmdd", ("fh", "ff", "fg"), "0.1 m/s"),
    Service("DWD", "mess_datum(?:_beginn)?", ("ff_10", "f", "ff", "fm"), "m/s"),
    Service("Meteostat", "wpgt|coco|tsun", ("wspd",), "km/h"),
    Service("NOAA's NDBC", "gst|wvht", ("wspd",), "m/s", None),
    Service("METAR", ".*", ("sknt",), "knots"),
    Service("METAR", "valid", ("sped",), "mph"),
    Service("METAR", "icaoid|rawob|metar", ("wspd",), "knots"),
    Service("NOAA's GSOD or Met Éireann", "mxspd|wddir", ("wdsp",), "knots"),
    Service("NOAA's LCD or GHCN", "station", ("hourlywindspeed", "awnd"), None),
    Service("MIDAS", "wind_speed_unit_id|src_id", ("wind_speed", "mean_wind_speed"), None),
    ISD,
)
# ERA5's and MERRA-2's names, which are always in m/s.
REANALYSIS = re.compile(r"(?:[uv]|si|ws)(?:10|100)|(?:[uv]|ws)(?:2|10|50)m", re.IGNORECASE)


def service_of(table: Table) -> tuple[Service, int] | None:
    """Return the service that wrote the table, if it is known, and its column of wind speeds."""
    names = [name.lower() for name in table.names]
    for service in _SERVICES:
        columns = [names.index(name) for name in service.speeds if name in names]
        filled = [i for i in columns if i in (table.textual if service is ISD else table.numeric)]
        if filled and any(re.fullmatch(service.marks, name) for name in names):
            return service, filled[0]
    return None
