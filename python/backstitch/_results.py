"""What the calls return."""

import html
import json
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field, fields
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from ._native import Trials

if TYPE_CHECKING:
    import pandas

Outcome = Literal["correct", "incomplete", "wrong"]


@dataclass(frozen=True, repr=False)
class Run:
    """One run. It prints as the command's summary, and a notebook shows its page."""

    outcome: Outcome
    """`correct` if every node has its noiseless output, `wrong` if any has another."""
    outputs: dict[Any, Any]
    """Each node's output, or None if it has none."""
    rate: float | None
    """Scheduled bits per bit sent, or None if the run failed."""
    own_rate: float | None
    """Own bits per bit sent, or None if the run failed."""
    slowdown: float
    """Rounds per round of the noiseless run."""
    protocol_bits: int
    """The scheduled bits, which include the slots that an algorithm leaves unused."""
    own_bits: int
    """The bits of the messages that the algorithm sends without noise."""
    sent_bits: int
    rounds: int
    errors: int
    scheme: str
    """The variant or the baseline that ran."""
    seed: int
    notes: list[str]
    """What you should know about how the input was read."""
    _json: str = field(compare=False)
    _text: str = field(compare=False)
    _page: Callable[[], str] = field(compare=False)

    def as_dict(self) -> dict[str, Any]:
        """The command's JSON. It has the `repr` of each output of an `Algorithm`."""
        return dict(json.loads(self._json))

    def page(self) -> str:
        """The run's HTML page. Unless `report` was given, the first call repeats the run."""
        return self._page()

    def __repr__(self) -> str:
        return _with_notes(self._text, self.notes)

    def _repr_html_(self) -> str:
        return _framed(self.page(), self.notes)


@dataclass(frozen=True, repr=False)
class Attack(Run):
    """The run under the most harmful errors that a search found."""

    script: str
    """The errors, as the text of a file for `noise="script:FILE"`."""
    lost: int
    """The iterations that they cost in this run."""
    mean_lost: float
    """The same as a mean over seeds that the search did not use."""


@dataclass(frozen=True)
class Choice:
    """One way to protect a protocol, and what it is expected to cost."""

    name: str
    chosen: str
    """The variant and its link code, or the baseline."""
    rate: float
    """Scheduled bits per bit sent. Only a run can count an algorithm's own bits."""
    slowdown: float
    options: dict[str, Any]
    """What to pass to `run`, beside the network, the protocol and the noise."""


@dataclass(frozen=True)
class Row:
    """One combination of an experiment. The fields are the columns of `results.csv`.

    A row that was `refused` has no trials, and None for all that they would tell.
    """

    topology: str
    protocol: str
    scheme: str
    noise: str
    options: str
    nodes: int | None
    links: int | None
    protocol_bits: int | None
    chunks: int | None
    iterations: int | None
    trials: int
    correct: int
    incomplete: int
    wrong: int
    failure: float | None
    failure_low: float | None
    failure_high: float | None
    rate: float | None
    errors: float | None
    first_failed_seed: int | None
    rounds: int | None
    slowdown: float | None
    corruptions: float | None
    noise_level: float | None
    own_bits: int | None
    own_rate: float | None
    chosen: dict[str, Any]
    """What the tuner chose, as options of `run`. A baseline and an open-ended run have nothing."""
    refused: str | None
    """Why the tuner refused the combination, if `skip_refused` left it out."""


@dataclass(frozen=True)
class Trial:
    """One trial of an experiment. `run` repeats it, given its row's options and its seed."""

    row: int
    """Its place in `Results.rows`."""
    index: int
    seed: int
    outcome: Outcome
    rate: float | None
    own_rate: float | None
    slowdown: float | None
    protocol_bits: int
    own_bits: int
    sent_bits: int
    rounds: int | None
    errors: int
    corruptions: int | None


@dataclass(frozen=True, repr=False)
class Results:
    """What an experiment found. It prints as a table, and a notebook shows its report."""

    rows: list[Row]
    folder: Path
    """It holds `results.csv`, `report.html`, the plots and the saved trials."""
    notes: list[str]
    _text: str
    _page: str
    _trials: Trials = field(compare=False)

    @cached_property
    def trials(self) -> list[Trial]:
        """The single trials, row by row."""
        return [_trial(counts) for counts in json.loads(self._trials.to_json())]

    def to_pandas(self, table: Literal["rows", "trials"] = "rows") -> "pandas.DataFrame":
        """The rows, or the trials with their rows' names. `chosen_*` are the tuner's choices."""
        import pandas

        if table not in ("rows", "trials"):
            raise ValueError(f"the table is 'rows' or 'trials', not {table!r}")
        rows = pandas.json_normalize([asdict(row) for row in self.rows], sep="_")
        # A float would round a seed, and None would keep a column from being numbers.
        means = {it.name: float for it in fields(Row) if it.type == float | None}
        rows = rows.astype({"first_failed_seed": "Int64"} | means)
        if table == "rows":
            return rows
        names = rows.filter(
            regex="^(topology|protocol|scheme|noise|options|noise_level|chosen_.*)$"
        )
        columns = [it.name for it in fields(Trial)]
        trials = pandas.DataFrame([vars(trial) for trial in self.trials], columns=columns)
        return trials.astype({"rate": float, "own_rate": float}).join(names, on="row")

    def page(self) -> str:
        """The report's HTML."""
        return self._page

    def __repr__(self) -> str:
        return _with_notes(self._text, self.notes)

    def _repr_html_(self) -> str:
        return _framed(self._page, self.notes)


def fields_in(values: Mapping[str, Any], kind: type) -> dict[str, Any]:
    return {it.name: values[it.name] for it in fields(kind) if it.name in values}


def keyword(name: str, text: str) -> tuple[str, Any]:
    """One of the command's options as Python writes it."""
    value = int(text) if text.isdecimal() else text == "true" or text
    return name.removeprefix("--").replace("-", "_"), value


def _trial(counts: dict[str, Any]) -> Trial:
    if counts["own_bits"] is None:
        counts["own_bits"] = counts["protocol_bits"]
    sent = counts["sent_bits"] if counts["outcome"] == "correct" else None
    return Trial(
        **fields_in(counts, Trial),
        rate=counts["protocol_bits"] / sent if sent else None,
        own_rate=counts["own_bits"] / sent if sent else None,
        slowdown=counts["rounds"] / counts["protocol_rounds"] if counts["rounds"] else None,
    )


def _with_notes(text: str, notes: list[str]) -> str:
    return "\n".join([text.rstrip(), *(f"note: {note}" for note in notes)])


def _framed(page: str, notes: list[str]) -> str:
    """A frame keeps the page's styles from the notebook's."""
    style = "width: 100%; height: 40em; border: 0; resize: vertical"
    frame = f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{html.escape(page)}">'
    return "".join(f"<p>Note: {html.escape(note)}</p>" for note in notes) + frame + "</iframe>"
