"""`run`, `attack` and `advise`, which take the options of the commands of those names."""

import json
import os
import warnings
from collections.abc import Hashable, Iterable, Mapping
from functools import cache
from itertools import pairwise
from numbers import Integral
from typing import TYPE_CHECKING, Any, TypeAlias

from ._algorithm import Algorithm, inputs_of
from ._host import Host
from ._results import Attack, Choice, Run, fields_in, keyword
from ._work import perform, with_keywords

if TYPE_CHECKING:
    import networkx

Topology: TypeAlias = "str | os.PathLike[str] | networkx.Graph[Any]"
Inputs: TypeAlias = Mapping[Any, Any] | Iterable[int] | str | None

READING_OPTIONS = ("largest_component", "format", "columns", "limit")
WRITTEN_FILES = ("record", "trace", "report")


def run(
    topology: Topology,
    protocol: str | Algorithm,
    *,
    inputs: Inputs = None,
    progress: bool | None = None,
    **options: Any,
) -> Run:
    """Simulates one run.

    The options are those of `backstitch run` with `_` for `-`, such as `noise="flip:1e-3"`,
    `scheme="auto"`, `seed=1` and `open_ended=True`. With a NetworkX graph, `noise="links:edges"`
    takes the rates from the edges' attributes `flip`, `delete` and `insert`.

    `inputs` maps each node to its input. A ready protocol takes whole numbers, also as a list.
    Long work shows its `progress` in a notebook or a terminal, unless that is False.
    Bad input raises ValueError.
    """
    return Run(**_Call(topology, protocol, inputs, progress, options).make_run("run"))


def attack(
    topology: Topology,
    protocol: str | Algorithm,
    *,
    errors: int,
    inputs: Inputs = None,
    progress: bool | None = None,
    **options: Any,
) -> Attack:
    """Searches for the places at which so many `errors` cost most, and makes the run under them.

    It takes the options of `backstitch attack`, such as `effort`, and `out` to save the script.
    """
    call = _Call(topology, protocol, inputs, progress, {"errors": errors, **options})
    return Attack(**call.make_run("attack"))


def advise(
    topology: Topology,
    protocol: str | Algorithm,
    *,
    progress: bool | None = None,
    **options: Any,
) -> list[Choice]:
    """Each way to protect the protocol that meets the failure aim, priced without simulating.

    It takes the options of `backstitch advise`, such as `noise` and `failure`.
    """
    options.pop("inputs", None)
    call = _Call(topology, protocol, None, progress, options)
    answer, _ = call.ask("advise", call.options)
    for note in answer["notes"]:
        warnings.warn(with_keywords(note), stacklevel=2)
    choices = json.loads(answer["json"])["choices"]
    return [Choice(**choice | {"options": _keywords(choice["options"])}) for choice in choices]


