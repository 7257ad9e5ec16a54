"""Everyday work: a thermometer that comes back each year, an amendment, and work waiting for each role."""

from collections.abc import Iterator

from certificates.services.amending import correct_particulars, open_amendment
from instruments.sessions.selectors.points import load_points
from instruments.sessions.services.points import record_adjustment
from labcal.procedures.thermometer.demo.comparisons import measure, prepare
from labcal.site.demo.stage import Stage

RUN = (0, -20, 50, 100, 0)
PT100 = {"sensor": "pt100", "resolution": "0.01", "diameter": "3", "range_from": "-50", "range_to": "200"}
REQUEST = "−20 °C, 0 °C, 50 °C and 100 °C"


def story(stage: Stage) -> Iterator[int]:
    yield 1090
    method = stage.shared["comparison"]
    yearly = PT100 | {"interval_months": 12}
    regular = stage.instrument(
        stage.foods,
        "Pasteuriser thermometer",
        "DT-0417",
        model="DT-100",
        tolerance={"offset": "0.2"},
        **yearly,
    )
    for year, (days_ago, language) in enumerate(((1090, "vi+en"), (725, "ko+en"), (362, "th+en"))):
        yield days_ago
        [item] = stage.receive([regular], method, language=language, request=REQUEST)
        stage.issue(measure(stage, prepare(stage, item, RUN), 0.03 + 0.025 * year, 0.0004))

    yield 60
    recorder = stage.instrument(
        stage.pharma, "Cold-room recorder", "CR-2208", model="CR-3", tolerance={"offset": "0.3"}, **yearly
    )
    [item] = stage.receive([recorder], method, request="2 °C to 8 °C, all probes", due_date_months=12)
    session = prepare(stage, item, (5, 2, 8, 5), channels=["Probe 1", "Probe 2"])
    certificate = stage.issue(measure(stage, session, 0.05))
    yield 52
    amendment = open_amendment(
        actor=stage.tech, certificate=certificate, reason="The asset number was left out."
    )
    correct_particulars(actor=stage.tech, amendment=amendment, values={"item.asset_number": "IP-00731"})
    stage.issue(amendment.session, send_back=False)

    yield 3
    adjusted = stage.instrument(
        stage.pharma,
        "Incubator thermometer",
        "IT-5530",
        model="DT-100",
        tolerance={"offset": "0.15"},
        **yearly,
    )
    [item] = stage.receive([adjusted], method, request="Adjust it if it is out of tolerance.")
    session = measure(stage, prepare(stage, item, (37, 20, 60, 37)), 0.21, 0.0003)
    found = len(load_points(session))
    record_adjustment(actor=stage.tech, session=session, note="The offset was changed by −0.22 °C.")
    stage.submit(measure(stage, session, -0.01, 0.0003, part=slice(found, None)))

    yield 1
    probes = [
        stage.instrument(stage.foods, name, serial, model="DT-100", tolerance={"class": "A"}, **yearly)
        for name, serial in (("Cooking thermometer", "DT-0733"), ("Freezer thermometer", "DT-0734"))
    ]
    ready, begun, _waiting = stage.receive([*probes, regular], method, request=REQUEST)
    stage.submit(measure(stage, prepare(stage, ready, RUN), -0.04, 0.0006))
    yield 0
    measure(stage, prepare(stage, begun, RUN), 0.06, -0.0003, part=slice(3))
