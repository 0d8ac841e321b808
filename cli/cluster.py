"""The Dask cluster that ``--scheduler`` names."""

import logging
import re
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, suppress
from pkgutil import resolve_name
from typing import TYPE_CHECKING

from .. import __version__
from ..models.errors import InputError, quoted

if TYPE_CHECKING:
    from distributed import Client

PATIENCE_SECONDS = 4.0
"""How long a scheduler has to answer, and then to find its first worker."""

_ADDRESS = re.compile(r"(?:(?:tcp|tls)://)?(?:[\w.-]+|\[[\da-fA-F:.]+\]):(?P<port>\d{1,5})", re.ASCII)
_VERSION = "yearclass:__version__"


@contextmanager
def cluster(address: str | None) -> Iterator[Executor | None]:
    """The executor of the Dask scheduler at `address`; None, for local workers, if there is no address."""
    if address is None:
        yield None
        return
    match = _ADDRESS.fullmatch(address)
    if not match or not 0 < int(match["port"]) < 2**16:
        raise InputError(f"--scheduler {quoted(address)} is not an address; write tcp://HOST:PORT, as Dask prints it")
    try:
        from distributed import KilledWorker
        from distributed.client import ClosedClientError
        from distributed.comm.core import CommClosedError
    except ImportError:
        raise InputError('--scheduler needs Dask; install it with: pip install "dask[distributed]"') from None

    with _without_logs(), _connect(address) as client:
        try:
            _check_releases(client, address)
            with _watching_workers(client):
                yield client.get_executor(pure=False)
        except KilledWorker:
            raise InputError(
                "one task ended several workers in turn; see their logs, and give them more memory"
            ) from None
        except (ClosedClientError, CommClosedError):
            raise InputError(f"the scheduler at {address} stopped answering; start it, and run again") from None


@contextmanager
def _without_logs() -> Iterator[None]:
    """Dask logs a traceback for each fault that is reported here in one line."""
    before = logging.root.manager.disable
    logging.disable()
    try:
        yield
    finally:
        logging.disable(before)


@contextmanager
def _watching_workers(client: "Client") -> Iterator[None]:
    """Dask waits for ever once its workers are gone, which suits a job queue but looks like a hang."""
    finished = threading.Event()

    def watch() -> None:
        had_workers = True
        with suppress(Exception):  # the work itself reports a scheduler that is lost
            while not finished.wait(PATIENCE_SECONDS):
                has_workers = bool(client.nthreads())
                if had_workers and not has_workers:
                    print(
                        "yearclass: warning: the cluster has lost every worker; waiting for a new one", file=sys.stderr
                    )
                had_workers = has_workers

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        finished.set()


def _connect(address: str) -> "Client":
    from distributed import Client

    try:
        return Client(address, timeout=PATIENCE_SECONDS, set_as_default=False)
    except OSError:
        raise InputError(
            f"no Dask scheduler answers at {address}; start one with 'dask scheduler', or check the address"
        ) from None
    except (TypeError, RuntimeError) as error:  # the settings for TLS do not fit the address
        raise InputError(f"cannot connect to {address}; check Dask's settings: {quoted(str(error))}") from None


def _check_releases(client: "Client", address: str) -> None:
    """The question is a function of the standard library, which a process without yearclass can also be asked."""
    try:
        client.wait_for_workers(1, timeout=PATIENCE_SECONDS)
    except TimeoutError:
        raise InputError(
            f"the scheduler at {address} has no workers; start some with 'dask worker {address}'"
        ) from None
    replies = client.run(resolve_name, _VERSION, on_error="return")
    # A worker that cannot be reached is on its way out, and Dask will do without it.
    found = {f"the worker at {name}": reply for name, reply in replies.items() if not isinstance(reply, OSError)}
    try:  # it unpacks each task, too
        found["the scheduler"] = client.run_on_scheduler(resolve_name, _VERSION)
    except (ImportError, AttributeError) as error:
        found["the scheduler"] = error
    for place, reply in found.items():
        if reply != __version__:
            has = "cannot import yearclass" if isinstance(reply, Exception) else f"has yearclass {reply}"
            raise InputError(f"{place} {has}; install yearclass {__version__} there, and restart it")
