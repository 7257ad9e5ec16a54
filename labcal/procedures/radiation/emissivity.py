"""What an ideal radiation thermometer reads from a grey source in a warm room."""

from dataclasses import dataclass, replace

from labcal.metrology.sensors.base import ZERO_CELSIUS
from labcal.metrology.sensors.planck import Radiance

# Wider than any source or room; at the cold end S stays a number down to a wavelength of 0.2 µm.
_SPAN = (-170.0, 5000.0)


@dataclass(frozen=True, slots=True)
class IdealReading:
    """Tₑ in °C, and its partial derivatives."""

    t: float
    per_source_degree: float
    per_source_emissivity: float
    per_room_degree: float
    per_micrometre: float


def ideal_reading(
    *, source: float, room: float, source_emissivity: float, setting: float, wavelength: float
) -> IdealReading:
    """Solves εᵢ·S(Tₑ) + (1 − εᵢ)·S(Tₐ) = εₛ·S(Tₛ) + (1 − εₛ)·S(Tₐ), in °C and µm.

    Raises OutsideRange where a cold source sends less than the instrument takes off for the room.
    """
    s = Radiance("Planck's law", wavelength, *_SPAN)
    contrast = s.signal(source) - s.signal(room)
    share = source_emissivity / setting
    # In this form equal emissivities give Tₛ itself, however faint the source is beside the room.
    t = s.temperature(share * s.signal(source) + (1 - share) * s.signal(room))
    slope = s.slope(t)
    per_source, per_room = share * s.slope(source) / slope, (1 - share) * s.slope(room) / slope
    # S depends on λT alone, so ∂S/∂λ = (T/λ)·∂S/∂T at each of the three temperatures.
    kelvin = per_source * (source + ZERO_CELSIUS) + per_room * (room + ZERO_CELSIUS) - (t + ZERO_CELSIUS)
    return IdealReading(
        t=t,
        per_source_degree=per_source,
        per_source_emissivity=contrast / setting / slope,
        per_room_degree=per_room,
        per_micrometre=kelvin / wavelength,
    )


@dataclass(frozen=True, slots=True)
class SourceTemperature:
    """Tₛ in °C, and its partial derivatives. The defaults are those of a contact reference."""

    t: float
    per_reference_degree: float = 1.0
    per_source_emissivity: float = 0.0
    per_room_degree: float = 0.0

    def seen_as(self, ideal: IdealReading) -> IdealReading:
        """`ideal` with the total derivatives for εₛ and Tₐ, which act through Tₛ as well."""
        through = ideal.per_source_degree
        return replace(
            ideal,
            per_source_emissivity=_total(ideal.per_source_emissivity, through * self.per_source_emissivity),
            per_room_degree=_total(ideal.per_room_degree, through * self.per_room_degree),
        )


def _total(one: float, other: float) -> float:
    """At equal wavelengths the two cancel, and what floating point leaves of that is no term."""
    return 0.0 if abs(one + other) < 1e-9 * abs(one) else one + other


def source_temperature(
    *, reading: float, room: float, source_emissivity: float, setting: float, wavelength: float
) -> SourceTemperature:
    """Solves εᵣ·S(Tᵣ) + (1 − εᵣ)·S(Tₐ) = εₛ·S(Tₛ) + (1 − εₛ)·S(Tₐ) for Tₛ, from a reference's `reading`.

    It is the equation of `ideal_reading` with the two emissivities exchanged, and raises as that does.
    """
    back = ideal_reading(
        source=reading, room=room, source_emissivity=setting, setting=source_emissivity, wavelength=wavelength
    )
    per_emissivity = -back.per_source_emissivity * setting / source_emissivity
    return SourceTemperature(back.t, back.per_source_degree, per_emissivity, back.per_room_degree)
