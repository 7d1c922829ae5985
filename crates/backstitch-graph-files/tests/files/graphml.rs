use crate::{check, check_note, check_path, check_refusal};

const NODES: &str = r#"<node id="a"/><node id="b"/><node id='c'></node>"#;
const EDGES: &str = r#"<edge source="a" target="b"/><edge target="c" source="b"/>"#;

fn graph_with(extra: &str) -> String {
    format!("<graphml><graph>\n{extra}\n{NODES}\n{EDGES}\n</graph></graphml>")
}

#[test]
fn the_namespace_may_be_absent_default_or_prefixed() {
    let (plain, uri) = (graph_with(""), "\"http://graphml.graphdrawing.org/xmlns\"");
    check_path(&plain);
    check_path(&plain.replace("<graphml", &format!("<graphml xmlns={uri}")));
    let prefixed = plain.replace('<', "<g:").replace("<g:/", "</g:");
    check_path(&prefixed.replace("<g:graphml", &format!("<g:graphml xmlns:g={uri}")));
    check(&plain.to_uppercase(), "A|B|C", "0-1 1-2");
}

#[test]
fn keys_and_data_never_matter_to_the_graph() {
    let keys = r#"<graphml><key id="k"/><key id="v" for="all" attr.type="vector_float"><default>x</default></key><data key="k">top</data>"#;
    let data = r#"<desc>R&D</desc><data key="undeclared"><node id="z"/><graph/></data><!-- <node id="y"/> --><![CDATA[<node id="x"/>]]>"#;
    assert!(check_path(&graph_with(data).replace("<graphml>", keys)).notes().is_empty());
}

#[test]
fn nested_graphs_are_flattened() {
    let text = r#"<graphml><graph edgedefault="directed">
        <node id="g"><graph><node id="g::a"><port name="p"/></node><edge source="g::a" target="z" sourceport="p"/></graph></node>
        <node id="z"/><edge source="z" target="g"><graph><node id="in"/></graph></edge></graph></graphml>"#;
    check_note(&check(text, "g|g::a|z|in", "0-2 1-2"), "direction");
}

#[test]
fn a_yed_group_is_a_node_only_if_it_has_links() {
    let group = r#"<node id="g" yfiles.foldertype="group"><data key="d">G</data><graph/></node>"#;
    check_note(&check_path(&graph_with(group)), "dropped 1 group node");
    let linked = format!(r#"{group}<edge source="g" target="a"/>"#);
    check(&graph_with(&linked), "g|a|b|c", "0-1 1-2 2-3");
    check("graph [ node [ id 0 isGroup 1 ] node [ id 1 gid 0 ] ]", "1", "");
}

#[test]
fn edges_may_come_before_their_nodes_without_changing_the_order() {
    check_path(&graph_with(r#"<edge source="c" target="b"/>"#));
    check_path(&format!("<graphml><graph>{EDGES}</graph></graphml>"));
}

#[test]
fn labels_name_the_nodes_whose_ids_are_serial() {
    let text = r#"<graphml><key id="d1" for="node" attr.name="label"/><graph>
        <node id="0"><data key="d0">no</data><data key="d1"> A &amp; B&#233; </data></node>
        <node id="n1"><data key="d5"><y:ShapeNode><y:NodeLabel>yEd<y:LabelModel/></y:NodeLabel></y:ShapeNode></data></node>
        <node id="n1::n0"><data key="d1"><![CDATA[<&amp;>]]></data></node>
        <node id="R&lt;1"><data key="d1">router</data></node></graph></graphml>"#;
    check(text, "A & Bé|yEd|<&amp;>|R<1", "");
}

#[test]
fn a_doctype_is_never_fetched() {
    check_path(&format!(
        "\n<?xml version='1.0'?><!DOCTYPE graphml SYSTEM \"absent.dtd\">{}",
        graph_with("")
    ));
    let external = r#"<!DOCTYPE graphml [<!ENTITY x SYSTEM "absent.xml">]>"#;
    check_refusal(&format!("{external}{}", graph_with("&x;")), "line 2: `&x;` stands for a part");
}

#[test]
fn internal_entities_expand_within_the_size_of_the_file() {
    let with = |entities: &str| {
        format!(
            r#"<!DOCTYPE graphml [{entities}]><graphml><graph><node id="&e0;"/></graph></graphml>"#
        )
    };
    check(&with(r#"<!ENTITY e0 "x&e1;"> <!ENTITY e1 'y>&#122;'>"#), "xy>z", "");
    let doubling: String =
        (0..60).map(|i| format!("<!ENTITY e{i} \"&e{0};&e{0};\">", i + 1)).collect();
    check_refusal(&with(&doubling), "line 1: the DOCTYPE's entities expand");
    check_refusal(&with("<!ENTITY e0 '&e0;'>"), "line 1: the DOCTYPE's entities expand");
}

#[test]
fn a_hyperedge_must_have_two_ends() {
    let hyperedge = |ends: &[&str]| {
        let ends: String = ends.iter().map(|end| format!("<endpoint node='{end}'/>")).collect();
        graph_with(&format!("<hyperedge>{ends}</hyperedge>"))
    };
    check(&hyperedge(&["a", "c"]), "a|b|c", "0-1 0-2 1-2");
    check_refusal(&hyperedge(&["a", "b", "c"]), "line 2: a hyperedge has 3 ends");
}

#[test]
fn only_the_first_graph_is_read() {
    let text = graph_with("").replace("</graphml>", "<graph><node id='a'/></graph></graphml>");
    check_note(&check_path(&text), "several graphs");
}

#[test]
fn faults_name_their_line() {
    check_refusal(&graph_with("<edge source='a' target='z'/>"), "line 2: an edge names `z`");
    check_refusal(&graph_with("<edge source='a'/>"), "line 2: `<edge>` has no `target`");
    check_refusal(&graph_with("<node id='a'/>"), "line 3: two nodes have the id `a`");
    check_refusal(&graph_with("<node id='z'></edge>"), "line 2: bad XML");
    check_refusal(&graph_with("<node id=z/>"), "line 2: bad XML");
    check_refusal(&graph_with("<locator href='other.graphml'/>"), "line 2: a `<locator>`");
    check_refusal("<graphml><graph>\n<node id='a'/>", "line 2: the file ends before");
    check_refusal("<?xml version='1.0'?>\n<gexf/>", "line 2: this looks like the GEXF");
    check_refusal("<?xml version='1.0'?>\n<svg/>", "line 2: this XML is `<svg>`");
    check_refusal("<graphml><graph/></graphml>", "read as GraphML, the file has no nodes");
}

#[test]
fn a_huge_tag_is_not_quoted_in_full() {
    let tag = format!("{} ", "k".repeat(100)).repeat(100);
    let text = format!("<graphml><graph></{tag}></graphml>");
    let error = backstitch_graph_files::parse(&text, &Default::default()).unwrap_err();
    assert!(error.cause().starts_with("bad XML") && error.cause().len() < 700, "{error}");
}
