"""A person sees how a file was read and corrects it, and the reviewer is told."""

import io
import json
from dataclasses import replace
from datetime import UTC, date, datetime

import lxml.html
import numpy as np
import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse
from xlsxwriter import Workbook

from instruments.importing.forms.preview import Preview
from instruments.importing.logs.log import Log
from instruments.importing.logs.reader import read_log
from instruments.importing.models import LogFile, LogImport, ParsedLog
from instruments.importing.readings import uses
from instruments.importing.readings.fingerprints import Opening
from instruments.importing.readings.timeline import Timeline
from instruments.importing.services import log_files
from instruments.importing.services.readings import import_readings
from instruments.sessions.evaluation import evaluate_session
from instruments.sessions.models import Reading
from instruments.sessions.services.workflow import submit_session
from labcal.lab import formats
from tests.fixtures.sessions import exclude_readings, join_run, prepare_session
from tests.instruments.importing.test_readings import PROBE, REFERENCE, Form, log_of, recorded

# Its commas could mark decimals or thousands.
AMBIGUOUS = b"Started 2025-03-01 09:00\nA\tB\n" + b"1,234\t1,236\n1,235\t1,237\n" * 6


class Page(Form):
    def read(self, response):
        self.status = response.status_code
        if self.status != 302:
            self.page = lxml.html.fromstring(response.text)
            self.text = " ".join(self.page.text_content().split())
            forms = {form.get("id"): dict(form.form_values()) for form in self.page.forms}
            self.fields, self.layout = forms.get("preview"), forms.get("layout")
        return self

    def correct(self, read="chosen", **choices):
        response = self.client.post(self.url, self.layout | choices | {"read": read})
        if response.status_code == 302:
            self.url = response.url
            response = self.client.get(self.url)
        return self.read(response)

    def line(self, number):
        [row] = self.page.xpath(f"//table[@class='excerpt']/tbody/tr[th='{number}']")
        return [" ".join(cell.text_content().split()) for cell in row.findall("td")]


@pytest.fixture
def session(lab):
    return prepare_session(lab)


@pytest.fixture
def upload(lab, client_of):
    return lambda session, content: Page(client_of(lab.tech), session, content)


def doubts_of(session):
    return [str(f.message) for f in evaluate_session(session).findings if f.code == "import-in-doubt"]


def test_each_line_stands_beside_what_was_read_from_it(session, upload):
    page = upload(session, b"Bath <b>2</b>\n" + log_of(REFERENCE, PROBE) + b"End of log\n")
    assert page.line(1)[0] == "Bath <b>2</b>"
    assert page.line(1)[1].startswith("Preamble")
    assert page.line(2)[1].startswith("Heading")
    text, time, *values = page.line(4)
    assert (text[-19:], time[-8:], values) == ("09:00:30,0.012,0.10", "09:00:30", ["0.012", "0.10"])
    assert "263 more lines" in page.text
    assert page.line(303)[1].startswith("Left out")


def test_a_question_is_answered_on_the_page(session, upload):
    page = upload(session, AMBIGUOUS)
    assert "Choose the decimal mark" in page.text
    assert page.line(3) == ["1,234 ⇥ 1,236"]
    assert page.correct(decimal_mark=",").line(3)[2:] == ["1.234", "1.236"]
    assert page.correct(decimal_mark=".").line(3)[2:] == ["1234", "1236"]
    assert "Choose the decimal mark" in page.correct("afresh").text


def test_a_long_file_is_corrected_in_the_worker(session, upload, monkeypatch):
    monkeypatch.setattr(log_files, "SHORT", 10)
    page = upload(session, AMBIGUOUS)
    for expected in ("Choose the decimal mark", "Chosen by hand"):
        log_files.parse_log(LogFile.objects.latest("pk").pk)
        assert expected in page.read(page.client.get(page.url)).text
        page.correct(decimal_mark=",")


def test_each_choice_reaches_the_reader(session, upload):
    page = upload(session, b"t;a;b\n" + b"".join(b"%d;20.%d;21.5\n" % (5 * n + 7, n) for n in range(9)))
    page.correct(separator="semicolon", heading_rows="3", time_column="1", unit_3="°F")
    assert page.line(3)[1] in ("Preamble", "Heading") or page.line(3)[1].startswith("Left out")
    assert page.line(5)[1:] == ["0:00:05", "20.3", "21.5"]
    assert "column 3 · °F" in page.text
    assert page.correct(time_column="0").line(5)[1] == "–"


