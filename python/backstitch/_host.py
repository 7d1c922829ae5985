"""The graphs and algorithms of one call, under the names by which the compiled code asks."""

import os
import re
from collections.abc import Callable, Collection, Hashable, Mapping
from typing import Any

from . import _native
from ._algorithm import Algorithm, Driver
from ._fingerprint import fingerprint
from ._graph import EDGES, Graph, is_graph


class Host:
    def __init__(self, inputs: Mapping[Any, Any] | None = None) -> None:
        self.inputs = inputs
        self.graphs: dict[str, Graph] = {}
        self.algorithms: dict[str, Algorithm] = {}
        self.threads: set[int] = set()
        """The threads that have run a user's methods."""
        self._labels: dict[tuple[int, str | None], str] = {}
        self._revisions: dict[str, str] = {}

    def topology(self, value: Any, name: str | None = None, taken: Collection[str] = ()) -> str:
        """What the compiled code is to call it."""
        if isinstance(value, str | os.PathLike):
            return os.fsdecode(value)
        if not is_graph(value):
            raise ValueError(f"a topology is a name, a path or a NetworkX graph, not {value!r}")
        label = self._label(value, name, str(getattr(value, "name", "")) or "graph", taken)
        if label not in self.graphs:
            self.graphs[label] = Graph(value)
        return label

    def protocol(self, value: Any, name: str | None = None, taken: Collection[str] = ()) -> str:
        if isinstance(value, str):
            return value
        if not isinstance(value, Algorithm):
            raise ValueError(f"a protocol is a name or an instance of an Algorithm, not {value!r}")
        label = self._label(value, name, type(value).__name__, taken)
        self.algorithms[label] = value
        return label

    def _label(self, value: object, name: str | None, default: str, taken: Collection[str]) -> str:
        """A name in a plan's spelling, which nothing else has."""
        if (id(value), name) not in self._labels:
            stem = re.sub(r"[^\w.:]+", "-", (name or default).lower()).strip("-")
            if _native.is_generator(stem) or stem in ("", "default") or stem.startswith("circuit:"):
                stem = f"my-{stem}"
            used, label, count = {*taken, *self._labels.values()}, stem, 1
            while label in used:
                count += 1
                label = f"{stem}-{count}"
            self._labels[id(value), name] = label
        return self._labels[id(value), name]

    def take_fingerprints(self) -> None:
        """Saved trials are then reused only for the same code, data and types of nodes."""
        for label, algorithm in self.algorithms.items():
            self._revisions[label] = fingerprint((algorithm, self.inputs), type(algorithm).__mro__)

    def node_named(self, topology: str) -> Callable[[str], Hashable]:
        if topology in self.graphs:
            return self.graphs[topology].nodes.__getitem__
        return int if _native.is_generator(topology) else str

    def case(
        self, topology: str, protocol: str, noises: list[str]
    ) -> tuple[str | None, dict[str, str], Driver | None]:
        """The graph, the tables of noise and the algorithm that these names stand for, if any."""
        graph, tables, driver = self.graphs.get(topology), {}, None
        for kind, _, spec in (noise.partition(":") for noise in noises):
            if kind.strip().lower() == "links" and spec.partition(":")[0] == EDGES:
                if graph:
                    tables[spec] = graph.rates(spec)
                elif not os.path.exists(spec):
                    raise ValueError(f"`links:{spec}` needs a NetworkX graph, not `{topology}`")
        if (algorithm := self.algorithms.get(protocol)) is not None:
            revision = self._revisions.get(protocol, "")
            if revision and graph:
                revision += graph.node_fingerprint
            node_named = self.node_named(topology)
            driver = Driver(algorithm, self.inputs, node_named, revision, self.threads)
        return graph.json if graph else None, tables, driver
