"""What version 2 of the rules newly requires, at the values that add nothing."""

from collections.abc import Iterator

from certificates.upgrade.rewriting import Default
from labcal.metrology.sensors import LETTERS
from labcal.metrology.worksheet.data import WorksheetData


def newly_required(worksheet: WorksheetData) -> Iterator[Default]:
    instrument = worksheet["instrument"]
    if instrument["sensor"] in tuple(LETTERS):
        yield instrument, "junction_half_width", 0
    if str(instrument.get("wires")) == "3":
        yield instrument, "lead_resistance_half_width", 0
    if instrument.get("measured_as") == "wheatstone":
        yield instrument, "arm_ratio_half_width", 0
