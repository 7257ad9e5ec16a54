"""Jobs that version 1 let through, each read but not yet submitted. Make them inside `version_1`."""

from instruments.standards.services.standards import save_standard
from tests.fixtures.its90 import make_cells
from tests.fixtures.standards import make_source, make_standard, points_of
from tests.mistakes.jobs import Job


def sound(lab, procedure):
    """With a register that leaves no question about the reference."""
    job = Job(lab, procedure)
    if procedure == "radiation-thermometer":
        save_standard(actor=lab.tech, standard=job.standards["reference"].standard, sensor="pt100")
    return job


def at(*nominals):
    return [{"nominal": str(each)} for each in nominals]


def raised(columns, by, only=None):
    return {
        key: [f"{float(value) + by:.3f}" for value in values] if only in (None, key) else values
        for key, values in columns.items()
    }


def off_nominal(job):
    return job.read(lambda loaded, columns: raised(columns, 6) if loaded.nominal == "50" else None)


def fitted(lab, nominals, **values):
    job = Job(lab, "sensor-comparison")
    return job.set_up({"fit": "cvd", "table_step": "10"} | values, points=at(*nominals)).read()


def sprt_with_no_bridge_or_immersion(lab, typed=None):
    job = Job(lab, "sprt-fixed-point", standards=make_cells(lab))
    points = [{"values": {"fixed_point": cell}} for cell in ("Zn", "Sn")]
    return job.set_up({"tpw_immersion": ""}, points=points).read(typed)


def against_a_pyrometer(lab, **registered):
    """A perfect instrument, set like the reference and reading what it reads, on a plate of 0.95."""
    flat = points_of(dict.fromkeys((0, 100, 200, 300), "0"), "0.300")
    reference = make_standard(lab, points=flat, **{"sensor": ""} | registered)
    plate = make_source(lab, kind="blackbody", emissivity="0.95", emissivity_half_width="0.005")
    job = Job(lab, "radiation-thermometer", standards={"reference": reference}, source=plate)
    job.set_up(points=at(100, 150, 100))
    return job.read(lambda loaded, columns: dict.fromkeys(columns, [f"{loaded.nominal}.0"] * 4))
