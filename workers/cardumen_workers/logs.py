"""Logs on standard error, each line with the ids of the request and the job that it is about."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from types import MappingProxyType

from pythonjsonlogger.json import JsonFormatter

from cardumen_workers.settings import WorkerSettings

_ids: ContextVar[Mapping[str, str | None]] = ContextVar("ids", default=MappingProxyType({}))


def configure_logs(settings: WorkerSettings) -> None:
    handler = logging.StreamHandler()
    handler.addFilter(_add_ids)
    if settings.log_format == "json":
        handler.setFormatter(
            JsonFormatter(
                ["levelname", "name", "message"],
                rename_fields={"levelname": "level", "name": "logger"},
                timestamp="time",
            )
        )
    else:
        handler.setFormatter(_OneLine("%(asctime)s %(levelname)-7s %(message)s", "%H:%M:%S"))
    level = logging.getLevelNamesMapping()[settings.log_level.upper()]
    logging.basicConfig(handlers=[handler], level=max(level, logging.WARNING), force=True)
    logging.captureWarnings(True)
    # At `info` at least, because a job learns from the log that a kernel is being compiled.
    for package in ("cardumen", "cardumen_workers", "cardumen_service"):
        logging.getLogger(package).setLevel(min(level, logging.INFO))
    handler.setLevel(level)


@contextmanager
def about(**ids: str | None) -> Iterator[None]:
    """Add these ids to what is logged in the block."""
    token = _ids.set({**_ids.get(), **ids})
    try:
        yield
    finally:
        _ids.reset(token)


def current_request_id() -> str | None:
    return _ids.get().get("request_id")


def _add_ids(record: logging.LogRecord) -> bool:
    vars(record).update(_ids.get())
    return True


class _OneLine(logging.Formatter):
    """Escapes control characters, so that a user's text can neither forge a line nor drive a terminal."""

    def formatMessage(self, record: logging.LogRecord) -> str:
        line = super().formatMessage(record)
        return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in line)
