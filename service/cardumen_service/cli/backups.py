"""`cardumen backup` and `cardumen restore`, for the embedded service."""

from pathlib import Path
from typing import Annotated

import typer

from cardumen_service.cli.options import DataDir
from cardumen_service.folder import database_file, holding
from cardumen_service.settings import SetupError, load_settings
from cardumen_store.backups import copy_database

commands = typer.Typer()


@commands.command()
def backup(
    file: Annotated[Path, typer.Argument(help="The file to write.")], data_dir: DataDir = None
) -> None:
    """Copy all that the embedded service has stored into one file. It may be running."""
    folder = _folder(data_dir)
    copy_database(database_file(folder), file)
    typer.echo(f"Copied {folder} to {file}.")


@commands.command()
def restore(file: Annotated[Path, typer.Argument(help="A backup.")], data_dir: DataDir = None) -> None:
    """Make a new data folder from a backup."""
    folder = _folder(data_dir)
    with holding(folder):
        # The write-ahead log of another database would be played into the restored one.
        if found := sorted(folder.glob(f"{database_file(folder).name}*")):
            raise SetupError(f"{found[0]} exists, and is never overwritten. Restore into a new --data-dir.")
        copy_database(file, database_file(folder))
    typer.echo(f"Restored {file} to {folder}.")


def _folder(data_dir: Path | None) -> Path:
    settings = load_settings(data_dir=data_dir)
    if settings.database_url and data_dir is None:
        raise SetupError(
            "CARDUMEN_DATABASE_URL is set, and this command is for the embedded service. Use pg_dump and "
            "pg_restore for PostgreSQL, or name a folder with --data-dir."
        )
    return settings.data_dir
