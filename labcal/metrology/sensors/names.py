"""The sensor functions by the names that people type."""

import re
from functools import lru_cache

from labcal.metrology.sensors.base import Sensor
from labcal.metrology.sensors.ipts68 import IPTS68
from labcal.metrology.sensors.its90 import WR
from labcal.metrology.sensors.planck import radiance_ratio
from labcal.metrology.sensors.platinum import Platinum
from labcal.metrology.sensors.thermocouples import LETTERS, Thermocouple

# The usual ones, for a menu; any other R₀ may be typed.
NAMES = ("pt25", "pt100", "pt500", "pt1000", *LETTERS, "its90", "ipts68", "planck")
_SCALES = {"its90": WR, "ipts68": IPTS68}
_PLATINUM = re.compile(r"pt([0-9]{1,6}(?:\.[0-9]{1,8})?)")


class UnknownSensor(ValueError):
    """A name that stands for no sensor function."""


def canonical_name(name: str) -> str:
    """`Pt-100` is `pt100`, `type k` is `K`, and `ITS-90` is `its90`."""
    word = re.sub(r"[\s_-]", "", name).lower()
    if (letter := word.removeprefix("type").upper()) in LETTERS:
        return letter
    if word in NAMES:
        return word
    if (match := _PLATINUM.fullmatch(word)) and float(match[1]) > 0:
        return f"pt{float(match[1]):.8f}".rstrip("0").rstrip(".")
    raise UnknownSensor(
        f"Unknown sensor {name[:40]!r}: use pt100 (or pt with any R₀), "
        f"one of {' '.join(LETTERS)}, its90, ipts68 or planck."
    )


@lru_cache(maxsize=128)
def sensor(
    name: str,
    *,
    junction: float | None = None,
    fixed_point: str | None = None,
    wavelength: float | None = None,
) -> Sensor:
    """The function called `name`.

    `junction` (°C) is for thermocouples; `planck` needs `fixed_point` and `wavelength` (µm).

    >>> round(sensor("K", junction=23).signal(300), 3)
    11.289
    """
    name = canonical_name(name)
    if junction is not None and name not in LETTERS:
        raise ValueError(f"Only a thermocouple has a reference junction; {name} has none.")
    if name == "planck":
        if fixed_point is None or wavelength is None:
            raise ValueError("planck needs a fixed point (Ag, Au or Cu) and a wavelength in µm.")
        return radiance_ratio(fixed_point, wavelength)
    if fixed_point is not None or wavelength is not None:
        raise ValueError(f"A fixed point and a wavelength are for planck only, not for {name}.")
    if name in LETTERS:
        return Thermocouple(name, junction or 0.0)
    return _SCALES.get(name) or Platinum(float(name.removeprefix("pt")))
