from os import PathLike
from typing import Any, Self, final

from ._host import Host

__all__ = ["VERSION", "Job", "Trials", "is_generator"]

VERSION: str

def is_generator(text: str) -> bool:
    """Whether `text` names a generated network, such as `ring:6`."""

@final
class Trials:
    """An experiment's single trials."""

    def to_json(self) -> str: ...

@final
class Job:
    """One piece of work. It releases the interpreter's lock, except in a user's methods."""

    def __new__(cls) -> Self: ...
    def stop(self) -> None:
        """Makes the work end soon, with an error."""

    def progress(self) -> tuple[int, int]:
        """How much is done, and how much there is."""

    def command(self, words: list[str], host: Host, wants_page: bool) -> tuple[str, list[Any]]:
        """The JSON of the answer to a command line, and the outputs of a user's algorithm."""

    def experiment(
        self,
        host: Host,
        *,
        path: str | PathLike[str],
        text: str | None,
        out: str | PathLike[str] | None,
        threads: int | None,
        limits: list[str],
    ) -> tuple[str, Trials]:
        """Runs the plan `text`, or else the file or preset `path`."""
