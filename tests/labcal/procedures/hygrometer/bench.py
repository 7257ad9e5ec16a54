from instruments.sessions.fields import Number
from instruments.sessions.procedures import common
from instruments.sessions.procedures.base import Procedure
from instruments.sessions.roles import Role


class Hygrometer(Procedure):
    unit, quantity = "%RH", "Correction"
    setup = (common.RESOLUTION, Number("uniformity", "Uniformity", to="instrument.uniformity", unit="%RH"))
    conditions = common.ENVIRONMENT
    roles = (Role("reference", "Reference", units=("%RH",)),)

    def series(self, loaded):
        return common.reference_series(loaded), common.display_series(loaded)


PROCEDURE = Hygrometer()
