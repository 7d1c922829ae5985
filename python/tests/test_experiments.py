"""Experiments: their tables, and when saved trials count."""

import subprocess
import sys
from pathlib import Path

import backstitch
import networkx
import pandas
import pytest
from algorithms import Diary, Largest

PLAN = """
topologies = "ring:4"
protocols = ["mix:300", "leader"]
schemes = ["auto", "repeat:3"]
noises = ["flip:1e-3", "flip:0.05"]
trials = 30
max_failures = 4
"""


def test_keywords_give_the_commands_rows_and_share_its_saved_trials(command):
    Path("plan.toml").write_text(PLAN)
    command("experiment plan.toml --out one")
    log, table = (Path("one", name).read_text() for name in ("trials/all.log", "results.csv"))
    results = backstitch.experiment(
        out="one",
        topologies="ring:4",
        protocols=("mix:300", "leader"),
        schemes=["auto", "repeat:3"],
        noises=(f"flip:{it}" for it in ("1e-3", 0.05)),
        trials=30,
        max_failures=4,
    )
    assert Path("one/trials/all.log").read_text() == log
    assert [note for note in results.notes if "no trial was correct" not in note] == []
    assert backstitch.experiment("plan.toml", out="two").rows == results.rows
    assert Path("two/results.csv").read_text() == table

    rows, trials = results.to_pandas(), results.to_pandas("trials")
    stored = pandas.read_csv("one/results.csv").drop(columns="chosen")
    assert list(rows.columns[: len(stored.columns)]) == list(stored.columns)
    assert list(trials.groupby("row").size()) == list(stored.trials)
    assert min(stored.trials) == 4
    for cost in ("rate", "own_rate", "slowdown"):
        means = trials.groupby("row")[cost].mean()
        assert list(means) == pytest.approx(list(stored[cost]), rel=1e-5, nan_ok=True)
    assert set(trials[trials.scheme == "auto"].chosen_scheme) <= {"lean", "swift", "ripple"}


def test_a_refused_combination_is_a_row_without_trials():
    plan = {"topologies": "line:3", "protocols": "mix:20", "trials": 2}
    noises = ["flip:0.3", "none", "flip:1e-4", "flip:1e-3"]
    with pytest.raises(ValueError, match=r'`scheme="auto"`.*`skip_refused=True`'):
        backstitch.experiment(**plan, noises=noises)
    results = backstitch.experiment(**plan, noises=noises, skip_refused=True)
    refused, *rest = results.rows
    assert (refused.trials, refused.failure, refused.nodes) == (0, None, None)
    assert "can be tuned for at most" in str(refused.refused)
    assert [row.refused for row in rest] == [None] * 3
    assert [results.rows[trial.row].noise for trial in results.trials[::2]] == noises[1:]
    assert list(results.to_pandas("trials").noise[::2]) == noises[1:]
    assert "is left out" in results.notes[0]
    assert "1 row without noise" in results.notes[1]

    nothing = backstitch.experiment(**plan, noises=noises[0], skip_refused=True)
    assert nothing.to_pandas().failure.dtype == float
    assert nothing.to_pandas("trials").empty


def test_a_trial_is_repeated_by_its_seed_and_what_the_tuner_chose():
    graphs = {"wheel": networkx.wheel_graph(4), "ring:4": networkx.path_graph(4)}
    algorithms = {"short": Diary(steps=20), "long": Diary(steps=40)}
    inputs = {v: [v] for v in range(4)}
    results = backstitch.experiment(
        topologies=graphs,
        protocols=algorithms,
        inputs=inputs,
        schemes="auto",
        noises="flip:2e-3",
        trials=2,
        plot=[{"x": "links", "y": "own_rate"}],
    )
    assert [row.links for row in results.rows] == [6, 6, 3, 3]
    assert "own rate" in repr(results)
    assert "own rate" in results._repr_html_()
    assert "backstitch run" not in results.page()
    assert len(results.trials) == 8
    for trial in results.trials:
        row = results.rows[trial.row]
        graph, algorithm = graphs[row.topology.removeprefix("my-")], algorithms[row.protocol]
        options = {"inputs": inputs, "noise": row.noise, "seed": trial.seed, **row.chosen}
        run = backstitch.run(graph, algorithm, **options)
        assert (run.sent_bits, run.own_bits) == (trial.sent_bits, trial.own_bits)


