"""Ready protocols, graphs and options."""

import html
from pathlib import Path

import backstitch
import networkx
import pandas
import pytest
from algorithms import Largest


def timeless(values):
    return values | {"seconds": None}


@pytest.mark.parametrize(
    ("protocol", "options", "line"),
    [
        (
            "mix:2000",
            {"noise": "flip:1e-3", "seed": 2**64 - 1},
            f"--noise flip:1e-3 --seed {2**64 - 1}",
        ),
        ("bfs", {"scheme": "auto", "tolerate": 1e-2}, "--scheme auto --tolerate 0.01"),
        ("leader:3", {"open_ended": True, "patience": 1e5}, "--open-ended --patience 100000"),
        ("bounce:3", {"without": ["flags"], "check": True}, "--without flags --check"),
        ("sum:8", {"inputs": range(10, 16), "adversarial": False}, "--inputs a,b,c,d,e,f"),
        ("mix:99", {"noise": "flip:0.1", "tolerate": 0}, "--noise flip:0.1 --tolerate 0"),
    ],
)
def test_a_ready_protocol_gives_the_commands_json(command, protocol, options, line):
    expected = command(f"run --topology grid:2x3 --protocol {protocol} {line}")
    run = backstitch.run("grid:2x3", protocol, **options)
    assert timeless(run.as_dict()) == timeless(expected)
    assert run.outputs == {v: it and int(it, 16) for v, it in enumerate(expected["outputs"])}


def test_attacks_advice_and_records_are_the_commands_too(command):
    task = "--topology line:3 --protocol mix:200"
    found = backstitch.attack("line:3", "mix:200", errors=2, effort=1, out=Path("a.csv"))
    assert timeless(found.as_dict()) == timeless(
        command(f"attack {task} --errors 2 --effort 1 --out a.csv")
    )
    choices = backstitch.advise("line:3", "mix:200", noise="flip:1e-3")
    expected = command(f"advise {task} --noise flip:1e-3")["choices"]
    assert [(it.name, it.rate) for it in choices] == [(it["name"], it["rate"]) for it in expected]
    backstitch.run(networkx.path_graph("abc"), "leader", noise="flip:1e-3", record="a.run")
    assert command("replay a.run")["as_recorded"]


@pytest.mark.parametrize(
    "nodes",
    [
        [5, 3, 0, 1],
        [(0, 1), (1, 0), frozenset([1]), 2.5],
        [1, "1", "", " a"],
        ["#a", 'b,"c"', "d;e\tf", "<script>"],
        ["e\u0301", "\u00e9", "01", "1"],
        ["#", "%", "a b", "//"],
    ],
)
def test_nodes_keep_their_names_and_edges_their_noise(nodes):
    graph = networkx.path_graph(nodes)
    networkx.set_edge_attributes(graph, 0, "delete")
    graph.edges[nodes[2], nodes[3]]["delete"] = 1
    search = backstitch.run(graph, "bfs")
    assert search.outputs == networkx.single_source_shortest_path_length(graph, nodes[0])
    assert search.page().count("<script>") == 1  # the page's own
    inputs = dict(zip(nodes[::-1], [7, 2, 3, 1], strict=True))
    cut = backstitch.run(graph, "leader", inputs=inputs, scheme="uncoded", noise="links:edges")
    assert cut.outputs == dict(zip(nodes, [3, 3, 3, 7], strict=True))


def test_a_directed_graph_has_noise_in_one_direction_under_any_attribute():
    graph = networkx.DiGraph([("a", "b", {"Loss": 1.0}), ("b", "a", {})])
    task = {"scheme": "uncoded", "noise": "links:edges:delete=Loss"}
    for inputs, outputs in [((1, 2), (2, 2)), ((2, 1), (2, 1))]:
        run = backstitch.run(graph, Largest(), inputs=dict(zip("ab", inputs, strict=True)), **task)
        assert tuple(run.outputs.values()) == outputs


def test_a_file_keeps_its_names_and_its_notes_are_shown():
    Path("net.csv").write_text("from,to\nOslo,Bern\nBern,Riga\nx,y\n")
    inputs = {"Riga": 1, "Oslo": 2, "Bern": 4}
    run = backstitch.run(Path("net.csv"), "sum:8", inputs=inputs, largest_component=True)
    assert run.outputs == dict.fromkeys(inputs, 7)
    series = pandas.Series({2: 5, 1: 6, 0: 7})
    assert backstitch.run("line:3", "leader:1", inputs=series).outputs == {0: 7, 1: 7, 2: 6}
    assert "3 of 5 nodes" in repr(run)
    assert "3 of 5 nodes" in run._repr_html_()
    assert html.escape(run.page()) in run._repr_html_()


@pytest.mark.parametrize(
    ("topology", "protocol", "options", "cause"),
    [
        ("ring:1", "bfs", {}, "ring"),
        ("none.gml", "bfs", {}, "none.gml"),
        (7, "bfs", {}, "a topology is"),
        (networkx.Graph(), "bfs", {}, "no nodes"),
        (networkx.Graph([(0, 1), (2, 3)]), "bfs", {}, "`largest_component` keeps"),
        ("ring:3", "dfs", {}, "not a protocol"),
        ("ring:3", Largest, {}, "an instance"),
        ("ring:3", "bfs", {"hash_bit": 4}, "hash_bits"),
        ("ring:3", "bfs", {"seed": -1}, "-1"),
        ("ring:3", "bfs", {"help": True}, "help"),
        ("ring:3", "bfs", {"noise": "flip:2"}, "probability"),
        ("ring:3", "bfs", {"limit": {"parties": 2}}, "parties"),
        ("ring:3", "bfs", {"noise": "links:edges"}, "needs a NetworkX graph"),
        (networkx.path_graph(2), "bfs", {"noise": "links:edges"}, "no edge has"),
        (networkx.Graph([(0, 1, {"flip": "x"})]), "bfs", {"noise": "links:edges"}, "from 0 to 1"),
        ("ring:3", "sum:8", {"inputs": [1, 2, -3]}, "whole numbers"),
        ("ring:3", "sum:8", {"inputs": {0: 1}}, "nothing for the node 1"),
        ("ring:3", Largest(), {"inputs": {"0": 1}}, "nothing for the node 0"),
        ("ring:3", Largest(), {"inputs": [1, 2, 3]}, "map each node"),
        ("ring:3", Largest(), {"record": "a.run"}, "only a ready protocol"),
    ],
)
def test_bad_input_is_a_value_error(topology, protocol, options, cause):
    with pytest.raises(ValueError, match=cause):
        backstitch.run(topology, protocol, **options)


def test_a_run_prints_its_inner_settings_only_if_asked():
    assert "chunk bits" not in repr(backstitch.run("line:3", "mix:20"))
    assert "chunk bits" in repr(backstitch.run("line:3", "mix:20", verbose=True))
