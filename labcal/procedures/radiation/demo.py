"""An infrared thermometer with a fixed emissivity, against a blackbody."""

from collections.abc import Iterator

from instruments.sessions.selectors.points import load_points
from instruments.sessions.services.points import add_visits
from instruments.sessions.services.readings import append_readings
from instruments.sessions.services.setup import set_up
from instruments.sessions.services.starting import start_session
from labcal.site.demo.stage import Stage

SET_UP = {
    "wavelength": "10",
    "wavelength_half_width": "1",
    "spectral_band": "8 µm to 14 µm",
    "emissivity": "0.95",
    "distance": "300",
    "aperture": "60",
    "size_of_source": "0.2",
    "acclimatising_hours": "16",
}


def story(stage: Stage) -> Iterator[int]:
    yield 45
    method = stage.method("radiation-thermometer", "WI-T-12", "Calibration of radiation thermometers")
    stage.accredit(method.procedure, "30", "200", "0.4")
    cavity = stage.source(
        "Blackbody cavity", "BC-7100", kind="blackbody", emissivity="0.997", emissivity_half_width="0.002"
    )
    stage.survey(cavity, {30: (0.05, 0.02), 200: (0.2, 0.05)})

    yield 14
    gun = stage.instrument(
        stage.foods,
        "Infrared thermometer",
        "IR-4402",
        model="IR-12",
        resolution="0.1",
        tolerance={"offset": "2"},
    )
    [item] = stage.receive([gun], method)
    session = start_session(actor=stage.tech, item=item)
    set_up(actor=stage.tech, session=session, values=SET_UP, inspection="The lens is clean.")
    stage.conditions(session, cavity, {"reference": stage.shared["reference"]})
    add_visits(actor=stage.tech, session=session, points=[{"nominal": t} for t in ("50", "100", "150", "50")])
    for loaded in load_points(session):
        t = float(loaded.nominal)
        # At this setting a right instrument reads some 4 % of the rise above the room too high.
        shown = t + 0.035 * (t - 23) + 0.4
        for series, values in (
            ("reference", stage.readings(t, 0.002, 3)),
            ("instrument", stage.readings(shown, 0.08, 1)),
        ):
            append_readings(actor=stage.tech, point=loaded.point, series=series, values=values)
    stage.issue(session)


STORIES = [story]