def test_ready_protocols_and_algorithms_of_one_class_share_a_plan():
    class Bfs(Largest):
        def start(self, node, neighbours, input):
            return super().start(node, neighbours, node)

    sweeps = [{"protocols": [Bfs(), "bfs"]}, {"protocols": Bfs(), "hash_bits": [None, 20]}]
    rows = backstitch.experiment(topologies="line:3", sweep=sweeps, trials=1).rows
    found = [(row.protocol, row.protocol_bits) for row in rows]
    assert found == [("bfs-2", 432), ("bfs", 24), ("bfs-3", 432), ("bfs-3", 432)]


SCRIPT = """
import dataclasses, enum, functools, re, types, backstitch, networkx, numpy, helper
from networkx import shortest_path_length
from numpy import minimum

LIMIT, WORDS = 5, {"a", "b", "c", "d"}

class Mood(enum.Enum):
    CALM = 1

@dataclasses.dataclass
class State:
    value: int = 7

@functools.cache
def cached():
    return 11

def scaled(factor):
    return lambda value, offset=13: value * factor + offset

class Base(backstitch.Algorithm):
    bits, steps = 8, 2
    def start(self, node, neighbours, input): return State()
    def send(self, state, step): return {}
    def receive(self, state, step, inbox): return state
    @property
    def extra(self): return 17

class Mine(Base):
    def __init__(self, size):
        self.size, self.scale, self.own = size, scaled(19), types.MethodType(lambda _: 41, self)
        self.tools = [numpy.random.default_rng(43), re.compile("a"), minimum, shortest_path_length]
        self.made = type("Made", (Base,), {"output": lambda *_: 47})
    def output(self, state):
        from package import late
        return [LIMIT, len(WORDS), Mood.CALM.value, cached(), helper.value(), late.VALUE]

graph = networkx.path_graph([0, 1])
inputs = {0: 29, 1: 0}
backstitch.experiment(out="out", topologies=graph, protocols=Mine(23), inputs=inputs, trials=1)
"""


def test_saved_trials_are_reused_until_anything_that_the_algorithm_can_reach_changes():
    files = {
        "main.py": SCRIPT,
        "helper.py": "def value(): return 31",
        "package/late.py": "VALUE = 37",
    }
    Path("package").mkdir()

    def trials_after(old, new):
        for name, text in files.items():
            Path(name).write_text(text.replace(old, new))
        subprocess.run([sys.executable, "-B", "main.py"], check=True)
        return Path("out/trials/all.log").read_text().count("\n")

    assert trials_after("", "") == trials_after("class Base", "# A comment.\nclass Base") == 1
    changes = [(str(it), str(it + 1)) for it in (5, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47)]
    changes += [("= 7", "= 8"), ("CALM = 1", "CALM = 2"), ('"d"', '"e"'), ("* factor", "- factor")]
    changes += [("[0, 1]", "[0.0, 1]")]
    assert [trials_after(*change) for change in changes] == list(range(2, 2 + len(changes)))


@pytest.mark.parametrize("unreadable", [(it for it in ()), lambda name: globals()[name]])
def test_an_algorithm_that_cannot_be_read_is_never_reused(unreadable):
    algorithm = Largest()
    algorithm.unreadable = unreadable
    plan = {"topologies": "line:2", "protocols": algorithm, "inputs": {0: 1, 1: 2}, "trials": 1}
    assert not backstitch.experiment(**plan).notes
    assert "not mixed in" in backstitch.experiment(**plan).notes[0]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"trails": 5}, "did you mean `trials`"),
        ({"noises": ["none", "flip:2"]}, "^noises: "),
        ({"noises": object()}, "a plan holds"),
        ({"sweep": [1]}, "list of dicts"),
        ({"inputs": {0: 1}}, "only for algorithms"),
        ({"threads": 0}, "threads"),
        ({"plan": "tour"}, "either"),
    ],
)
def test_a_bad_plan_is_a_value_error(keys, cause):
    with pytest.raises(ValueError, match=cause):
        backstitch.experiment(**{"topologies": "line:2", "protocols": "bfs", "trials": 1} | keys)
