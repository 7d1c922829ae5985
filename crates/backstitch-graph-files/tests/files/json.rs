use crate::{check, check_note, check_path, check_refusal};

const NODES: &str = r#""nodes": [{"id": "a"}, {"id": "b"}, {"id": "c"}]"#;
const BY_ID: &str = r#"[{"source": "a", "target": "b"}, {"source": "b", "target": "c"}]"#;
const BY_POSITION: &str = r#"[{"source": 0, "target": 1}, {"source": 1, "target": 2}]"#;

#[test]
fn the_list_may_be_links_or_edges_and_may_come_first() {
    check_path(&format!(r#"{{{NODES}, "links": {BY_ID}}}"#));
    check_path(&format!(r#"{{"edges": {BY_ID}, "graph": {{"links": 7, "nodes": 3}}, {NODES}}}"#));
    check_path(&format!(r#"{{{NODES}, "links": [], "Edges": {BY_ID}}}"#));
    check_path(&format!(r#"{{"links": {BY_ID}}}"#));
    check_path(BY_ID);
    check(&format!(r#"{{{NODES}, "links": []}}"#), "a|b|c", "");
}

#[test]
fn ends_may_be_positions_or_names() {
    check_path(&format!(r#"{{{NODES}, "links": {BY_POSITION}}}"#));
    let named = NODES.replace("id", "name");
    assert!(check_path(&format!(r#"{{{named}, "links": {BY_POSITION}}}"#)).notes().is_empty());
    check_path(&format!(r#"{{{named}, "links": {BY_ID}}}"#));
    let twins = r#""nodes": [{"name": "x"}, {"name": "x"}, {}]"#;
    check(&format!(r#"{{{twins}, "links": {BY_POSITION}}}"#), "x (0)|x (1)|2", "0-1 1-2");
}

#[test]
fn ids_beat_positions_and_a_doubt_is_noted() {
    let with = |nodes: &str| format!(r#"{{"nodes": {nodes}, "links": {BY_POSITION}}}"#);
    assert!(check(&with("[0, 1, 2]"), "0|1|2", "0-1 1-2").notes().is_empty());
    check_note(&check(&with("[1, 0, 2]"), "1|0|2", "0-1 0-2"), "read as ids");
    check_note(&check(&with("[1, 2, 3]"), "1|2|3", "0-1 1-2"), "read as positions");
    check_note(&check(&with(r#"["1", "0", "2"]"#), "1|0|2", "0-1 1-2"), "read as positions");
    check(r#"{"nodes": ["7", "8"], "links": [[8, 7.0]]}"#, "7|8", "0-1");
    check(r#"{"nodes": [7, "7"], "links": [[7, "7"]]}"#, "7|7", "0-1");
}

#[test]
fn what_python_writes_is_read() {
    let text = r#"{"directed": true, "nodes": [{"id": [0, 0], "x": NaN}, {"id": [0, "a b"], "y": -Infinity}, {"id": "NaN \u00e9"}],
        "edges": [{"source": [ 0,0 ], "target": [0,"a b"], "key": 0, "w": Infinity}]}"#;
    check_note(&check(text, r#"[0,0]|[0,"a b"]|NaN é"#, "0-1"), "direction");
}

#[test]
fn the_dialects_of_other_libraries_are_read() {
    let renamed = BY_ID.replace("source", "from").replace("target", "to");
    check_path(&format!(r#"{{{}, "edges": {renamed}}}"#, NODES.replace("id", "key")));
    check_path(&format!(
        r#"{{"graph": {{"nodes": {{"a": {{}}, "b": {{}}, "c": {{}}}}, "edges": {BY_ID}}}}}"#
    ));
    check_path(&format!(r#"{{"graphs": [{{{NODES}, "edges": {BY_ID}}}]}}"#));
    let wrapped = |list: &str| list.replace('{', r#"{"data": {"#).replace('}', "}}");
    check_path(&format!(r#"{{"elements": {{{}, "edges": {}}}}}"#, wrapped(NODES), wrapped(BY_ID)));
    let laid_out = r#"[{"source": {"id": "a", "x": 1}, "target": {"id": "b"}}, ["b", "c"]]"#;
    check_path(&format!(r#"{{{NODES}, "links": {laid_out}}}"#));
}

#[test]
fn cytoscape_ends_are_never_positions() {
    let nodes =
        r#"[{"data": {"id": "1", "value": 1}}, {"data": {"id": "0"}}, {"data": {"id": "2"}}]"#;
    let edges = r#"[{"data": {"source": 1, "target": 0}}, {"data": {"source": 1, "target": 2}}]"#;
    check(
        &format!(r#"{{"elements": {{"nodes": {nodes}, "edges": {edges}}}}}"#),
        "1|0|2",
        "0-1 0-2",
    );
    let flat = r#"[{"data": {"source": "a", "target": "b"}}, {"data": {"id": "group"}},
        {"data": {"id": "a", "parent": "group"}}, {"group": "nodes", "data": {"id": "b"}}]"#;
    check(flat, "a|b", "0-1");
    check(&format!(r#"{{"elements": {flat}}}"#), "a|b", "0-1");
}

#[test]
fn networkx_names_cytoscape_ends_by_value() {
    // What `cytoscape_data` makes of the path 1 - 2 - 3, if its nodes have the attribute `id`.
    let export = |top: &str, [a, b, c]: [&str; 3]| {
        format!(
            r#"{{{top} "elements": {{"nodes": [{{"data": {{"id": {a}, "value": 1, "name": "a"}}}},
            {{"data": {{"id": {b}, "value": 2, "name": "b"}}}}, {{"data": {{"id": {c}, "value": 3, "name": "c"}}}}],
            "edges": [{{"data": {{"source": 1, "target": 2}}}}, {{"data": {{"source": 2, "target": 3}}}}]}}}}"#
        )
    };
    for ids in [["3", "1", "2"], ["7", "8", "9"], [r#""3""#, r#""1""#, r#""2""#]] {
        check_path(&export(r#""multigraph": false,"#, ids));
    }
    let damaged =
        |ids, value| export(r#""multigraph": false,"#, ids).replace(r#""value": 2,"#, value);
    for value in [r#""value": 77,"#, r#""value": 1,"#, ""] {
        check_refusal(&damaged(["3", "1", "2"], value), "line 3: the links seem to name nodes by");
    }
    // The other values agree with the ids.
    check_path(&damaged(["1", "2", "3"], ""));
    check_path(&export("", ["1", "2", "3"]));
    check_refusal(
        &export("", ["3", "1", "2"]),
        "line 3: the links seem to name nodes by their `value`",
    );
}

#[test]
fn ids_under_another_key_are_not_taken_for_positions() {
    let with = |[a, b, c]: [u32; 3]| {
        format!(
            r#"{{"nodes": [{{"node_id": {a}}}, {{"node_id": {b}}}, {{"node_id": {c}}}], "links": {BY_POSITION}}}"#
        )
    };
    check_refusal(&with([1, 0, 2]), "line 1: the links seem to name nodes by their `node_id`");
    check(&with([0, 1, 2]), "0|1|2", "0-1 1-2");
    check(&with([7, 8, 9]), "0|1|2", "0-1 1-2");
}

#[test]
fn petgraph_ends_are_always_positions_and_holes_count() {
    let with = |nodes: &str, holes: &str, edges: &str| {
        format!(
            r#"{{"nodes": {nodes}, "node_holes": {holes}, "edge_property": "undirected", "edges": {edges}}}"#
        )
    };
    check(&with("[1, 0, 2]", "[]", "[[0, 1, null], [1, 2, null]]"), "1|0|2", "0-1 1-2");
    check(&with(r#"["x", "x"]"#, "[]", "[[0, 1, 5]]"), "x (0)|x (1)", "0-1");
    check_path(&with(r#"["a", "b", "c"]"#, "[1]", "[[0, 2, 1], null, [2, 3, 1]]"));
}

#[test]
fn graphology_keeps_its_labels_among_the_attributes() {
    let nodes = r#"[{"key": "0", "attributes": {"label": "Bern"}}, {"key": "1"}]"#;
    check(
        &format!(r#"{{"nodes": {nodes}, "edges": [{{"source": "0", "target": "1"}}]}}"#),
        "Bern|1",
        "0-1",
    );
}

#[test]
fn faults_name_their_line() {
    let with = |link: &str| format!("{{{NODES}, \"links\": [[\"a\", \"b\"],\n{link}]}}");
    check_refusal(&with(r#"["b", "z"]"#), "line 2: an edge names `z`");
    check_refusal(&with(r#"{"source": "a", "target": null}"#), "line 2: a link needs");
    check_refusal(&with(""), "line 2: bad JSON in column 1");
    check_refusal(
        "{\"nodes\": [{}, {}], \"links\": [[0, 1],\n[1, 2]]}",
        "line 2: an edge names `2`",
    );
    check_refusal("{\"links\": [], \"nodes\": [1,\n1]}", "line 2: two nodes have the id `1`");
    check_refusal("{\n\"links\": 5}", "line 2: the links must be a list");
    check_refusal(
        &format!(r#"{{{NODES}, "adjacency": []}}"#),
        "this looks like the adjacency JSON format",
    );
    check_refusal(r#"{"a": ["b"], "b": ["a"]}"#, "this is not node-link JSON");
    check_refusal(
        &format!(r#"{{"links": {BY_ID}, "edges": {BY_POSITION}}}"#),
        "both `links` and `edges`",
    );
}
