"""From the fixed points down to a customer's thermometer, with no coefficient typed on the way."""

import pytest
from django.urls import reverse

from certificates.traceability.selectors.chain import chain_of
from tests.fixtures.its90 import (
    BARE,
    IN_CELLS,
    R_TPW,
    cells_and_bridge,
    issue,
    make_meter,
    measured,
    sprt_ohms,
)
from tests.fixtures.laboratory import make_item, make_method
from tests.fixtures.sessions import SETUP
from tests.fixtures.standards import make_standard
from tests.labcal.metrology.curves.sheets import cvd


def test_cells_calibrate_an_sprt_that_a_prt_and_that_a_customers_thermometer(lab, client_of):
    cells, bridge = cells_and_bridge(lab), make_meter(lab, correction="0.002")
    sprt, prt = (
        make_standard(lab, description=name, unit="Ω", drift_specification="0.0001", calibrated=False)
        for name in ("Own SPRT", "Own PRT")
    )
    in_cells = {"resistance": sprt_ohms, "tpw": lambda _t: R_TPW}
    method = make_method(lab, "sprt-fixed-point")
    first = issue(lab, measured(lab, IN_CELLS, cells, in_cells, function=sprt, method=method))

    # The bridge reads 2 mΩ low, which is 20 mK on the SPRT.
    readers = {"reference": lambda t: sprt_ohms(t) - 0.002, "instrument": lambda t: cvd(t) - 0.002}
    standards, method = (
        {"reference": sprt, "readout": bridge, "meter": bridge},
        make_method(lab, "sensor-comparison"),
    )
    second = issue(
        lab,
        measured(
            lab, BARE | {"fit": "cvd"}, standards, readers, (1, 100, 200, 300), function=prt, method=method
        ),
    )

    readers = {"reference": lambda t: cvd(t) - 0.002, "instrument": lambda t: t + 0.07}
    third = issue(
        lab,
        measured(lab, SETUP, {"reference": prt, "readout": bridge}, readers, (37, 121), item=make_item(lab)),
    )

    assert [point["value"] for point in third.frozen.result["points"]] == pytest.approx([-0.07] * 2, abs=2e-6)
    # Each step inherits the uncertainty of the one before.
    inherited = {row["key"]: row["u"] for row in third.frozen.result["points"][0]["budget"]}[
        "reference.calibration"
    ]
    assert inherited == pytest.approx(second.frozen.result["points"][0]["u"], rel=0.02)
    links = chain_of(third)
    for certificate in (second, first):
        (link,) = (link for link in links if link.certificate)
        assert link.certificate == certificate
        links = link.links
    assert {link.calibration.function for link in links} == set(cells.values())
    page = client_of(lab.reviewer).get(reverse("traceability:chain", args=[third.pk])).text
    places = [page.index(words) for words in ("Own PRT", "Own SPRT", "Zn cell")]
    assert places == sorted(places) and second.number in page and first.number in page
    for function in (sprt, prt):
        for shown in (function, function.calibrations.get()):
            assert client_of(lab.tech).get(shown.get_absolute_url()).status_code == 200
