"""Celery's scheduler waits for the time of its last run to come round, which a clock set back puts off."""

from typing import Any

from celery import beat


class Scheduler(beat.Scheduler):
    def tick(self, *args: Any, **kwargs: Any) -> float:
        now = self.app.now()
        for entry in self.schedule.values():
            if entry.last_run_at > now:
                entry.last_run_at = now
                self._heap = None  # It is made again from the entries.
        return super().tick(*args, **kwargs)
