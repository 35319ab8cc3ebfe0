"""One worker of a local cluster, as a child process: `local_worker SETTINGS`.

It ends when its scheduler does.
"""

import asyncio
import json
import os
import sys
from pathlib import Path

import dask
from distributed import Security, Worker

_NICENESS = 5  # the window stays quick while all the cores are busy


async def _serve(path: Path) -> None:
    settings = json.loads(path.read_bytes())
    certificate = settings["certificate"]
    worker = Worker(
        settings["address"],
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        dashboard=False,
        nthreads=1,
        memory_limit=0,  # Dask would pause a worker for good once its solver is large
        death_timeout=60,
        local_directory=str(Path.cwd()),
        security=Security(
            tls_ca_file=certificate, tls_worker_cert=certificate, tls_worker_key=settings["key"]
        ),
    )
    async with worker:
        path.unlink()
        await worker.finished()
        os._exit(0)  # without waiting for a run that nobody wants any more


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    quiet = {"http.routes": [], "profile.enabled": False}
    dask.config.set({f"distributed.worker.{key}": value for key, value in quiet.items()})
    asyncio.run(_serve(Path(sys.argv[1])))
