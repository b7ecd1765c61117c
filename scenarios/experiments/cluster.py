"""An experiment's jobs on a Dask cluster, which is watched for as long as they run."""

import asyncio
import logging
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Event
from time import monotonic
from typing import Any

from ..files.disk import file_error
from ..files.faults import InputError
from .jobs import Queue
from .shelf import Record

logger = logging.getLogger(__name__)

CONNECT_SECONDS, ANSWER_SECONDS, WORKER_SECONDS, POLL_SECONDS = 10, 60, 120, 0.5
# With any of these different, a job cannot be unpacked, or gives another result.
OURS = ("ullage", "ortools")
MATCHING = ("python", "dask", "distributed", *OURS)
RESUME = "The same command then goes on from the runs that are saved."


class Cluster:
    """Dask runs a job again if its worker dies, and gives up on one that kills several."""

    def __init__(self, address: str, on_notice: Callable[[str], None]) -> None:
        try:
            from distributed import Client
            from distributed.versions import get_versions
        except ImportError:
            remedy = "Install the 'cluster' extra: pip install '.[cluster]'."
            raise _fault("needs Dask distributed", remedy) from None
        self.address, self.on_notice = address, on_notice
        self._own = _releases(get_versions(OURS))
        self._matched: set[str] = set()
        self._priority = 0
        self._empty_since: float | None = None
        try:
            # A client cannot even connect to some other versions, so the check comes first.
            self._match({"the scheduler": self._ask("versions", packages=OURS)})
            self.client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except InputError:
            raise
        except (OSError, ValueError) as error:
            logger.info("Connecting to %s failed", address, exc_info=True)
            remedy = "Start one with 'dask scheduler', and give the address that it prints."
            raise _fault(f"no scheduler answers at {address}", remedy) from error

    def close(self) -> None:
        try:
            self.client.close(timeout=CONNECT_SECONDS)
        except TimeoutError:
            logger.warning("The scheduler at %s did not answer a goodbye", self.address)

    def results(self, waiting: Queue, stop: Event) -> Iterator[tuple[str, Record]]:
        running: dict[str, Any] = {}
        try:
            self._check_workers()
            self._submit(waiting, running)
            while running and not stop.wait(POLL_SECONDS):
                done = [key for key, future in running.items() if future.done()]
                self._check_workers()
                for key in done:
                    if record := _outcome(key, running[key]):
                        del running[key]
                        yield key, record
                        self._submit(waiting, running)
        except Exception as error:
            if not isinstance(error, OSError) and self.client.status == "running":
                raise
            logger.info("The cluster failed", exc_info=True)
            remedy = f"Start it and its workers again. {RESUME}"
            raise _fault(f"the scheduler at {self.address} was lost", remedy) from error

    def _submit(self, waiting: Queue, running: dict[str, Any]) -> None:
        """In order, and ahead of all that were submitted before."""
        self._priority += len(waiting)
        for place, (key, job) in enumerate(waiting):
            running[key] = self.client.submit(job, pure=False, priority=self._priority - place)
        waiting.clear()

    def _check_workers(self) -> None:
        """Workers come and go. No result is taken before all that are there have been matched."""
        workers = self._ask("ncores")
        if new := [worker for worker in workers if worker not in self._matched]:
            question = {"op": "versions", "packages": OURS}
            found = self._ask("broadcast", msg=question, workers=new, on_error="ignore")
            self._match({f"the worker {worker}": versions for worker, versions in found.items()})
            self._matched.update(found)
        remedy = f"Start one with 'dask worker {self.address}'."
        if workers:
            self._empty_since = None
        elif self._empty_since is None:
            self._empty_since = monotonic()
            self.on_notice(f"The cluster has no workers. Waiting {WORKER_SECONDS} s. {remedy}")
        elif monotonic() - self._empty_since > WORKER_SECONDS:
            raise _fault(f"no worker has joined in {WORKER_SECONDS} s", f"{remedy} {RESUME}")

    def _match(self, versions: Mapping[str, Any]) -> None:
        for place, found in versions.items():
            if differences := [
                f"{name} {theirs} ({self._own[name]} here)"
                for name, theirs in _releases(found).items()
                if theirs != self._own[name]
            ]:
                remedy = "Install the same versions on every machine, and start the cluster again."
                raise _fault(f"{place} has {', '.join(differences)}", remedy)

    def _ask(self, operation: str, **arguments: Any) -> Any:
        """Past the client, which waits for ever on a scheduler that has hung."""
        from distributed import Security, rpc

        async def ask() -> Any:
            access = Security().get_connection_args("client")
            async with rpc(self.address, timeout=CONNECT_SECONDS, connection_args=access) as line:
                return await asyncio.wait_for(getattr(line, operation)(**arguments), ANSWER_SECONDS)

        # A notebook's own thread has an event loop already.
        with ThreadPoolExecutor(1) as thread:
            return thread.submit(asyncio.run, ask()).result()


def _outcome(key: str, future: Any) -> Record | None:
    try:
        return future.result(timeout=CONNECT_SECONDS)
    except TimeoutError:
        return None  # Its worker has just died, and another is making it again.
    except Exception as error:
        if future.status != "error":
            raise ConnectionError(f"The job {key} was {future.status}.") from error
        logger.exception("The job %s failed on the cluster", key)
        return {"error": f"{type(error).__name__}: {error}"}


def _releases(versions: Mapping[str, Any]) -> dict[str, str]:
    found = {name: versions["packages"].get(name) or "missing" for name in MATCHING}
    return found | {"python": ".".join(found["python"].split(".")[:2])}


def _fault(problem: str, remedy: str) -> InputError:
    return file_error(Path("--cluster"), problem, remedy)
