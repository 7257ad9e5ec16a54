"""A working standard comes back from recalibration far from where it was, after two certificates used it."""

from collections.abc import Iterator

from labcal.procedures.thermometer.demo.comparisons import measure, prepare
from labcal.site.demo.stage import Stage, points_of

CORRECTIONS = {-20: 0.006, 0: 0.004, 25: 0.003, 50: 0.001, 75: -0.001, 100: -0.003, 125: -0.006}


def story(stage: Stage) -> Iterator[int]:
    yield 1080
    [working] = stage.standard(
        "Working PRT with readout",
        "WT-1002",
        {"resolution": "0.001", "drift_specification": "0.015", "correction_limit": "0.050"},
        model="WT-40",
        sensor="pt100",
    )

    def recalibrate(shift: float, note: str = "") -> None:
        points = points_of({at: correction + shift for at, correction in CORRECTIONS.items()}, "0.020")
        stage.calibrate(working, points=points, note=note)

    for days_ago, shift in ((1080, 0), (725, -0.005), (370, -0.007)):
        yield days_ago
        recalibrate(shift)
    for days_ago, customer, description, serial_number, error in (
        (210, stage.pharma, "Autoclave thermometer", "AT-1190", 0.09),
        (120, stage.foods, "Oven probe thermometer", "OP-6042", -0.05),
    ):
        yield days_ago
        described = {
            "sensor": "pt100",
            "resolution": "0.01",
            "diameter": "4",
            "tolerance": {"offset": "0.15"},
        }
        instrument = stage.instrument(customer, description, serial_number, model="DT-100", **described)
        [item] = stage.receive([instrument], stage.shared["comparison"])
        stage.issue(measure(stage, prepare(stage, item, (50, 100, 121, 50), reference=working), error))
    yield 12
    recalibrate(-0.092, "The sheath was found bent. See which certificates are affected.")
