"""A progress bar for a job."""

from rich.console import Console
from rich.progress import (
    BarColumn,
    Progress,
    SpinnerColumn,
    TaskProgressColumn,
    TextColumn,
    TimeElapsedColumn,
)

from cardumen.result import Result
from cardumen_service.client import Client, Json

_COMPILING = "compiling (only the first time)"


def watch(client: Client, job: Json, title: str) -> Result:
    """Wait for an assessment's result, with a bar on standard error."""
    columns = (
        SpinnerColumn(),
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
    )
    with Progress(*columns, TimeElapsedColumn(), console=Console(stderr=True)) as bar:
        task = bar.add_task(title, total=1)
        stages = set()

        def show(event: Json) -> None:
            is_compiling = event["stage"] == "compiling"
            # Into a file or a pipe, the bar is drawn only once it is full.
            if is_compiling and "compiling" not in stages and not bar.console.is_terminal:
                bar.console.print(f"{title}: {_COMPILING}", markup=False)
            stages.add(event["stage"])
            description = f"{title}: {_COMPILING}" if is_compiling else title
            bar.update(task, completed=event["progress"], description=description)

        job = client.finish(job, show)
        show(job)
    return client.result(job)
