"""Flags that several commands share. A flag overrides its variable."""

import logging
from pathlib import Path
from typing import Annotated, Any

import typer

from cardumen_service.settings import Settings, load_settings, unknown_variables
from cardumen_workers.logs import configure_logs


def _option(variable: str, text: str, **options: Any) -> Any:
    default = Settings.model_fields[variable].default
    shown = f"CARDUMEN_{variable.upper()}, or {'the number of cores' if default is None else default}"
    return typer.Option(help=text, show_default=shown, **options)


Host = Annotated[str | None, _option("host", "The address to listen on.")]
Port = Annotated[int | None, _option("port", "The port to listen on; 0 takes a free one.", min=0, max=65535)]
DataDir = Annotated[Path | None, _option("data_dir", "The folder of the embedded service.", file_okay=False)]
QuickProcesses = Annotated[int | None, _option("quick_processes", "How many quick jobs run at once.", min=0)]
LongProcesses = Annotated[int | None, _option("long_processes", "How many long jobs run at once.", min=0)]
JobThreads = Annotated[int | None, _option("job_threads", "The threads that one job may use.", min=1)]


def start_up(*, log_format: str = "json", **flags: Any) -> Settings:
    """The settings of a command that logs; in `log_format`, unless the environment names one."""
    settings = load_settings(**flags)
    if "log_format" not in settings.model_fields_set:
        settings = settings.model_copy(update={"log_format": log_format})
    configure_logs(settings)
    for name in unknown_variables():
        logging.getLogger(__name__).warning("%s is not a setting of Cardumen, and has no effect.", name)
    return settings
