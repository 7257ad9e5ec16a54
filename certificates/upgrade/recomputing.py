"""One issued document under the present rules. It writes nothing."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, TypedDict

from django.conf import settings
from django.utils import translation

from certificates.models import Certificate
from certificates.upgrade import differences, references, rewriting, scopes
from certificates.upgrade.differences import Difference
from certificates.upgrade.models import Assessment
from labcal.lab import canonical
from labcal.metrology import evaluate
from labcal.metrology.findings import Finding
from labcal.metrology.phrases import phrase as _

Outcome = Assessment.Outcome
Kind = Literal["blocker", "warning", "unreadable", "lacks"]
NO_SCOPE = _(
    "It claims accreditation, but the register has no scope for that day. If the laboratory was accredited "
    "then, enter that day's scope, and it is assessed again. If not, an amendment drops the claim."
)
BLANK = _("Its Korean text is blank in some PDF readers, such as Firefox's.")
HANGUL = re.compile("[\u1100-\u11ff\u3130-\u318f\uac00-\ud7a3]")
# The first kind of remark that a document has decides where it is listed.
OUTCOMES = {
    "blocker": Outcome.CHANGES,
    "warning": Outcome.WARNED,
    "unreadable": Outcome.UNREADABLE,
    "lacks": Outcome.LACKS,
}
FAILED = _("It could not be recomputed, so it must be checked by hand.")


class Remark(TypedDict):
    """A finding that the document did not have. Its `message` is given by language."""

    kind: Kind
    code: str
    where: str
    message: dict[str, str]


@dataclass(frozen=True, slots=True)
class Recomputed:
    outcome: str
    differences: list[Difference] = field(default_factory=list)
    remarks: list[Remark] = field(default_factory=list)
    took_the_scope: bool = False

    @property
    def digest(self) -> str:
        codes = sorted({(remark["kind"], remark["code"]) for remark in self.remarks})
        return canonical.sha256(canonical.dumps([self.outcome, self.differences, codes]))


def recompute(certificate: Certificate, natures: Mapping[int, references.Nature]) -> Recomputed:
    facts = certificate.frozen.content["facts"]
    uses = [use for use in certificate.uses.all() if use.role == references.ROLE]
    issued = rewriting.Issued(
        facts, [(use, natures[use.function_id]) for use in uses], scopes.of_other_days(facts)
    )
    if issued.lacks_an_answer:
        return Recomputed(Outcome.UNKNOWN)
    worksheet = rewriting.rewritten(issued)
    result, lacking = evaluate(worksheet), []
    if (filled := rewriting.with_neutral_inputs(worksheet)) != worksheet:
        blockers = [each for each in result.findings if each.code == "missing-term"]
        result = evaluate(filled)
        lacking = [_remark("lacks", each) for each in blockers if each not in result.findings]
    seen = {each["code"] for each in facts["result"]["findings"]}
    new = [each for each in result.findings if each.severity == "blocker" or each.code not in seen]
    remarks = [_remark(each.severity, each) for each in new] + lacking
    if facts["worksheet"].get("method_version", 1) == 1:
        remarks += _of_the_first_release(certificate.frozen.content, issued.scopes)
    step = facts["session"]["setup"].get("table_step", "")
    found = differences.between(facts["result"], result.to_dict(), facts["worksheet"], step)
    kinds = {remark["kind"] for remark in remarks}
    outcome = next((OUTCOMES[kind] for kind in OUTCOMES if kind in kinds), Outcome.SAME)
    return Recomputed(Outcome.CHANGES if found else outcome, found, remarks, bool(issued.scopes))


def failed(error: Exception) -> Recomputed:
    finding = Finding("blocker", "not-recomputed", FAILED, where=str(error)[:300].replace("\x00", ""))
    return Recomputed(Outcome.CHANGES, remarks=[_remark("blocker", finding)])


def message_of(remark: Remark) -> str:
    """In the reader's language."""
    return remark["message"].get(translation.get_language() or "en", remark["message"]["en"])


def _of_the_first_release(content: Mapping[str, Any], by_day: scopes.Scopes) -> Iterator[Remark]:
    """What release 1.0.0, the only one with version 1, put on the paper wrongly."""
    if None in by_day.values():
        yield _remark("warning", Finding("warning", "accredited-without-scope", NO_SCOPE))
    if HANGUL.search(json.dumps(content["printed"], ensure_ascii=False)):
        yield _remark("unreadable", Finding("warning", "korean-not-shown", BLANK))


def _remark(kind: Kind, finding: Finding) -> Remark:
    message = {}
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            message[language] = str(finding.message)
    return Remark(kind=kind, code=finding.code, where=finding.where, message=message)
