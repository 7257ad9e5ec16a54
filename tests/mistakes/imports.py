"""Readings that were imported wrongly from a file."""

from instruments.importing.forms.preview import Preview
from instruments.importing.logs.packing import unpack
from instruments.importing.readings.windows import Window
from instruments.importing.services.log_files import parsed, read_again, upload_log
from instruments.importing.services.readings import import_readings
from labcal.lab.uploads import Upload
from tests.fixtures.sessions import exclude_readings
from tests.mistakes.table import Warned, mistake


def upload(job, heading):
    """The instrument's readings, four to a point."""
    readings = [job.sound_readings(p, p.series_named("instrument")) for p in job.set_up().points]
    content = "\n".join([heading, *(value for column in readings for value in column), ""]).encode()
    file = Upload(name="probe.csv", content=content, media_type="text/csv")
    return upload_log(actor=job.lab.tech, session=job.fresh, upload=file, options={})


def record(job, log_file):
    preview = Preview(log_file, unpack(bytes(parsed(log_file).packed)), {})
    windows = [Window(4 * n + 2, 4 * n + 5, loaded.visit.pk) for n, loaded in enumerate(job.points)]
    shown = {"timeline": preview.timeline, "mapping": preview.mapping, "windows": windows, "count": 4}
    import_readings(actor=job.lab.tech, log_file=log_file, **shown)


def import_a_new_export(job):
    exclude_readings(job.lab, job.fresh, "instrument")
    record(job, upload(job, "DUT (°C)"))


@mistake(
    Warned("import-in-doubt", remedy=import_a_new_export),
    only=("thermometer-comparison", "radiation-thermometer"),
)
def the_unit_that_a_file_states_is_overruled(job):
    record(
        job, read_again(actor=job.lab.tech, log_file=upload(job, "DUT (°F)"), options={"units": {"1": "°C"}})
    )
    job.read()
