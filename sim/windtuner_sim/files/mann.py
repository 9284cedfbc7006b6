"""HAWC2's Mann boxes: three files of bare 32-bit floats, described by a YAML file of ours.

The layout is the one that InflowWind reads: z runs fastest and upwards, then y from left to right seen
from upwind, then x in the order of arrival.
"""

from pathlib import Path
from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from windtuner_sim.common.errors import InputError
from windtuner_sim.common.schema import Block, check_version, validate
from windtuner_sim.common.units import Metres, Number, Speed
from windtuner_sim.environment.wind.field import WindField
from windtuner_sim.files.binary import BinaryReader
from windtuner_sim.files.long_record import read_steps, steps_to_keep
from windtuner_sim.files.text import in_memory, opened, resolve
from windtuner_sim.files.yaml_file import read_yaml

FORMAT_VERSION = 1
_Count = Annotated[int, Field(ge=2)]
_Spacing = Annotated[Metres, Field(ge=1e-3, le=1e3)]


class MannBox(Block):
    """What the three files leave unsaid."""

    format_version: int = FORMAT_VERSION
    u: str
    v: str
    w: str
    points: tuple[_Count, _Count, _Count]
    """Along x, y and z."""
    spacing: tuple[_Spacing, _Spacing, _Spacing]
    mean_speed: Speed = Field(ge=0.1)
    """At the turbine's hub."""
    shear_exponent: Number = Field(0, ge=-1, le=1)
    centre_height: Metres | None = Field(None, gt=0)
    """The middle of the box; by default the hub."""
    turbulence_intensity: Number | None = Field(None, ge=0, lt=1)
    """Scales all components alike, so that u has this intensity at the grid point nearest the hub."""
    reverse: bool = False
    """Whether the file's last plane arrives first."""


def _component(path: Path, box: MannBox, source: Path, kept: list[range]) -> NDArray[np.float32]:
    """Return [y, z, time] of these stretches of planes, which count in the order of arrival."""
    nx, ny, nz = box.points
    kept = [range(nx - each.stop, nx - each.start) for each in kept[::-1]] if box.reverse else kept
    with opened(path) as stream:
        file = BinaryReader(stream, path, f"the box that {source.name} describes")
        file.expect_rest(4 * nx * ny * nz, f"its points, {nx} x {ny} x {nz},")
        values = read_steps(stream, "<f4", ny * nz, kept).reshape(-1, ny, nz)
        if not np.isfinite(values).all():
            file.fail("it holds values that are not numbers")
    return values[:: -1 if box.reverse else 1, ::-1].transpose(1, 2, 0)


def read_mann(path: Path, hub_height: float, duration: float | None = None) -> WindField:
    """Return the periodic wind that the YAML file describes: the box's turbulence on a power-law mean."""
    data = read_yaml(path)
    check_version(data.get("format_version", FORMAT_VERSION), FORMAT_VERSION, path)
    box = validate(MannBox, data, path)
    (nx, ny, nz), (dx, dy, dz) = box.points, box.spacing
    files = [resolve(path.parent, name) for name in (box.u, box.v, box.w)]
    kept = steps_to_keep(nx, dx / box.mean_speed, True, duration)
    with in_memory(path):
        velocity = np.array([_component(file, box, path, kept) for file in files], np.float32, order="C")
    y = np.linspace(-0.5, 0.5, ny) * dy * (ny - 1)
    z = np.linspace(-0.5, 0.5, nz) * dz * (nz - 1) + (box.centre_height or hub_height)
    if box.turbulence_intensity is not None:
        hub, planes = (abs(y).argmin(), abs(z - hub_height).argmin()), velocity.shape[-1]
        whole = (range(first, min(first + planes, nx)) for first in range(0, nx, planes))
        at_hub = [_component(files[0], box, path, [stretch])[hub].copy() for stretch in whole]
        deviation = np.concatenate(at_hub).std(dtype=float)
        if deviation == 0:
            raise InputError(
                f"{path}: u is constant at the hub. Remove turbulence_intensity, or check {box.u}."
            )
        velocity *= np.float32(box.turbulence_intensity * box.mean_speed / deviation)
    above_ground = z > 0
    profile = box.mean_speed * (z[above_ground] / hub_height) ** box.shear_exponent
    velocity[0, :, above_ground] += profile[:, None, None]
    return WindField(
        velocity=velocity,
        y=y,
        z=z,
        time_step=dx / box.mean_speed,
        mean_speed=box.mean_speed,
        hub_height=hub_height,
        periodic=True,
        convection_speed=box.mean_speed,
        file_end=nx * dx / box.mean_speed if len(kept) > 1 else 0.0,
    )
