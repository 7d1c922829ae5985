use crate::{check, check_note, check_path, check_refusal};

#[test]
fn quoted_names_may_hold_newlines_and_escapes() {
    check(
        "graph { \"two\nlines\" -- \"say \\\"hi\\\"\" -- \"C:\\\\\" }",
        "two\nlines|say \"hi\"|C:\\\\",
        "0-1 1-2",
    );
    check(
        "graph { \"a\\\nb\" -- \"c\" /* */ + \"d\"; ab -- cd -- \"node\" }",
        "ab|cd|node",
        "0-1 1-2",
    );
}

#[test]
fn ports_belong_to_their_node() {
    check_path(r#"digraph { a:out:se -> b:"in 1"; b:n -> c:<p>:_ }"#);
}

#[test]
fn chains_link_neighbours_only() {
    check_path("graph{a--b--c[color=red][w=1;x=2,]}");
    check("digraph { 1->-2.5->.5 }", "1|-2.5|.5", "0-1 1-2");
}

#[test]
fn a_subgraph_as_an_end_stands_for_all_its_nodes() {
    check("graph { {a b} -- subgraph s {c; d} -- e }", "a|b|c|d|e", "0-2 0-3 1-2 1-3 2-4 3-4");
    check("graph { a -- { b -- { c } } }", "a|b|c", "0-1 0-2 1-2");
    check("graph { a -- {} -- b; a, b -- c }", "a|b|c", "0-2 1-2");
    assert!(check("graph { {a a a} -- b }", "a|b", "0-1").notes().is_empty());
}

#[test]
fn a_named_subgraph_keeps_its_nodes_when_reopened() {
    check("graph { subgraph s {a} b; c -- subgraph s {d} }", "a|b|c|d", "0-2 2-3");
    check("graph { subgraph s {a} b -- subgraph s }", "a|b", "0-1");
    check("graph { { subgraph s {a} } b -- subgraph s {c} }", "a|b|c", "1-2");
}

#[test]
fn html_strings_nest_and_hide_their_content() {
    check_path("graph { a [label=<<td port=\"]\">x -- y // \" &gt;</td>>]; <a> -- b -- c }");
}

#[test]
fn all_three_kinds_of_comment_are_skipped() {
    check_path(
        "# 1 \"x.gv\"\n/* graph { \n*/ graph { // x -- y\na -- /**/ b\n  # z\nb -- c [url=\"http://x/#y\"] }// end",
    );
}

#[test]
fn keywords_take_any_case_and_settings_are_no_nodes() {
    let text = "STRICT DiGraph \"G\" { rankdir = LR NODE [shape=box] Edge [] graph [size=7.5in]; a -> b; SubGraph { rank=same; b -> c } };";
    assert_eq!(check_path(text).notes(), ["the direction of links was ignored"]);
    check("graph { a -- A -- Київ -- node1 }", "a|A|Київ|node1", "0-1 1-2 2-3");
}

#[test]
fn a_name_that_starts_with_a_digit_is_kept_whole() {
    check_note(&check("graph { 10.0.0.1 -- 2nd }", "10.0.0.1|2nd", "0-1"), "Graphviz splits");
}

#[test]
fn only_the_first_graph_is_read() {
    check_note(&check_path("graph { a -- b -- c } digraph { x }"), "several graphs");
}

#[test]
fn faults_name_their_line() {
    check_refusal("graph {\na -- \n}", "line 3: expected the other end of the edge, found `}`");
    check_refusal(
        "graph {\nnew-york -- b }",
        "line 2: expected a statement, found `-`; such a name",
    );
    check_refusal("graph {\nnode -- b }", "line 2: expected `[` after the keyword `node`");
    check_refusal("graph {\na [x=1\nb -- c [y=2] }", "line 3: expected `]`");
    check_refusal("graph { a }\nb -- c }", "line 2: expected nothing after");
    check_refusal("graph { a\n\"b\n}", "line 2: a quoted string is never closed");
    check_refusal("graph { a\n/* b\n}", "line 2: a comment is never closed");
    check_refusal("graph { a\n<<b>\n}", "line 2: an HTML string is never closed");
    check_refusal("graph {\na -- b\n", "line 2: the file ends before");
    check_refusal("graph {\n\"b }", "line 2: a quoted string is never closed");
}
