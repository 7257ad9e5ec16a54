"""The manager's list. It shrinks by itself, because it holds only documents that are in force."""

from django.db.models import Count, Exists, OuterRef, QuerySet

from certificates.models import StandardUse, Standing
from certificates.upgrade import references
from certificates.upgrade.models import Assessment, Decision
from instruments.sessions.models.sessions import METHOD_VERSION
from instruments.standards.models import StandardFunction
from labcal.lab.access import visible
from labcal.lab.models import User

Outcome = Assessment.Outcome
# The gravest first.
LISTED = (Outcome.CHANGES, Outcome.UNKNOWN, Outcome.WARNED, Outcome.UNREADABLE, Outcome.LACKS)
DECIDED = Exists(
    Decision.objects.filter(**{name: OuterRef(name) for name in ("certificate", "method_version", "digest")})
)


def listed(user: User) -> QuerySet[Assessment]:
    """Those that are not yet assessed are among them."""
    return (
        visible(user, Assessment)
        .filter(method_version=METHOD_VERSION, outcome__in=(*LISTED, Outcome.PENDING))
        .filter(certificate__standing__state=Standing.State.IN_FORCE)
    )


def still_open(user: User) -> QuerySet[Assessment]:
    return listed(user).exclude(DECIDED)


def open_counts(user: User) -> dict[str, int]:
    """By outcome."""
    return dict(still_open(user).order_by().values_list("outcome").annotate(count=Count("pk")))


def decision_on(assessment: Assessment) -> Decision | None:
    same = (assessment.method_version, assessment.digest)
    decisions = assessment.certificate.decisions.all()
    return next((each for each in decisions if (each.method_version, each.digest) == same), None)


def in_question(user: User) -> list[StandardFunction]:
    """The references that the register says too little of for their certificates to be recomputed."""
    waiting = listed(user).filter(outcome=Outcome.UNKNOWN).values("certificate")
    served = StandardUse.objects.filter(role=references.ROLE, certificate__in=waiting).values("function")
    return [
        each for each in references.functions().filter(pk__in=served) if references.nature_of(each)["unknown"]
    ]
