"""Prints the package's times as ratios: `python python/benchmark.py PATH-OF-THE-COMMAND`."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import backstitch
import networkx

REPEATS = 11


class Largest(backstitch.Algorithm):
    """It soon falls silent."""

    bits, steps = 8, 2000

    def start(self, node: int, neighbours: list[int], input: None) -> dict[str, Any]:
        return {"best": node, "news": True, "neighbours": neighbours}

    def send(self, state: dict[str, Any], step: int) -> dict[int, int]:
        return {v: state["best"] for v in state["neighbours"]} if state["news"] else {}

    def receive(self, state: dict[str, Any], step: int, inbox: dict[int, int]) -> dict[str, Any]:
        best = max([state["best"], *inbox.values()])
        return state | {"best": best, "news": best > state["best"]}

    def output(self, state: dict[str, Any]) -> Any:
        return state["best"]


@dataclass
class Talker:
    neighbours: list[int]
    value: int
    history: list[int]


class Gossip(backstitch.Algorithm):
    """It speaks on every link in every step."""

    bits, steps = 8, 2000

    def start(self, node: int, neighbours: list[int], input: None) -> Talker:
        return Talker(neighbours, node, [])

    def send(self, state: Talker, step: int) -> dict[int, int]:
        return dict.fromkeys(state.neighbours, state.value)

    def receive(self, state: Talker, step: int, inbox: dict[int, int]) -> Talker:
        state.value = (31 * state.value + sum(inbox.values()) + step) % 2**self.bits
        return state

    def output(self, state: Talker) -> int:
        return state.value


class Diary(Gossip):
    """Its messages are twice as long, and its state grows."""

    bits = 16

    def receive(self, state: Talker, step: int, inbox: dict[int, int]) -> Talker:
        state.history.append(state.value)
        state.value = (31 * state.value + sum(inbox.values()) + step) % 2**self.bits
        return state


def plain_loop(graph: "networkx.Graph[int]", algorithm: backstitch.Algorithm) -> None:
    states = {v: algorithm.start(v, list(graph[v]), None) for v in graph}
    for step in range(algorithm.steps):
        inboxes: dict[int, dict[int, int]] = {v: {} for v in states}
        for v, state in states.items():
            for to, value in algorithm.send(state, step).items():
                inboxes[to][v] = value
        states = {v: algorithm.receive(state, step, inboxes[v]) for v, state in states.items()}
    for state in states.values():
        algorithm.output(state)


def compare(title: str, ours: Callable[[], object], rival: Callable[[], object]) -> None:
    """The two take turns, since a shared machine's speed drifts."""
    ratios = [seconds(ours) / seconds(rival) for _ in range(REPEATS)]
    print(f"{statistics.median(ratios):6.2f}  {title}")


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def main(command: str) -> None:
    run = partial(backstitch.run, progress=False)
    for topology, protocol in [("grid:10x10", "mix:200000"), ("grid:5x5", "bounce:2000")]:
        for scheme in ("lean", "auto"):
            line = f"run --topology {topology} --protocol {protocol} --scheme {scheme}"
            words = [command, *line.split(), "--noise", "flip:0.001/m"]
            compare(
                f"{protocol} under {scheme}, over the command",
                partial(run, topology, protocol, scheme=scheme, noise="flip:0.001/m"),
                partial(subprocess.run, words, check=True, capture_output=True),
            )
    graph = networkx.karate_club_graph()
    for algorithm in (Largest(), Gossip(), Diary()):
        for scheme, noise in [("lean", "flip:1e-5"), ("auto", "flip:1e-5"), ("auto", "flip:1e-4")]:
            compare(
                f"{type(algorithm).__name__} under {scheme} at {noise}, over a plain loop",
                partial(run, graph, algorithm, scheme=scheme, noise=noise),
                partial(plain_loop, graph, algorithm),
            )


if __name__ == "__main__":
    main(sys.argv[1])
