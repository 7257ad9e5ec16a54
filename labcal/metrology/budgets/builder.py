"""A point's budget while a procedure is building it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from labcal.metrology.findings import Finding, blocker, warning
from labcal.metrology.phrases import Words
from labcal.metrology.phrases import phrase as _
from labcal.metrology.terms import SeriesStatistics, Term, rectangular, resolution, stated
from labcal.metrology.worksheet.blocks import GivenTerm, TypeA


@dataclass(slots=True)
class BudgetBuilder:
    """Terms and findings so far. A budget that lacks a term is never reported: its U would be too small."""

    terms: list[Term] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    series: dict[str, SeriesStatistics] = field(default_factory=dict)
    complete: bool = True

    @property
    def blocked(self) -> bool:
        return any(finding.severity == "blocker" for finding in self.findings)

    def add(self, term: Term) -> None:
        self.terms.append(term)

    def warn(self, code: str, message: Words, remedy: Words = "") -> None:
        self.findings.append(warning(code, message, remedy))

    def block(self, code: str, message: Words, remedy: Words = "") -> None:
        """The point can be computed, but gets no verdict."""
        self.findings.append(blocker(code, message, remedy))

    def lack(self, code: str, message: Words, remedy: Words = "") -> None:
        """The point cannot be computed."""
        self.block(code, message, remedy)
        self.complete = False

    def lack_term(self, name: Words) -> None:
        self.lack("missing-term", _("A required term has no input: %(name)s.", name=name))

    def require_half_width(
        self, key: str, name: Words, half_width: float | None, factor: float = 1.0, *, unit: str = "°C"
    ) -> None:
        """A rectangular term that the worksheet must state."""
        if half_width is None:
            self.lack_term(name)
            return
        origin = (
            _("half-width %(a)s %(unit)s", a=half_width, unit=unit)
            if unit
            else _("half-width %(a)s", a=half_width)
        )
        self.add(rectangular(key, name, half_width, origin, unit).times(factor))

    def require_resolution(self, step: float | None, unit: str, factor: float = 1.0) -> None:
        name = _("Resolution of the instrument")
        if step is None:
            self.lack_term(name)
        else:
            self.add(resolution("instrument.resolution", name, step, unit).times(factor))

    def add_stated(self, terms: Sequence[GivenTerm], type_a: TypeA, unit: str) -> float:
        """Adds terms as the worksheet states them, and returns their Σcᵢxᵢ."""
        total = 0.0
        for given in terms:
            if given.readings is not None and len(given.readings) < 2:
                message = _("“%(name)s” needs at least 2 readings.", name=given.name)
                empty = _("Nothing is entered for “%(name)s”.", name=given.name)
                self.lack("too-few-readings", message if given.readings else empty)
                continue
            term = stated(given, type_a, unit)
            self.add(term)
            total += term.sensitivity * term.estimate
        return total

    def scale(self, factor: float) -> None:
        """Multiplies the sensitivity of every term so far."""
        self.terms = [term.times(factor) for term in self.terms]

    def include(self, other: "BudgetBuilder", factor: float = 1.0) -> None:
        self.terms += [term.times(factor) for term in other.terms]
        self.findings += other.findings
        self.series |= other.series
        self.complete &= other.complete