def test_a_bad_choice_is_named_and_stays(session, upload):
    page = upload(session, log_of(REFERENCE, PROBE)).correct(heading_rows="-1")
    assert (page.status, page.layout["heading_rows"], LogFile.objects.count()) == (400, "-1", 1)
    assert "greater than or equal to 0" in page.text


def test_a_preview_that_was_open_before_a_correction_records_what_it_showed(session, upload):
    page = upload(session, log_of(REFERENCE, PROBE))
    url, shown = page.url, page.fields
    page.correct(unit_3="°F")
    page.client.post(url, shown | {"record": ""})
    assert recorded(session, "instrument")[1] == (10, "50.10")


def test_choices_are_remembered_for_the_same_layout_only(lab, session, upload):
    def log(name, start, show):
        return f"Started {start}\n".encode() + log_of(REFERENCE, (name, show))

    def fahrenheit(offset):
        return lambda t: f"{(t + offset) * 1.8 + 32:.2f}"

    first = upload(session, log("DUT", "3 Mar 2025 09:00", fahrenheit(0.1)))
    assert first.correct(unit_3="°F").record().status == 302
    later = prepare_session(lab)
    other = upload(later, log("DUT 2", "3 Mar 2025 09:00", PROBE[1]))
    assert "°F" not in (other.layout["unit_3"], *other.fields.values())
    same = upload(later, log("DUT", "14 Apr 2025 13:10", fahrenheit(0.2)))
    assert "It has the layout of bath.csv" in same.text
    same.record()
    assert recorded(later, "instrument")[1] == (10, "50.20000")
    assert doubts_of(later) == []


def test_a_file_without_headings_is_only_offered_the_choices(lab, session, upload):
    content = log_of(REFERENCE, PROBE).partition(b"\n")[2]
    assert upload(session, content).correct(unit_2="°C", unit_3="°C").choose("0", "1").record().status == 302
    page = upload(prepare_session(lab), content)
    assert LogFile.objects.latest("pk").options == {}
    assert "looked like this" in page.text
    assert page.layout["unit_3"] == "°C"


@pytest.mark.parametrize(
    ("before", "after", "same"),
    [
        ("Samples: 20", "Samples: 1500", True),
        ("01/02/2025 9:00 AM", "11/12/2026 10:30 PM", True),
        ("20.15;-1.5", "-3.20;100.25", True),
        ("Unit: C", "Unit: F", False),
        ("CH1;102", "CH2;102", False),
        ("CH1;102", "CH1;103", False),
        ("20.15;-1.5", "20,15;-1,5", False),
        ("20.15;-1.5", "20.15;-1.5;7.0", False),
        ("Unit: C\n", "Unit: C\n\n", False),
    ],
)
def test_what_makes_another_layout(before, after, same):
    text = "Samples: 20\n01/02/2025 9:00 AM\nUnit: C\nCH1;102\n20.15;-1.5\n"
    known = Opening.of(text.encode()).fingerprint(4)
    assert (known in Opening.of(text.replace(before, after).encode()).fingerprints()) == same


def test_the_reviewer_sees_choices_and_notes_and_a_sound_import_raises_nothing(
    lab, session, upload, client_of
):
    content = log_of(REFERENCE, ("DUT", lambda t: f"{t + 273.25:.2f}"))
    upload(session, content.replace(b",0.012,", b",9.9E+37,", 1) + b"End of log\n").correct(
        unit_3="K"
    ).record()
    assert doubts_of(session) == []
    submit_session(actor=lab.tech, session=session)
    review = client_of(lab.reviewer).get(reverse("certificates:review", args=[session.pk])).text
    assert "Chosen by hand: Unit of column 3: K" in review
    assert "“DUT” was converted from K to °C." in review
    assert "was left out: “End of log”" in review
    assert "taken as gaps: 1" in review
    assert review.count(">bath.csv<") == 1


def test_a_doubt_lasts_while_the_readings_count(lab, session, upload):
    mate = join_run(lab, session)
    page = upload(session, log_of(REFERENCE, ("DUT (°F)", PROBE[1]))).correct(unit_3="°C")
    page.choose("", "1", "").record()
    assert doubts_of(session) == [
        "bath.csv: “DUT (°F)” is read in °C, as was chosen, though the file says °F."
    ]
    assert doubts_of(mate) == []
    exclude_readings(lab, session, "instrument")
    assert doubts_of(session) == []


