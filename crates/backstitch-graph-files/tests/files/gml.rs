use crate::{check, check_note, check_path, check_refusal};

const NODES: &str = r#"node [ id 0 label "a" ] node [ id 1 label "b" ] node [ id 2 label "c" ]"#;
const EDGES: &str = "edge [ source 0 target 1 ] edge [ source 1 target 2 ]";

fn graph_with(extra: &str) -> String {
    format!("graph [\n{extra}\n{NODES}\n{EDGES}\n]\n")
}

#[test]
fn repeated_edges_need_no_multigraph_flag() {
    let file =
        check_path(&graph_with("directed 1 edge [ source 1 target 0 ] edge [ source 2 target 2 ]"));
    let notes = [
        "the direction of links was ignored",
        "merged 1 parallel or reverse link",
        "dropped 1 self-loop",
    ];
    assert_eq!(file.notes(), notes);
}

#[test]
fn text_may_stand_before_and_after_the_graph() {
    for other in
        ["Creator \"graph [ maker\"\nVersion 1", "Made by hand, in 2 days", "meta [ graph [ ] ]"]
    {
        assert!(check_path(&format!("{other}\n{}{other}", graph_with(""))).notes().is_empty());
    }
    check_note(&check_path(&(graph_with("") + "graph [ node [ id 9 ] ]")), "several graphs");
}

#[test]
fn strings_may_span_lines_and_hold_anything() {
    check_path(&graph_with("comment \"one ]\n\n# two\n node [ id 7 ]\""));
    check_path(&graph_with(r#"folder "C:\" motto "say \"hi there\" now""#));
}

#[test]
fn names_may_hold_entities_and_any_script() {
    let text = r#"graph [ node [ id 0 label "Z&uuml;rich &amp; K&#246;ln&#x21;&yuml;" ] node [ id 1 label "AT&T 東京 &what;" ] ]"#;
    check(text, "Zürich & Köln!ÿ|AT&T 東京 &what;", "");
}

#[test]
fn ids_may_be_strings_or_bare_words() {
    check_path(
        r#"graph [ node [ id "a" ] node [ id b ] node [ label "c" ] edge [ source a target "b" ] edge [ id "e1" source b target c ] ]"#,
    );
}

#[test]
fn equal_labels_stay_different_nodes() {
    let text =
        r#"graph [ node [ id 4 label "x" ] node [ id 9 label "x" ] edge [ source 9 target 4 ] ]"#;
    check(text, "x (4)|x (9)", "0-1");
}

#[test]
fn comments_run_to_the_end_of_the_line() {
    check_path(&format!("# graph [\n{}", graph_with("  # node [ id 7 ] \"\ndirected 0 # ]")));
}

#[test]
fn numbers_take_every_form() {
    check_path(&graph_with("x 1e-3 y -2.5E+10 z .5 w +INF v NaN u 1.E3"));
    check("graph[node[id 10]node[id -1]edge[source 1e1 target -01]]", "10|-1", "0-1");
}

#[test]
fn only_the_graphs_own_keys_count() {
    check_path(&graph_with("stats [ node [ id 7 ] edge [ source 0 target 2 ] ] node 3"));
    let text = r#"graph [ node [ ID "x" graphics [ id 5 ] id 1 ] node [ id 2 ] edge [ Source "survey" source 1 target 2 ] ]"#;
    check(text, "1|2", "0-1");
}

#[test]
fn keys_may_be_in_capitals() {
    check(&graph_with("").to_uppercase(), "A|B|C", "0-1 1-2");
}

#[test]
fn faults_name_their_line() {
    check_refusal(&graph_with("edge [ source 0 target 7 ]"), "line 2: an edge names `7`");
    check_refusal(&graph_with("edge [ source 0 ]"), "line 2: an edge needs");
    check_refusal(&graph_with("node [ id 1 ]"), "line 3: two nodes have the id `1`");
    check_refusal(&graph_with("node [ ]"), "line 2: a node has no `id`");
    check_refusal(&graph_with("node [ id ]"), "line 2: `id` has no value");
    check_refusal(&graph_with("node [ label New York id 5 ]"), "line 2: expected a key, found `5`");
    check_refusal(&graph_with("node [ id 5 ] ]"), "line 3: the graph is already closed");
    check_refusal("graph [\nnode [ id 1 ]\n", "line 2: the file ends before");
    check_refusal("graph [\nlabel \"open\n]", "line 2: a string is never closed");
}

#[test]
fn any_space_ends_a_word() {
    for space in ["\u{A0}", "\u{A0} ", "\u{3000}", "\u{B}"] {
        check_path(&format!("graph [ {NODES} {} ]", EDGES.replace(' ', space)));
    }
}
