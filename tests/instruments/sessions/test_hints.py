import pytest

from instruments.register.nominals import read_nominals
from instruments.sessions.pages.settling import settling
from instruments.sessions.roles import Series
from instruments.sessions.typos.cells import find_typos
from labcal.lab import formats
from labcal.lab.parsing.numbers import NumberError


def slips(readings, expected=20.0, resolution="0.01", beside=(), unit="°C"):
    series = Series("instrument", "Instrument", unit, resolution=resolution, expected=expected)
    with formats.using(formats.Style()):
        return find_typos(series, dict(enumerate(readings.split(), 1)), [column.split() for column in beside])


@pytest.mark.parametrize(
    ("readings", "options", "row", "words"),
    [
        ("2015", {}, 1, "decimal mark"),
        ("20.15 20.16 2.015", {}, 3, "decimal mark"),
        ("20.15 20.16 20.1 20.15", {}, 3, "digit missing"),
        ("29.94", {"expected": -30}, 1, "sign"),
        ("0.06 0.07 -0.06 0.06", {"expected": 0}, 3, "sign"),
        ("20.15 20.16 20.51 20.15", {}, 3, "far from the other"),
        ("50.06", {}, 1, "far from the expected 20 °C"),
        ("20.155", {}, 1, "more decimals"),
        ("20.15 20.012", {"beside": ["20.011 20.013"]}, 2, "wrong one"),
        ("20.011 20.013 20.15", {"resolution": "", "beside": ["20.15 20.16"]}, 3, "wrong one"),
        ("107.79 107.80 10.779", {"expected": None, "unit": "Ω"}, 3, "decimal mark"),
    ],
)
def test_a_slip_is_found_in_its_own_row_only(readings, options, row, words):
    found = slips(readings, **options)
    assert list(found) == [row]
    assert words in found[row]


@pytest.mark.parametrize(
    ("readings", "options"),
    [
        ("20.15 20.15 20.15 20.16", {}),
        ("20.1 20.11 20.09 20.1", {}),
        ("20.150 20.160", {}),
        ("0.01 -0.01 0.01 0.01", {"expected": 0}),
        ("300.9 300.7 300.9 300.0", {"expected": 300, "resolution": "0.1"}),
        ("1004 1005 1004", {"expected": 1000, "resolution": "1"}),
    ],
)
def test_ordinary_scatter_is_left_alone(readings, options):
    assert slips(readings, **options) == {}


@pytest.mark.parametrize(
    ("readings", "words"),
    [
        ("20.001 20.005 20.008 20.014", "Still rising"),
        ("20.014 20.008 20.005 20.001", "Still falling"),
        ("20.001 20.012 20.002 20.009", "No trend"),
        ("20.001 20.001 20.002 20.002", "No trend"),
        ("20.0 20.0 20.0 20.0", "No trend"),
        ("20.001 20.005 20.009", ""),
    ],
)
def test_the_plot_names_a_trend(readings, words):
    assert settling([readings.split()]).words == words


@pytest.mark.parametrize(
    ("mark", "text", "nominals"),
    [
        (".", "0 -30 50.5 0", "0 -30 50.5 0"),
        (".", "0, −30, 50", "0 -30 50"),
        (".", "100,200,300", "100 200 300"),
        (".", "0,-30,50.5", "0 -30 50.5"),
        (".", "0 °C, - 30°C\r\n50\t60", "0 -30 50 60"),
        (".", "35,5; 37,0", "35.5 37.0"),
        (",", "35,5 37,0, 41,5", "35.5 37.0 41.5"),
    ],
)
def test_points_as_people_list_them(mark, text, nominals):
    with formats.using(formats.Style(mark)):
        assert read_nominals(text, "°C") == nominals.split()


@pytest.mark.parametrize(
    ("mark", "text"), [(".", "0,50"), (".", "1,064.18"), (",", "0,50,100"), (".", "32 °F"), (".", "0-100")]
)
def test_an_unclear_list_is_refused(mark, text):
    with formats.using(formats.Style(mark)), pytest.raises(NumberError):
        read_nominals(text, "°C")
