from instruments.sessions.selectors.points import load_points
from instruments.sessions.services.points import add_visits
from labcal.site.demo.stage import points_of


def story(stage):
    yield 7
    method = stage.method("hygrometer", "WI-H-02", "Calibration of hygrometers")
    stage.accredit("hygrometer", "20", "90", "1.2", unit="%RH")
    [mirror] = stage.standard(
        "Mirror", "CM-2", {"unit": "%RH", "drift_specification": "0.1"}, kind="hygrometer"
    )
    stage.calibrate(mirror, points=points_of({20: 0, 40: 0, 60: 0, 80: 0}, "0.5"))
    figures = {"resolution": "0.1", "range_from": "10", "range_to": "70", "tolerance": {"offset": "3"}}
    hygrometer = stage.instrument(stage.pharma, "Hygrometer", "HY-1", unit="%RH", **figures)
    session = stage.begin(hygrometer, method, {"reference": mirror}, uniformity="0.2")
    add_visits(actor=stage.tech, session=session, points=[{"nominal": "30 %RH"}, {"nominal": "60"}])
    for loaded in load_points(session):
        true = float(loaded.nominal)
        stage.read(loaded, stage.readings(true, 0.03, 2), stage.readings(true + 0.5, 0.05, 1))
    stage.issue(session)


STORIES = [story]
