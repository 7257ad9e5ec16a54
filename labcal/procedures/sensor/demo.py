"""The SPRT calibrates a working PRT, and that a customer's thermocouple."""

from collections.abc import Iterator

from instruments.sessions.services.starting import start_session
from labcal.metrology.sensors import sensor
from labcal.metrology.sensors.platinum import Platinum
from labcal.site.demo.stage import Stage

# What the sensor really is.
PRT = Platinum(100.0172, 3.9104e-3, -5.791e-7, -3.6e-12)
IN_THE_BATH = {"immersion": "200", "acclimatising_hours": "16"}


def story(stage: Stage) -> Iterator[int]:
    yield 150
    bare = stage.method("sensor-comparison", "WI-T-11", "Calibration of RTDs and thermocouples")
    stage.accredit(bare.procedure, "-40", "200", "0.015")

    yield 149
    sprt, bridge, voltmeter = (stage.shared[name] for name in ("sprt", "bridge", "voltmeter"))
    [prt] = stage.standard(
        "Working PRT", "WP-7020", {"unit": "Ω", "drift_specification": "0.002"}, sensor="pt100", diameter="5"
    )
    by_prt, reads_ohms = {"reference": prt, "readout": bridge}, (PRT.signal, 4e-4, 4)
    stage.shared["by the working PRT"] = by_prt, reads_ohms

    yield 120
    session = start_session(actor=stage.tech, function=prt, method=bare)
    values = IN_THE_BATH | {"wires": 4, "current_ma": "1", "fit": "cvd", "self_heating": "0.002"}
    standards = {"reference": sprt, "readout": bridge, "meter": bridge}
    stage.compare(
        session,
        values,
        standards,
        (0, -38, -20, 50, 100, 200, 0),
        (stage.shared["sprt signal"], 1e-4, 5),
        (PRT.signal, 4e-4, 4),
    )

    yield 20
    wire = stage.instrument(
        stage.foods, "Oven thermocouple", "TC-0881", sensor="T", diameter="1.5", tolerance={"class": "1"}
    )
    [item] = stage.receive([wire], bare)
    values = IN_THE_BATH | {
        "thermocouple_fit": "deviation",
        "inhomogeneity_percent": "0.05",
        "junction_half_width": "0.02",
    }
    emf = (lambda t: sensor("T").signal(t) * 1.0012 + 0.001, 2e-4, 4)
    session = start_session(actor=stage.tech, item=item)
    stage.compare(session, values, by_prt | {"meter": voltmeter}, (0, 50, 100, 150, 200, 0), reads_ohms, emf)


STORIES = [story]
