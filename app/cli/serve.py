import os
import sys
from typing import Annotated

import typer


def serve(
    host: Annotated[str, typer.Option(help="Any but a loopback address opens the pages to others.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8000,
) -> None:
    """Migrate the database, then serve the pages and the API and solve runs."""
    from app.config import read_config
    from app.serving import run_server

    run_server(read_config(), host, port)
    sys.stdout.flush()
    # All is stored. A normal exit would wait for a thread that is still compiling the solver.
    os._exit(0)
