"""How long work reports its progress, and is stopped."""

from collections.abc import Callable
from dataclasses import dataclass


class Cancelled(Exception):
    """The caller no longer wants the result."""


@dataclass(frozen=True)
class Monitor:
    """Long work calls `on_stage` as it goes, and `check` wherever it can stop.

    A stage that knows what share of it is done passes that to `on_progress`.
    """

    on_stage: Callable[[str], None] = lambda stage: None
    is_cancelled: Callable[[], bool] = lambda: False
    on_progress: Callable[[float], None] = lambda share: None

    def check(self) -> None:
        """Raises Cancelled once the work is no longer wanted."""
        if self.is_cancelled():
            raise Cancelled
