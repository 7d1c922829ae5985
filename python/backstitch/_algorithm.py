"""The base class of a user's algorithm, and what the compiled code needs to drive one."""

import operator
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from ._fingerprint import fingerprint
from ._snapshot import restore, save


class Algorithm(ABC):
    """A synchronous algorithm in which any node may speak or stay silent in each step.

    It must be deterministic, and keep all that changes in its states, whose data `pickle` must
    be able to copy. Any method may change a state in place. Under noise it runs on damaged
    messages until the scheme rolls it back, so it must accept any number from any neighbour.
    """

    bits: int
    """The size of a message, which is a whole number from 0 to 2**bits - 1."""
    steps: int
    """The steps that it runs for. Each costs the same, whether or not anyone speaks in it."""

    @abstractmethod
    def start(self, node: Any, neighbours: list[Any], input: Any) -> Any:
        """The state in which `node` starts. Its `input` is None if there are no inputs.

        The `neighbours` are in the order of the network's nodes.
        """

    @abstractmethod
    def send(self, state: Any, step: int) -> Mapping[Any, int]:
        """The message for each neighbour who gets one in `step`. Steps count from 0."""

    @abstractmethod
    def receive(self, state: Any, step: int, inbox: dict[Any, int]) -> Any:
        """The state after `step`, given the message of each neighbour who sent one."""

    @abstractmethod
    def output(self, state: Any) -> Any:
        """The node's result after the last step."""


class Driver:
    """An algorithm with its inputs, on a network whose nodes go by these names."""

    def __init__(
        self,
        algorithm: Algorithm,
        inputs: Mapping[Any, Any] | None,
        node_named: Callable[[str], Hashable],
        revision: str,
        threads: set[int],
    ) -> None:
        self.algorithm, self.inputs, self.node_named = algorithm, inputs, node_named
        self.revision, self.threads = revision, threads

    def bind(self, names: Sequence[str]) -> "Bound":
        return Bound(self, [self.node_named(name) for name in names])


class Bound:
    """The same once the network is known. Parties are the places of the `nodes`."""

    def __init__(self, driver: Driver, nodes: list[Hashable]) -> None:
        algorithm = driver.algorithm
        self.bits, self.steps = _size(algorithm, "bits", 31), _size(algorithm, "steps", 60)
        self.send, self.receive, self.output = algorithm.send, algorithm.receive, algorithm.output
        self.nodes, self.parties = nodes, {node: party for party, node in enumerate(nodes)}
        # A copy of a state must still refer to the very same nodes.
        self.save = partial(save, kept={id(value) for value in (algorithm, *nodes)})
        self.restore, self._driver = restore, driver
        self._inputs = [self.save(value) for value in inputs_of(nodes, driver.inputs)]

    def start(self, party: int, neighbours: list[int]) -> Any:
        self._driver.threads.add(threading.get_ident())
        node, others = self.nodes[party], [self.nodes[other] for other in neighbours]
        return self._driver.algorithm.start(node, others, restore(self._inputs[party]))

    @staticmethod
    def same(first: Any, second: Any) -> bool:
        """Arrays, NaN and objects without `==` are the same if all that they hold is."""
        with suppress(TypeError, ValueError):
            if first == second:
                return True
        return fingerprint(first) == fingerprint(second)


def inputs_of(nodes: Sequence[Hashable], inputs: Mapping[Any, Any] | None) -> list[Any]:
    if inputs is None:
        return [None] * len(nodes)
    try:
        return [inputs[node] for node in nodes]
    except KeyError as missing:
        raise ValueError(f"`inputs` has nothing for the node {missing}") from None


def _size(algorithm: Algorithm, name: str, power: int) -> int:
    given: Any = getattr(algorithm, name, None)
    with suppress(TypeError):
        if 1 <= (size := operator.index(given)) < 2**power:
            return size
    owner = type(algorithm).__name__
    raise ValueError(f"{owner}.{name} must be a whole number from 1 to 2**{power}, not {given!r}")
