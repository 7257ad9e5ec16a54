"""A customer's thermometer, whose traceability runs through a PRT and an SPRT to fixed points."""

from collections.abc import Iterator

from instruments.sessions.services.starting import start_session
from labcal.procedures.thermometer.demo.comparisons import SET_UP
from labcal.site.demo.stage import Stage


def story(stage: Stage) -> Iterator[int]:
    yield 30
    by_prt, reads_ohms = stage.shared["by the working PRT"]
    thermometer = stage.instrument(
        stage.pharma,
        "Autoclave thermometer",
        "AT-1210",
        model="DT-200",
        sensor="pt100",
        resolution="0.01",
        diameter="3",
    )
    [item] = stage.receive([thermometer], stage.shared["comparison"])
    session = start_session(actor=stage.tech, item=item)
    stage.compare(session, SET_UP, by_prt, (100, 121, 134, 100), reads_ohms, (lambda t: t * 1.0005, 0.004, 2))
