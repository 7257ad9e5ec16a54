"""What a worksheet takes from outside its session: policy, scope, and each standard and source on a day."""

from collections.abc import Callable
from datetime import date
from typing import Any

from django.db.models import prefetch_related_objects

from instruments.sessions.models import Session
from instruments.standards import blocks, selectors
from instruments.standards.models import Source, StandardFunction
from labcal.lab.models import Laboratory


class Basis:
    """Looks each thing up once. `taken` is kept at approval, and then answers in place of today's data."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self.taken: dict[str, Any] = {}

    def policy(self) -> dict[str, Any]:
        return self._take("policy", lambda: Laboratory.current().policy)

    def agreed_rule(self) -> str:
        """The job item's decision rule, which may be "none"; empty for the laboratory's own equipment."""
        item = self.session.item
        if self.session.amendment_reason:  # A rule that the customer has changed since is a cause to amend.
            self.taken["agreed rule"] = item.decision_rule if item else ""
        return self._take("agreed rule", lambda: item.decision_rule if item else "")

    def cmc(self, on: date) -> list[dict[str, Any]] | None:
        return self._take(f"cmc {on}", lambda: blocks.cmc_block(on, self.session.method.procedure))

    def source(self, source: Source, on: date) -> dict[str, Any]:
        return self._take(f"source {source.pk} {on}", lambda: blocks.source_block(source, on))

    def standard(self, function: StandardFunction, on: date) -> dict[str, Any]:
        return self._standard(function, on)["block"]

    def calibration_id(self, function: StandardFunction, on: date) -> int | None:
        return self._standard(function, on)["calibration"]

    def _standard(self, function: StandardFunction, on: date) -> dict[str, Any]:
        def look_up() -> dict[str, Any]:
            prefetch_related_objects([function], "calibrations", "checks")
            calibration = selectors.calibration_in_force(function, on)
            return {
                "block": blocks.standard_block(function, on),
                "calibration": calibration and calibration.pk,
            }

        return self._take(f"standard {function.pk} {on}", look_up)

    def _take(self, key: str, look_up: Callable[[], Any]) -> Any:
        if key not in self.taken:
            kept = self.session.keeps_basis and key in self.session.basis
            self.taken[key] = self.session.basis[key] if kept else look_up()
        return self.taken[key]