class _Call:
    """A network, a protocol and options, which any of the commands can be asked about."""

    def __init__(
        self,
        topology: Topology,
        protocol: str | Algorithm,
        inputs: Inputs,
        progress: bool | None,
        options: dict[str, Any],
    ) -> None:
        self.progress, self.host = progress, Host()
        inputs = by_node(inputs)
        self.topology = self.host.topology(topology)
        self.options = {"protocol": self.host.protocol(protocol), **options}
        if not self.host.algorithms:
            self.options["inputs"] = self._in_hex(inputs)
        elif inputs is not None and not isinstance(inputs, Mapping):
            raise ValueError("the `inputs` of an Algorithm map each node to its input")
        elif options.get("record"):
            raise ValueError("only a ready protocol can be recorded; the seed repeats any run")
        else:
            self.host.inputs = inputs

    def ask(
        self, command: str, options: Mapping[str, Any], wants_page: bool = False
    ) -> tuple[dict[str, Any], list[Any]]:
        words, host = [command, f"--topology={self.topology}", *_words(options)], self.host
        answer, outputs = perform(
            lambda job: job.command(words, host, wants_page), host, command, self.progress
        )
        return json.loads(answer), outputs

    def make_run(self, command: str) -> dict[str, Any]:
        """The fields of its `Run` or `Attack`."""
        answer, outputs = self.ask(command, self.options, wants_page=command == "attack")
        values = json.loads(answer["json"])
        if not self.host.algorithms:
            outputs = [None if text is None else _from_hex(text) for text in values["outputs"]]
        values |= {"outputs": dict(zip(self._nodes(answer), outputs, strict=True))}
        values |= {"notes": list(map(with_keywords, answer["notes"])), "script": answer["script"]}
        if values["outcome"] != "correct":
            values |= {"rate": None, "own_rate": None}
        page = cache(lambda: answer["page"] or self._page_of(answer))
        text = answer["text"].replace("--json lists", "`outputs` has")
        private = {"_json": answer["json"], "_text": text, "_page": page}
        return fields_in(values | private, Attack if command == "attack" else Run)

    def _page_of(self, first: dict[str, Any]) -> str:
        """Watching slows a run down, so its page is drawn only when it is wanted."""
        again, _ = self.ask("run", self.options | dict.fromkeys(WRITTEN_FILES), wants_page=True)
        then, now = (json.loads(answer["json"]) for answer in (first, again))
        if any(then[key] != now[key] for key in ("outcome", "sent_bits", "own_bits", "errors")):
            raise RuntimeError("the algorithm, its inputs or a file has changed since the run")
        return str(again["page"])

    def _nodes(self, answer: dict[str, Any]) -> list[Hashable]:
        return list(map(self.host.node_named(self.topology), answer["names"]))

    def _in_hex(self, inputs: Inputs) -> str | None:
        if inputs is None or isinstance(inputs, str):
            return inputs
        if isinstance(inputs, Mapping):
            # The shortest of runs shows the order of the nodes.
            reading = {name: self.options.get(name) for name in READING_OPTIONS}
            answer, _ = self.ask("run", {"protocol": "sum:1", "scheme": "uncoded", **reading})
            inputs = inputs_of(self._nodes(answer), inputs)
        numbers = list(inputs) if isinstance(inputs, Iterable) else [None]
        if not all(isinstance(number, Integral) and int(number) >= 0 for number in numbers):
            raise ValueError("the `inputs` of a ready protocol are whole numbers from 0 up")
        return ",".join(f"{number:x}" for number in numbers)


def by_node(inputs: Any) -> Any:
    """A pandas Series goes by its index, though it is no Mapping."""
    return dict(inputs) if hasattr(inputs, "keys") and not isinstance(inputs, Mapping) else inputs


def limit_texts(limits: Any) -> list[str]:
    if not isinstance(limits, Mapping):
        raise ValueError(f"`limit` is a dict such as {{'memory': 8e9}}, not {limits!r}")
    return [f"{str(name).replace('_', '-')}={value}" for name, value in limits.items()]


def _words(options: Mapping[str, Any]) -> list[str]:
    """The options as on a command line."""
    words = []
    for name, value in options.items():
        option = "--" + name.replace("_", "-")
        if value is None or value is False:
            continue
        if value is True:
            words.append(option)
        elif name == "limit":
            words += [f"{option}={text}" for text in limit_texts(value)]
        elif isinstance(value, list | tuple):
            words.append(f"{option}={','.join(map(str, value))}")
        elif isinstance(value, float) and value.is_integer():
            words.append(f"{option}={int(value)}")
        else:
            words.append(
                f"{option}={os.fspath(value) if isinstance(value, os.PathLike) else value}"
            )
    return words


def _keywords(words: list[str]) -> dict[str, Any]:
    pairs = [pair for pair in pairwise([*words, "--"]) if pair[0].startswith("--")]
    return dict(keyword(name, "true" if text.startswith("--") else text) for name, text in pairs)


def _from_hex(text: str) -> int | tuple[int, ...]:
    numbers = tuple(int(number, 16) for number in text.split(",") if number)
    return numbers[0] if len(numbers) == 1 else numbers
