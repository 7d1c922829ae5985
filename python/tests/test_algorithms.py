"""A user's algorithm: rollback, own bits, and what becomes of its mistakes."""

import random
import traceback

import backstitch
import networkx
import numpy
import pandas
import pytest
from algorithms import Diary, Largest, by_hand

KARATE = networkx.karate_club_graph()
NUMBERS = {v: v for v in KARATE}


def test_everyone_learns_the_largest_and_only_real_messages_are_its_own_bits():
    run = backstitch.run(
        KARATE, Largest(), inputs=NUMBERS, noise="flip:1e-3", scheme="auto", seed=1
    )
    _, messages = by_hand(KARATE, Largest(), NUMBERS)
    assert (run.outcome, run.outputs) == ("correct", dict.fromkeys(KARATE, 33))
    assert (run.own_bits, run.protocol_bits) == (8 * messages, 12 * 2 * 78 * 9)
    assert run.own_rate == run.own_bits / run.sent_bits
    assert run.rate == run.protocol_bits / run.sent_bits
    assert run.slowdown == run.rounds / (12 * 9)
    assert f"{run.own_bits} own bits" in repr(run)
    assert f"only {run.own_bits} bits" in run.page()


@pytest.mark.parametrize("bits", [1, 11, 63, 64, 65, 128, 200])
@pytest.mark.parametrize(
    "options",
    [
        {"scheme": "lean"},
        {"scheme": "swift"},
        {"scheme": "ripple", "link_code": "none"},
        {"open_ended": True, "commit_every": 20, "scheme": "swift"},
    ],
)
def test_rollback_is_right_although_every_method_changes_its_arguments(options, bits):
    graph, algorithm = networkx.wheel_graph(5), Diary(bits)
    inputs = {v: [v] for v in graph}
    noise = f"flip:{0.006 / (bits + 1)}"
    run = backstitch.run(graph, algorithm, inputs=inputs, noise=noise, seed=bits, **options)
    assert inputs == {v: [v] for v in graph}
    outputs, messages = by_hand(graph, algorithm, inputs)
    assert run.errors > 5
    assert (run.outcome, run.outputs, run.own_bits) == ("correct", outputs, bits * messages)


def test_nodes_that_are_equal_only_to_themselves_survive_the_copies():
    graph = networkx.cycle_graph([object() for _ in range(4)])
    inputs = {v: [1] for v in graph}
    run = backstitch.run(graph, Diary(), inputs=inputs, noise="flip:1e-3", scheme="swift")
    assert run.outputs == by_hand(graph, Diary(), inputs)[0]


class Keeper(backstitch.Algorithm):
    """Its state is whatever `make` gives, from which `draw` takes each next message."""

    bits, steps = 8, 100

    def __init__(self, make, draw):
        self.make, self.draw = make, draw

    def start(self, node, neighbours, input):
        return [neighbours, 0, self.make(node)]

    def send(self, state, step):
        return dict.fromkeys(state[0], int(self.draw(state[2], step) + state[1]) % 256)

    def receive(self, state, step, inbox):
        return [state[0], state[1] + sum(inbox.values()), state[2]]

    def output(self, state):
        return state[1]


def counters(count):
    def advance(times=[0]):  # noqa: B006
        nonlocal count
        times[0] += 1
        count += times[0]
        return advance

    return advance, lambda: count


def test_closures_are_rolled_back_with_the_cells_that_they_share():
    graph, algorithm = networkx.cycle_graph(4), Keeper(counters, lambda it, _: it[0]() and it[1]())
    run = backstitch.run(graph, algorithm, noise="flip:2e-3", scheme="swift")
    assert run.errors > 5
    assert run.outputs == by_hand(graph, algorithm, dict.fromkeys(graph))[0]


def test_a_state_that_cannot_be_copied_is_refused_and_not_blamed_on_the_noise():
    def through_a_view(arrays, step):
        arrays[0][0] += 1
        return arrays[1][0]

    def with_a_generator(held, step):
        held[:] = [(it for it in ())] if 5 < step < 90 else []
        return 0

    for algorithm, kind, cause in [
        (Keeper(lambda _: (it := numpy.zeros(2), it[:1]), through_a_view), ValueError, "a view"),
        (Keeper(lambda _: [], with_a_generator), TypeError, "cannot pickle"),
    ]:
        with pytest.raises(kind, match=cause) as caught:
            backstitch.run("ring:4", algorithm, noise="flip:2e-3", scheme="swift")
        assert not hasattr(caught.value, "__notes__")


class Suspicious(Largest):
    def receive(self, state, step, inbox):
        if max(inbox.values(), default=0) > 33:
            raise LookupError("no such node")
        return super().receive(state, step, inbox)


