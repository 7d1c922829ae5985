"""A NetworkX graph as the texts that the compiled code reads. NetworkX itself is not imported."""

import csv
import io
import json
from collections.abc import Hashable
from functools import cached_property
from numbers import Real
from typing import Any

from ._fingerprint import fingerprint

EDGES = "edges"
KINDS = ("flip", "delete", "insert")


def is_graph(value: object) -> bool:
    return all(hasattr(value, name) for name in ("nodes", "edges", "is_directed"))


class Graph:
    """A graph as it was when the call began."""

    def __init__(self, graph: Any) -> None:
        nodes = list(graph.nodes)
        if not nodes:
            raise ValueError("the graph has no nodes")
        self.nodes: dict[str, Hashable] = dict(zip(_names(nodes), nodes, strict=True))
        name = {node: text for text, node in self.nodes.items()}
        self._edges = [(name[a], name[b], dict(data)) for a, b, data in graph.edges(data=True)]
        self._is_directed = bool(graph.is_directed())
        links = [{"source": a, "target": b} for a, b, _ in self._edges]
        listed = [{"id": text} for text in self.nodes]
        self.json = json.dumps({"directed": self._is_directed, "nodes": listed, "links": links})

    @cached_property
    def node_fingerprint(self) -> str:
        return fingerprint(list(self.nodes.values()))

    def rates(self, spec: str) -> str:
        """The table of rates by link for `edges`, or for a text such as `edges:delete=loss`."""
        attributes = self._attributes(spec)
        table = io.StringIO()
        rows = csv.writer(table, quoting=csv.QUOTE_NONNUMERIC)
        rows.writerow(["from", "to", *attributes])
        known: dict[tuple[str, str], list[Any]] = {}
        for a, b, data in self._edges:
            rates = [data.get(name, 0) for name in attributes.values()]
            for name, rate in zip(attributes.values(), rates, strict=True):
                if not (isinstance(rate, Real) and 0 <= float(rate) <= 1):
                    edge = f"the edge from {a} to {b}"
                    raise ValueError(f"`{name}` of {edge} must be a probability, not {rate!r}")
            if known.setdefault((a, b), rates) != rates:
                raise ValueError(f"the parallel edges from {a} to {b} have different rates")
            # An edge that is not listed gets a note, but would take the rates of its reverse.
            if self._is_directed or data.keys() & attributes.values():
                rows.writerow([a, b, *map(float, rates)])
        return table.getvalue()

    def _attributes(self, spec: str) -> dict[str, str]:
        """For each kind of noise that it has, the attribute with the rates."""
        present = {name for _, _, data in self._edges for name in data}
        pairs = [pair.partition("=") for pair in spec.partition(":")[2].split(",") if pair]
        chosen = {kind.strip(): name.strip() for kind, _, name in pairs}
        for kind, name in chosen.items():
            if kind not in KINDS:
                raise ValueError(f"in `links:{spec}`, `{kind}` must be flip, delete or insert")
            if name not in present:
                raise ValueError(f"no edge has the attribute `{name}`")
        if chosen := chosen or {kind: kind for kind in KINDS if kind in present}:
            return chosen
        raise ValueError(
            "no edge has an attribute flip, delete or insert; "
            "name another as in `links:edges:delete=loss`"
        )


def _names(nodes: list[Hashable]) -> list[str]:
    """Texts that tell the nodes apart, also in a table."""
    for spell in (str, repr):
        names = [spell(node) for node in nodes]
        is_plain = all(name and name.isprintable() and name == name.strip() for name in names)
        if is_plain and len(set(names)) == len(names):
            return names
    return [str(party) for party in range(len(nodes))]
