"""The `limits` block of a case."""

from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field, create_model, field_validator

from tuner.evaluation.lifetime_metrics import LIFETIME
from windtuner_sim.common.schema import Block
from windtuner_sim.common.units import AngularSpeed, Gain, Metres, Number, Unit, to_si

EQUAL_ENERGY = 0.999  # the least AEP ratio that counts as no loss
# The default adc_ratio under an objective that ignores the pitch duty, which would else buy oscillations.
UNPRICED_DUTY = 1.5
# The keys that take the place of a ratio which is left at its default.
_IN_PLACE_OF = {
    "rotor_speed": ("rotor_speed", "overspeed", "overspeed_ratio", "speed_max", "speed_max_ratio"),
    "tip_deflection": ("tip_deflection", "tip_max", "tip_max_ratio"),
}


class NamedLimits(Block):
    """The limits that are more than the two keys of a lifetime metric."""

    rotor_speed_ratio: Number | None = Field(1.0, gt=0)
    """Upper limit on the peak rotor speed, over the reference's. Any other limit on that speed replaces the
    default."""
    rotor_speed: AngularSpeed | None = Field(None, gt=0)
    """Upper limit on the peak rotor speed."""
    tip_deflection_ratio: Number | None = Field(1.02, gt=0)
    """Upper limit on the peak tip deflection, over the reference's. Any other limit on it replaces the
    default."""
    tip_deflection: Metres | None = Field(None, gt=0)
    """Upper limit on the peak out-of-plane tip deflection."""
    aep_ratio: Number | None = Field(None, gt=0)
    """Lower limit on the AEP, over the reference's; 0.999 by default with `controller.rosco`."""
    overspeed: Number | None = Field(None, gt=0, lt=1)
    """Upper limit on the peak rotor speed's excess over the reference's rated speed: 0.2 allows 120 %."""
    min_damping: Number | None = Field(None, ge=0, lt=1)
    """Least damping ratio of the closed loop's slow modes, which are mainly the speed loop's."""
    gain_margin: Gain | None = Field(None, gt=1, le=20)
    """Least gain margin of any loop, against a rise or a fall of its gain, as a factor or as in `6 dB`."""
    phase_margin: Annotated[float, Unit("deg")] | None = Field(None, ge=2, lt=180)
    """Least phase margin of any loop. A bare number is in degrees."""
    modulus_margin: Gain | None = Field(None, gt=0, lt=1)
    """Least distance of any loop's Nyquist curve from -1, which is 1 over its peak sensitivity."""
    speed_ripple: Number | None = Field(None, gt=0, le=0.1)
    """Upper limit on the rotor speed's lasting deviation from its mean in steady wind and calm water, as a
    share of the rated speed."""
    ramp_overspeed: Number | None = Field(None, gt=0, lt=1)
    """Upper limit on the overspeed while the wind rises through rated by 10 m/s in 60 s: 0.1 allows 110 %."""

    @field_validator("overspeed", "ramp_overspeed", mode="before")
    @classmethod
    def _is_an_excess(cls, given: Any) -> Any:
        number = to_si(given, "")
        for factor in (number, number / 100) if isinstance(number, int | float) else ():
            if 1 < factor < 2:
                raise ValueError(
                    "but it is the share by which the speed exceeds rated. "
                    f"For {100 * factor:g} % of the rated speed, write {factor - 1:.4g}"
                )
        return given


def _metric_keys() -> dict[str, Any]:
    """Declare NAME and NAME_ratio for each lifetime metric."""
    keys: dict[str, Any] = {}
    for name, metric in LIFETIME.items():
        about = f"{'Lower' if metric.more_is_better else 'Upper'} limit on the {metric.label}"
        quantity = Annotated[float, Unit(metric.unit.replace("-", ""))]
        keys[name] = quantity | None, Field(None, gt=0, description=f"{about}.")
        about += ", as a factor on the reference's."
        if name == "adc":
            about += f" The default is {UNPRICED_DUTY:g} if the objective is not `cost`, `lcoe` or `adc`"
            about += " and the case has no `adc` limit."
        keys[f"{name}_ratio"] = Number | None, Field(None, gt=0, description=about)
    return {key: field for key, field in keys.items() if key not in NamedLimits.model_fields}


if TYPE_CHECKING:
    _AllLimits = NamedLimits
else:
    _AllLimits = create_model("_AllLimits", __base__=NamedLimits, **_metric_keys())


class Limits(_AllLimits):
    """The limits on a tuning. Each lifetime metric has the keys NAME and NAME_ratio. `null` removes one."""

    def replacing(self, name: str) -> str | None:
        """Return the key that takes the place of a limit's default ratio, if one does."""
        is_default = getattr(self, f"{name}_ratio") == type(self).model_fields[f"{name}_ratio"].default
        given = (key for key in _IN_PLACE_OF.get(name, ()) if getattr(self, key) is not None)
        return next(given, None) if is_default else None

    def ratio(self, name: str) -> float | None:
        """Return the limit on a quantity over the reference's, unless another takes its place."""
        ratio: float | None = getattr(self, f"{name}_ratio")
        return None if self.replacing(name) else ratio

    def file_keys(self) -> dict[str, float | None]:
        """Return the keys that load as this block. `null` is kept where it drops a default."""
        left_out = {f"{name}_ratio" for name in _IN_PLACE_OF if self.replacing(name)} - self.model_fields_set
        return {
            key: value
            for key, value in self.model_dump(mode="json", exclude=left_out).items()
            if value is not None or key in NamedLimits.model_fields.keys() | self.model_fields_set
        }