@pytest.mark.parametrize(("largest", "has_hint"), [(33, True), (34, False)])
@pytest.mark.parametrize("is_experiment", [False, True])
def test_an_exception_has_its_traceback_and_a_hint_if_damage_caused_it(
    largest, has_hint, is_experiment
):
    task = {"inputs": NUMBERS | {0: largest}, "tolerate": 1e-4, "chunk_bits": 9000}
    calls = {
        False: lambda: backstitch.run(KARATE, Suspicious(), noise="flip:0.01", **task),
        True: lambda: backstitch.experiment(
            topologies=KARATE, protocols=Suspicious(), noises="flip:0.01", trials=9, **task
        ),
    }
    with pytest.raises(LookupError, match="no such node") as caught:
        calls[is_experiment]()
    shown = "".join(traceback.format_exception(caught.value))
    assert "in receive" in shown
    assert ("damaged messages" in shown) == has_hint


def variant(**members):
    return type("Variant", (Largest,), members)()


def test_a_message_that_overflows_only_after_damage_is_no_error():
    overflows = []

    def send(self, state, step):
        overflows.append(state["best"] > 33)
        return dict.fromkeys(state["neighbours"], 256 if overflows[-1] else state["best"])

    algorithm = variant(send=send, steps=200)
    run = backstitch.run(KARATE, algorithm, inputs=NUMBERS, noise="flip:1e-4", chunk_bits=6000)
    assert (run.outcome, run.outputs[0], any(overflows)) == ("correct", 33, True)


@pytest.mark.parametrize(
    ("members", "kind", "cause"),
    [
        ({"send": lambda *_: {1: 256}}, ValueError, r"node 0 sends 256 to 1, but .* 2\*\*8 - 1"),
        ({"send": lambda *_: {1: -1}}, ValueError, "sends -1"),
        ({"send": lambda *_: {1: 0.5}}, ValueError, "whole number"),
        ({"send": lambda *_: {1: 2**70}, "bits": 70}, ValueError, r"2\*\*70 - 1"),
        ({"send": lambda *_: {9: 0}}, ValueError, "to 9, but that is not its neighbour"),
        ({"send": lambda *_: {"x": 0}}, ValueError, "not its neighbour"),
        ({"send": lambda *_: [1]}, TypeError, "must return a dict"),
        ({"receive": lambda *_: None}, TypeError, "must return the new state"),
        ({"output": lambda *_: random.random()}, ValueError, "different outputs"),
        ({"start": lambda *_: 1 // 0}, ZeroDivisionError, "zero"),
        ({"bits": 0}, ValueError, "Variant.bits"),
        ({"steps": 2.5}, ValueError, "Variant.steps"),
        ({"steps": 10**12}, ValueError, "protocol-bits"),
    ],
)
def test_a_mistake_is_named(members, kind, cause):
    with pytest.raises(kind, match=cause) as caught:
        backstitch.run(KARATE, variant(**members), inputs=NUMBERS)
    assert not hasattr(caught.value, "__notes__")


@pytest.mark.parametrize(
    "make",
    [
        numpy.arange,
        numpy.random.default_rng,
        Diary,
        lambda _: float("nan"),
        lambda _: pandas.NA,
        lambda n: {0: n}.values(),
    ],
)
def test_outputs_need_no_plain_equality(make):
    algorithm = variant(output=lambda self, state: make(state["best"]))
    assert backstitch.run(KARATE, algorithm, inputs=NUMBERS).outcome == "correct"


def test_a_wrong_output_is_found_and_has_no_rate():
    run = backstitch.run(KARATE, Largest(), inputs=NUMBERS, noise="flip:0.01", scheme="uncoded")
    assert (run.outcome, run.rate, run.own_rate) == ("wrong", None, None)


def test_an_attack_finds_a_script_that_a_run_repeats():
    task = {"inputs": {v: [v] for v in range(3)}, "scheme": "paper", "seed": 2}
    found = backstitch.attack("line:3", Diary(2, 4), errors=1, effort=1, out="worst.csv", **task)
    again = backstitch.run("line:3", Diary(2, 4), noise="script:worst.csv", check=True, **task)
    assert found.lost == again.as_dict()["lost"] >= 2
    assert again.as_dict()["check"] == "passed"
    assert found.script.count("\n") == 2
    assert "<html" in found.page()


def test_advice_can_be_passed_to_a_run():
    with pytest.warns(UserWarning, match="unused slots"):
        choices = backstitch.advise(KARATE, Largest(), noise="flip:1e-3", failure=1e-4)
    assert len(choices) > 4
    for choice in choices:
        run = backstitch.run(KARATE, Largest(), inputs=NUMBERS, noise="flip:1e-3", **choice.options)
        assert (run.outcome, run.slowdown) == ("correct", choice.slowdown)


def test_a_page_is_refused_once_the_algorithm_has_changed():
    run = backstitch.run(KARATE, algorithm := Largest(), inputs=NUMBERS)
    algorithm.steps = 2
    with pytest.raises(RuntimeError, match="changed"):
        run.page()
