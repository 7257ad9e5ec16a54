from instruments.importing.models import EarlierCalibration
from instruments.register.models import Equipment


def earlier_calibrations(equipment: Equipment) -> list[EarlierCalibration]:
    """Those that stand, oldest first."""
    return list(equipment.earlier_calibrations.filter(voided=False).order_by("calibrated_on", "pk"))
