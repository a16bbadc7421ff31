"""Why the store cannot be used: for callers, the log, the metrics and readiness."""

import math
import threading
import time
from enum import StrEnum

import sqlalchemy as sa
import structlog

from stockade.service.coordinator import metrics
from stockade.service.server.status import Code, StatusError

# A nearly full disk takes small writes and refuses large ones, in turn.
_REPEAT_SECONDS = 30.0
_log = structlog.get_logger()


class Fault(StrEnum):
    AWAY = "unavailable"
    # With these it may still answer, so only a write shows that it has mended.
    FULL = "full"
    READ_ONLY = "read-only"
    FAILING = "failing"


# By the start of PostgreSQL's code, or of SQLite's name, for an error. None: the statement's fault.
_FAULTS = {
    ("53100", "SQLITE_FULL"): Fault.FULL,
    ("25006", "SQLITE_READONLY"): Fault.READ_ONLY,
    ("42", "58", "XX", "SQLITE_IOERR", "SQLITE_CORRUPT", "SQLITE_NOTADB"): Fault.FAILING,
    ("22", "23", "54", "SQLITE_TOOBIG", "SQLITE_CONSTRAINT"): None,
}


class StoreError(StatusError):
    """Only `cause`, which is for the log, names hosts and users."""

    def __init__(self, fault: Fault, cause: str) -> None:
        self.fault, self.cause, self.summary = fault, cause, f"the job store is {fault}"
        if fault is Fault.FULL:
            advice = "its disk has no room. Tell the operator, or delete finished jobs"
            super().__init__(Code.RESOURCE_EXHAUSTED, f"{self.summary}: {advice}")
        else:
            super().__init__(Code.UNAVAILABLE, self.summary)

    @classmethod
    def of(cls, error: sa.exc.SQLAlchemyError) -> "StoreError | None":
        """None if the store is sound, and refuses only this statement."""
        inner = getattr(error, "orig", error)
        code = getattr(inner, "sqlstate", None) or getattr(inner, "sqlite_errorname", "")
        fault = next((_FAULTS[starts] for starts in _FAULTS if code.startswith(starts)), Fault.AWAY)
        return cls(fault, str(inner).partition("\n")[0]) if fault else None


class Health:
    """Any thread may call it."""

    def __init__(self) -> None:
        self.error: StoreError | None = StoreError(Fault.AWAY, "not connected yet")
        self._lock = threading.Lock()
        self._logged = {self.error.cause}
        self._logged_at: dict[str, float] = {}
        self._show()

    @property
    def summary(self) -> str:
        """Empty while all is well."""
        return error.summary if (error := self.error) else ""

    @property
    def refuses_writes(self) -> bool:
        return (error := self.error) is not None and error.fault is not Fault.AWAY

    def note_failure(self, error: StoreError) -> None:
        # The words for a refused write differ from one statement to the next.
        key, now = error.cause if error.fault is Fault.AWAY else error.fault, time.monotonic()
        with self._lock:
            self.error = error
            self._show()
            recent = now - self._logged_at.get(key, -math.inf) < _REPEAT_SECONDS
            if key not in self._logged and not recent:
                self._logged.add(key)
                self._logged_at[key] = now
                _log.warning("store unavailable", fault=error.fault.value, reason=error.cause)

    def note_success(self, *, probed: bool = False) -> None:
        if not self.error:
            return
        with self._lock:
            if probed or not self.refuses_writes:
                if self._logged:
                    _log.info("store connected")
                self.error, self._logged = None, set()
                self._show()

    def _show(self) -> None:
        metrics.STORE_UP.set(not self.error)
        for fault in Fault:
            metrics.STORE_FAULT.labels(fault).set(bool(self.error and self.error.fault is fault))
