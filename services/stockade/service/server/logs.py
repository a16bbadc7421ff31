"""Structured logs on standard error: JSON lines, or columns on a terminal."""

import logging
import sys

import structlog
from structlog.typing import FilteringBoundLogger, Processor

from stockade.model.errors import StockadeError


def configure_logs(level: str, style: str) -> None:
    as_text = style == "text" or (style == "auto" and sys.stderr.isatty())
    # Both renderers escape control characters in values. Tracebacks are plain, without locals.
    renderer: Processor = (
        structlog.dev.ConsoleRenderer(
            colors=False, repr_native_str=True, exception_formatter=structlog.dev.plain_traceback
        )
        if as_text
        else structlog.processors.JSONRenderer()
    )
    shared: list[Processor] = [
        structlog.processors.add_log_level,
        structlog.processors.TimeStamper(fmt="iso"),
        structlog.processors.format_exc_info,
    ]
    structlog.configure(
        processors=[*shared, renderer],
        wrapper_class=structlog.make_filtering_bound_logger(level),
        logger_factory=structlog.WriteLoggerFactory(sys.stderr),
        cache_logger_on_first_use=True,
    )
    libraries = logging.StreamHandler()
    libraries.setFormatter(
        structlog.stdlib.ProcessorFormatter(processor=renderer, foreign_pre_chain=shared)
    )
    logging.basicConfig(level=logging.WARNING, handlers=[libraries], force=True)
    # These repeat, with tracebacks, each failure that is logged here in a line.
    for name in ("pika", "sqlalchemy.pool", "psycopg"):
        logging.getLogger(name).setLevel(logging.CRITICAL)


def describe_failure(error: BaseException, log: FilteringBoundLogger) -> str:
    """What a job's owner is told. The details of a bug go only to the log."""
    if isinstance(error, StockadeError):
        return str(error)
    if isinstance(error, MemoryError):
        return "out of memory"
    log.error("internal error", exc_info=error)
    return f"internal error ({type(error).__name__}); the server's log has the details"
