"""What version 2 of the rules newly requires, at the values that add nothing."""

from collections.abc import Iterator

from certificates.upgrade.rewriting import Default
from labcal.metrology.worksheet.data import WorksheetData

# Far below any printed digit. A standard with no uncertainty or no drift at all is questioned.
NOTHING = 1e-12


def newly_required(worksheet: WorksheetData) -> Iterator[Default]:
    days = [point.get("date", worksheet["date"]) for point in worksheet["points"]]
    points = [{"at": at, "correction": 0, "expanded": NOTHING, "k": 2} for at in (0, 100_000)]
    calibration = {"date": min(days), "due": max(days), "points": points, "interpolation_half_width": 0}
    perfect = {"unit": "Ω", "drift_specification": NOTHING, "calibrations": [calibration]}
    yield worksheet.setdefault("standards", {}), "bridge", perfect
    for point in worksheet["points"]:
        yield point, "immersion", 0
        yield point, "tpw_immersion", 0
