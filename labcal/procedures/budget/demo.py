"""A hygrometer, by a term list of the laboratory's own."""

from collections.abc import Iterator

from instruments.sessions.selectors.points import load_points
from instruments.sessions.services.points import add_visits
from instruments.termlists.services import save_term_list
from labcal.site.demo.stage import Stage, points_of


def story(stage: Stage) -> Iterator[int]:
    yield 9
    method = stage.method("budget", "WI-H-01", "Calibration of hygrometers in a climatic chamber")
    stage.accredit("budget", "20", "90", "1.0", unit="%RH")
    [mirror] = stage.standard(
        "Chilled-mirror hygrometer", "CM-1401", {"unit": "%RH", "drift_specification": "0.3"}
    )
    stage.calibrate(mirror, points=points_of({30: 0.1, 50: 0.0, 80: -0.2}, "0.8", 1))
    reference = {"sensitivity": "-1"}
    term_list = save_term_list(
        actor=stage.reviewer,
        name="Hygrometer in the chamber",
        unit="%RH",
        nominal_unit="%RH",
        definition="The error is the indication minus the corrected reference.",
        terms=[
            {"name": "Indication", "form": "readings"},
            {"name": "Reference", "form": "readings", **reference},
            {
                "name": "Correction of the reference",
                "form": "expanded",
                "size": "0.8",
                "k": "2",
                "typed": "estimate",
                **reference,
            }
            | {"note": "the reference's certificate"},
            {"name": "Drift of the reference", "form": "rectangular", "size": "0.3", **reference},
            {
                "name": "Uniformity of the chamber",
                "form": "rectangular",
                "size": "0.2",
                "per_nominal": "0.008",
            },
            {"name": "Resolution", "form": "resolution", "size": "0.1"},
        ],
    )
    hygrometer = stage.instrument(stage.pharma, "Warehouse hygrometer", "HY-3310", model="HY-3")
    session = stage.begin(hygrometer, method, {"standard_1": mirror}, term_list=term_list.latest.pk)
    add_visits(actor=stage.tech, session=session, points=[{"nominal": nominal} for nominal in (30, 50, 80)])
    for loaded, correction in zip(load_points(session), ("0.1", "0.0", "-0.2"), strict=True):
        humidity = float(loaded.nominal)
        stage.read(
            loaded,
            stage.readings(humidity * 1.015, 0.08, 1),
            stage.readings(humidity, 0.04, 2),
            [correction],
        )
    stage.issue(session)


STORIES = [story]
