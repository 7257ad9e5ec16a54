"""What an ideal radiation thermometer reads from a grey source in a warm room."""

from dataclasses import dataclass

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
    return IdealReading(
        t=t,
        per_source_degree=share * s.slope(source) / slope,
        per_source_emissivity=contrast / setting / slope,
        per_room_degree=(1 - share) * s.slope(room) / slope,
    )
