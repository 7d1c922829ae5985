"""`experiment`, which writes its keywords as a plan."""

import json
import os
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from ._commands import by_node, limit_texts
from ._graph import is_graph
from ._host import Host
from ._results import Results, Row, fields_in, keyword
from ._work import perform

PLAN_NAME = "experiment"


def experiment(
    plan: str | os.PathLike[str] | None = None,
    *,
    out: str | os.PathLike[str] | None = None,
    threads: int | None = None,
    limit: Mapping[str, float] | None = None,
    progress: bool | None = None,
    **keys: Any,
) -> Results:
    """Runs many trials of every combination, and writes a table and a report in the folder `out`.

    The keywords are a plan's, such as `topologies`, `protocols`, `schemes`, `noises` and `trials`.
    In their place, `plan` may name a preset or a TOML file. `topologies` may hold NetworkX graphs,
    and `protocols` instances of `Algorithm`; either may be a dict that gives them names.
    For those algorithms, `inputs` maps each node to its input.

    Trials are saved as they end, so the same call resumes. They are never reused for an algorithm
    whose code or data has changed. The default folder is `experiments/NAME`.
    """
    if (plan is None) == (not keys):
        raise ValueError("give either a plan's keys, or a preset or file")
    if threads is not None and not (isinstance(threads, int) and 1 <= threads <= 4096):
        raise ValueError(f"`threads` must be from 1 to 4096, not {threads!r}")
    keys["inputs"] = by_node(keys.get("inputs"))
    host = Host(keys.pop("inputs") if isinstance(keys["inputs"], Mapping) else None)
    lines = [f"{_toml_key(key)} = {_toml(value)}" for key, value in _named(keys, host).items()]
    host.take_fingerprints()
    try:
        answer, trials = perform(
            lambda job: job.experiment(
                host,
                path=plan or PLAN_NAME,
                text="\n".join(lines) if plan is None else None,
                out=out,
                # Python's code would only wait for the interpreter's lock.
                threads=threads or (1 if host.algorithms else None),
                limits=limit_texts(limit or {}),
            ),
            host,
            "experiment",
            progress,
        )
    except ValueError as error:
        # The user has seen no lines, but knows their keys.
        if plan is None and (place := re.match(rf"{PLAN_NAME}:(\d+): ", str(error))):
            key = lines[int(place[1]) - 1].partition(" =")[0]
            raise ValueError(f"{key}: {str(error)[place.end() :]}") from None
        raise
    values = json.loads(answer)
    rows = [Row(**fields_in(row | {"chosen": _chosen(row)}, Row)) for row in values["rows"]]
    folder = Path(values["folder"])
    page = (folder / "report.html").read_text(encoding="utf-8")
    return Results(rows, folder, values["notes"], values["text"], page, trials)


def _named(keys: Mapping[str, Any], host: Host) -> dict[str, Any]:
    """The plan, with names for the graphs and algorithms, which `host` keeps."""
    top = {"format": 2} | {key: value for key, value in keys.items() if value is not None}
    listed = _items(top.get("sweep", []))
    if not all(isinstance(it, Mapping) for it in listed):
        raise ValueError("`sweep` is a list of dicts")
    sweeps = [dict(it) for it in listed]
    _put_names([top, *sweeps], "topologies", host.topology)
    ready_protocols = _put_names([top, *sweeps], "protocols", host.protocol)
    if host.inputs is not None and ready_protocols:
        raise ValueError("`inputs` by node are only for algorithms; ready protocols take hex text")
    return top | ({"sweep": sweeps} if sweeps else {})


def _put_names(
    tables: list[dict[str, Any]], key: str, name: Callable[[Any, str | None, Collection[str]], str]
) -> set[str]:
    """Puts names in the place of the values under `key`, and returns those that were texts."""
    lists = [(table, _pairs(table[key])) for table in tables if key in table]
    given = [value for _, pairs in lists for _, value in pairs]
    texts = {str(it).strip().lower() for it in given if isinstance(it, str | os.PathLike)}
    for table, pairs in lists:
        table[key] = [name(value, label, texts) for label, value in pairs]
    return texts


def _pairs(values: Any) -> list[tuple[str | None, Any]]:
    if isinstance(values, Mapping):
        return [(str(name), value) for name, value in values.items()]
    return [(None, value) for value in _items(values)]


def _items(value: Any) -> list[Any]:
    is_lone = isinstance(value, str | Mapping) or is_graph(value) or not isinstance(value, Iterable)
    return [value] if is_lone else list(value)


def _toml(value: Any) -> str:
    if value is None:
        return '"default"'
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Integral):
        return str(int(value))
    if isinstance(value, Real):
        return repr(float(value)).removesuffix(".0")
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    if isinstance(value, Mapping):
        pairs = (f"{_toml_key(str(key))} = {_toml(item)}" for key, item in value.items())
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, Iterable):
        return f"[{', '.join(map(_toml, value))}]"
    raise ValueError(f"a plan holds texts, numbers and lists of them, not {value!r}")


def _toml_key(key: str) -> str:
    return key if key.isascii() and key.isidentifier() else _toml(key)


def _chosen(row: Mapping[str, Any]) -> dict[str, Any]:
    return dict(keyword(*item.split("=", 1)) for item in row["chosen"].split())
