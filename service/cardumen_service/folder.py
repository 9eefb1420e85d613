"""The data folder of the embedded service."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from cardumen_service.settings import SetupError


def database_file(folder: Path) -> Path:
    return folder / "cardumen.db"


def create_folder(folder: Path) -> None:
    """A new folder is private to its user."""
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)


@contextmanager
def holding(folder: Path) -> Iterator[None]:
    """Have the folder alone. The system frees the lock when the process ends, however it ends."""
    create_folder(folder)
    lock = FileLock(folder / "lock", blocking=False)
    try:
        lock.acquire()
    except Timeout:
        raise SetupError(
            f"The folder {folder} is in use by another `cardumen serve`. Stop it, or use another --data-dir."
        ) from None
    try:
        yield
    finally:
        lock.release()
