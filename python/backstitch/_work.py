"""Doing a job in another thread, so that this one can show progress and hear Ctrl-C."""

import ctypes
import re
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

from tqdm import tqdm

from ._host import Host
from ._native import Job

T = TypeVar("T")

POLL_SECONDS = 0.1
QUIET_SECONDS = 0.5


def perform(work: Callable[[Job], T], host: Host, title: str, progress: bool | None) -> T:
    job, future = Job(), Future[T]()

    def serve() -> None:
        try:
            future.set_result(work(job))
        except BaseException as error:
            future.set_exception(error)

    if progress is None:
        progress = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    worker = threading.Thread(target=serve, name="backstitch", daemon=True)
    try:
        worker.start()
        if not wait([future], QUIET_SECONDS).done:
            _follow(job, lambda: bool(wait([future], POLL_SECONDS).done), title, progress)
    except BaseException:
        job.stop()
        # A user's method may never return by itself. A second Ctrl-C ends this wait.
        while worker.is_alive() and not wait([future], QUIET_SECONDS).done:
            for thread in list(host.threads):
                interrupt = ctypes.py_object(KeyboardInterrupt)
                ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), interrupt)
        raise
    error = future.exception()
    if type(error) is ValueError and not host.threads:
        raise ValueError(with_keywords(str(error))) from None
    return future.result()


def _follow(job: Job, has_ended: Callable[[], bool], title: str, is_shown: bool) -> None:
    layout = "{desc}: {percentage:3.0f}% |{bar}| {elapsed}, {remaining} left"
    # Tuning and searching cannot tell how far they are.
    clock = "{desc}: {elapsed}"
    with tqdm(desc=title, bar_format=clock, disable=not is_shown, leave=False, miniters=0) as bar:
        while not has_ended():
            done, total = job.progress()
            bar.total, bar.bar_format = total, layout if done else clock
            bar.update(done - bar.n)


def with_keywords(message: str) -> str:
    """The compiled code advises the command's `--hash-bits`, which here is `hash_bits`."""
    message = message.replace("`skip_refused = true`", "`skip_refused=True`")
    message = re.sub(r"`(--(?!limit)[a-z-]+) ([^\s`]+)`", r'`\1="\2"`', message)
    option = r"(?<![^\s`'(])--([a-z][a-z-]*)"
    return re.sub(option, lambda match: match[1].replace("-", "_"), message)
