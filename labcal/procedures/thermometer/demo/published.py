"""Two published examples, with their own figures: the guide's thermocouple and the study's RTD."""

from collections.abc import Iterator
from typing import Any

from instruments.sessions.models import Session
from instruments.sessions.selectors.points import load_points
from instruments.sessions.services.readings import append_readings
from labcal.lab.services.laboratory import change_laboratory
from labcal.procedures.thermometer.demo.comparisons import prepare
from labcal.site.demo.stage import Stage, points_of

GUIDE_READINGS = [("300.90 300.70 300.90 300.70 300.80 300.60 300.80 300.70 300.80 300.80", "300.0 " * 10)]
STUDY_CORRECTIONS = {-30.0311: 0.00347, -0.0048: 0.0013, 25.0095: 0.0016, 65.0158: 0.00112, 110.0418: 0.00374}
STUDY_BATH = {
    -30: (0.0223, 0.0129),
    0: (0.0149, 0.0059),
    25: (0.013, 0.0113),
    65: (0.0189, 0.0084),
    100: (0.0254, 0.0131),
}
STUDY_READINGS = [
    ("-29.9856 -29.9826 -29.9789 -29.9749 -29.9708", "-29.99 -29.98 -29.98 -29.98 -29.98"),
    ("-0.0902 -0.0963 -0.1030 -0.1102 -0.1157", "-0.09 -0.10 -0.11 -0.12 -0.12"),
    ("24.7955 24.7993 24.8028 24.8084 24.8153", "24.78 24.78 24.79 24.79 24.79"),
    ("64.6599 64.6649 64.6693 64.6750 64.6808", "64.66 64.66 64.67 64.67 64.67"),
    ("99.5826 99.5864 99.5889 99.5906 99.5935", "99.58 99.58 99.58 99.58 99.58"),
]


def story(stage: Stage) -> Iterator[int]:
    yield 180
    [probe] = stage.standard(
        "Reference probe", "RP-1003", {"resolution": "0.01", "drift_specification": "0.5"}
    )
    stage.calibrate(probe, points=points_of({300: 0.1}, "0.5", 1))
    ohms = {"unit": "Ω", "sensitivity": "10", "drift_specification": "0.0003"}
    [readout] = stage.standard("Thermometer readout", "RO-1004", ohms, kind="readout")
    stage.calibrate(readout, points=points_of({50: 0}, "0.003"))
    salt_bath = stage.source("Salt bath", "SB-3002", model="SB-550")
    stage.survey(salt_bath, {300: (0.3, 0.3)})
    [prt] = stage.standard(
        "Precision PRT", "PT-1005", {"resolution": "0.0001", "drift_specification": "0.03"}
    )
    stage.calibrate(prt, points=points_of(STUDY_CORRECTIONS, "0.03", 5), fit_degree=3)
    micro_bath = stage.source("Micro bath", "MB-3003", model="MB-125")
    stage.survey(micro_bath, STUDY_BATH)

    yield 30
    described: dict[str, Any] = {"sensor": "K", "resolution": "0.1", "diameter": "3", "model": "TK-1"}
    guide = stage.instrument(stage.foods, "Type K thermometer (the guide's example)", "TK-0300", **described)
    [item] = stage.receive([guide], stage.shared["comparison"], decision_rule="none")
    terms: dict[str, Any] = dict.fromkeys(
        ("short_term_stability", "stem_conduction", "junction_coefficient"), "0.1"
    )
    session = prepare(
        stage, item, [300], reference=probe, source=salt_bath, inhomogeneity_percent="0.3", **terms
    )
    stage.conditions(session, salt_bath, {"readout": readout}, temperature="23", temperature_half_width="3")
    stage.issue(_read(stage, session, GUIDE_READINGS))

    yield 6
    described |= {"sensor": "pt100", "resolution": "0.01", "model": "DT-100", "tolerance": {"class": "A"}}
    study = stage.instrument(stage.pharma, "RTD thermometer (the study's example)", "RTD-0001", **described)
    [item] = stage.receive([study], stage.shared["comparison"])
    session = prepare(
        stage, item, list(STUDY_BATH), reference=prt, source=micro_bath, short_term_stability="0.0023"
    )
    # The study takes the spread of single readings as its type A uncertainty.
    change_laboratory(actor=stage.manager, type_a="single")
    stage.issue(_read(stage, session, STUDY_READINGS), send_back=False)
    change_laboratory(actor=stage.manager, type_a="mean")

    # Something for the reviewer to confirm, of a bath in which it holds up no work.
    yield 2
    stage.survey(salt_bath, {300: (0.28, 0.25)}, confirmed=False)


def _read(stage: Stage, session: Session, readings: list[tuple[str, str]]) -> Session:
    for loaded, columns in zip(load_points(session), readings, strict=True):
        for series, column in zip(("reference", "instrument"), columns, strict=True):
            append_readings(actor=stage.tech, point=loaded.point, series=series, values=column.split())
    return session