def test_a_column_does_not_go_to_a_second_probe_in_a_second_import(lab, session, upload):
    mate, content = join_run(lab, session), log_of(REFERENCE, PROBE)
    upload(session, content).choose("0", "1", "").record()
    page = upload(mate, content).choose("0", "", "1").send(propose="").record()
    assert (page.status, Reading.objects.count()) == (400, 80)
    assert "were imported already" in page.text
    exclude_readings(lab, session, "instrument")
    assert page.record().status == 302


def test_naming_the_sheet_does_not_hide_a_second_import(lab, session, upload):
    content = io.BytesIO()
    with Workbook(content) as book:
        sheet = book.add_worksheet("Log")
        for row, line in enumerate(log_of(REFERENCE, PROBE).decode().splitlines()):
            sheet.write_row(row, 0, line.split(","))
        book.add_worksheet("Notes").write(0, 0, "None")
    mate = join_run(lab, session)
    upload(session, content.getvalue()).choose("0", "1", "").record()
    upload(mate, content.getvalue()).correct(sheet="Log").choose("0", "", "1").send(propose="").record()
    assert any("If the sheet is the same" in doubt for doubt in doubts_of(mate))


def test_an_import_that_noted_no_column_number_still_counts(lab, session, upload, monkeypatch):
    mate, content = join_run(lab, session), log_of(REFERENCE, PROBE)
    upload(session, content).choose("0", "1", "").record()
    noted = uses._as_imported  # release 1.0.0 noted none, and an import can't be changed
    monkeypatch.setattr(uses, "_as_imported", lambda done: (replace(use, number=None) for use in noted(done)))
    page = upload(mate, content).choose("0", "", "1").send(propose="").record()
    assert page.status == 400 and "were imported already" in page.text


def test_the_service_gives_no_column_to_two_series(lab, session, upload):
    content = log_of(REFERENCE, PROBE)
    upload(session, content)
    log_file = LogFile.objects.get()
    preview = Preview(log_file, read_log(content), {})
    twice = [preview.mapping[0]] * 2
    shown = {"timeline": preview.timeline, "windows": preview.windows, "count": 10}
    with pytest.raises(ValidationError, match="used already"):
        import_readings(actor=lab.tech, log_file=log_file, mapping=twice, **shown)


def test_another_runs_file_is_in_doubt(lab, session, upload):
    other = prepare_session(lab)
    for each in (session, other):
        upload(each, log_of(REFERENCE, PROBE)).record()
    assert doubts_of(session) == []
    [doubt] = doubts_of(other)
    assert f"“DUT (°C)” were imported in another run, in {session.number}" in doubt


def test_a_probe_logged_at_other_times_than_the_reference_is_in_doubt(session, upload):
    upload(session, log_of(REFERENCE)).record(**{"start-1": "45", "end-1": "50"})
    page = upload(session, log_of(PROBE)).send(**{"start-1": "55", "end-1": "60"})
    assert "no time in common" in page.text
    page.record()
    assert len(doubts_of(session)) == 1


def test_a_moment_is_found_by_the_wall_clock_on_the_day_that_it_changes(lab):
    log = Log((), np.arange(7), np.arange(7) * 3600.0, date(2025, 3, 30))
    with formats.using(replace(formats.current(), time_zone="Europe/Berlin")):
        # 03:00 UTC is 05:00 in Berlin, which the logger wrote 300 minutes after its 00:00.
        assert Timeline.of(log).at_moment(datetime(2025, 3, 30, 3, tzinfo=UTC)) == 300


def test_a_file_as_the_first_release_packed_it_opens(session, upload):
    content = log_of(REFERENCE, PROBE)
    page, log, packed = upload(session, content), read_log(content), io.BytesIO()
    about = {"columns": [(c.name, c.unit) for c in log.columns], "day": str(log.day), "notices": ["Old."]}
    arrays = {name: [getattr(column, name) for column in log.columns] for name in ("values", "places")}
    np.savez_compressed(packed, about=json.dumps(about), lines=log.lines, seconds=log.seconds, **arrays)
    ParsedLog.objects.update(packed=packed.getvalue(), fingerprint="")
    assert page.read(page.client.get(page.url)).record().status == 302
    assert LogImport.objects.get().doubts == ["Old."]
