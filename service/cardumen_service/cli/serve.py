"""`cardumen serve`."""

import typer

from cardumen_service.cli.options import (
    DataDir,
    Host,
    JobThreads,
    LongProcesses,
    Port,
    QuickProcesses,
    start_up,
)

commands = typer.Typer()


@commands.command()
def serve(
    host: Host = None,
    port: Port = None,
    data_dir: DataDir = None,
    quick_processes: QuickProcesses = None,
    long_processes: LongProcesses = None,
    job_threads: JobThreads = None,
) -> None:
    """Run the whole service on this machine, with its data in one folder."""
    from cardumen_service.embedded import serve_embedded

    serve_embedded(
        start_up(
            log_format="text",
            host=host,
            port=port,
            data_dir=data_dir,
            quick_processes=quick_processes,
            long_processes=long_processes,
            job_threads=job_threads,
        )
    )
