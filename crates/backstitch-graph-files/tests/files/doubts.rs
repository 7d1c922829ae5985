//! Tables that could pass for edge lists, and edge lists that could pass for something else.

use backstitch_graph_files::{Limits, parse};

use crate::{advised, check_refusal, named_links, parsed, parsed_with};

/// Asserts that `text` is refused, that the refusal offers only `option`, and the links that it gives.
#[track_caller]
fn check_way_out(text: &str, option: &str, links: &str) {
    let refusal = parse(text, &Limits::default()).expect_err(text);
    assert_eq!(advised(&refusal), [option], "{refusal}");
    assert_eq!(named_links(&parsed_with(text, option).unwrap()), links, "{text}");
}

#[test]
fn a_line_of_counts_is_no_link() {
    check_way_out("4 3\n1 2\n2 3\n1 4", "counted-edge-list", "1-2 1-4 2-3");
    assert_eq!(parsed_with("4 3\n1 2\n2 3\n1 4", "edge-list").unwrap().link_count(), 4);
    check_way_out("3 2\n0 1 9\n1 2 9", "counted-edge-list", "0-1 1-2");
    check_way_out("5\n1 2\n2 3", "counted-edge-list", "1-2 2-3");
    assert_eq!(parsed_with("5\n2\n1 2\n2 3", "counted-edge-list").unwrap().component_count(), 3);
    for text in ["4 3\na b\nb c\nc d", "nodes 4\n1 2\n2 3\n3 4", "4 9\n1 2\n2 3\n3 4\n4 1\n1 3"] {
        check_refusal(text, "line 1: this row seems to count");
    }
    for text in [
        "4 3\n0 1\n1 2\n2 3\n0 0",
        "4 3\n1 2 9\n2 3 9\n3 4 9\n1 4",
        "3 nodes 3 edges\n1 2\n1 3\n2 3",
    ] {
        check_refusal(text, "line 1: this row seems to count");
    }
    let long: String = (1..30_000).map(|node| format!("{node} {}\n", node + 1)).collect();
    check_refusal(&format!("30000 29999\n{long}"), "line 1: this row seems to count");
}

#[test]
fn an_option_that_fails_or_could_misread_is_not_advised() {
    for (text, start) in [
        ("3 1 2\n0\n0 1 10Gbps 1ms 0\n0 2 10Gbps 1ms 0", "line 1: this row seems to count"),
        ("3 2\n0 10 20\n1 30 40\n2 50 60\n0 1 28\n0 2 56", "line 1: this row seems to count"),
        ("3 2\na b\nb c", "line 1: this row seems to count"),
        ("9\n1 2\n2 3", "line 1: this row seems to count 9 nodes"),
        ("a,b;c\nb,c\nc,a\nd,{x}", "line 1: cannot tell the two ends"),
        ("a likes b c\nb likes d\nc likes d\nd likes e", "line 1: cannot tell the two ends"),
        ("link 1 2 5\nlink 2 3 7\npos 1 10 0\npos 2 30 0\npos 3 50 0", "line 1: cannot tell the"),
        ("from node to node km\na b 5\nb c 5", "line 1: cannot tell the two ends: the header"),
        ("a b\na c\nc", "line 3: a link needs two ends"),
        ("0 1\n1 2\n2", "line 3: a link needs two ends"),
        ("1 2\t1\t900\n2 3\t1\t901", "line 1: cannot tell the two ends: `1 2` is one cell"),
        ("1\t2 1 900\n2\t3 1 901", "line 1: cannot tell the two ends: `2 1 900` is one cell"),
        ("link no from to km\n1 a b 5\n2 b c 5", "line 1: cannot tell the two ends: the header"),
        ("{\"source\": 1, \"target\": 2}\n{\"source\": 2, \"target\": 3}", "line 2: bad JSON"),
    ] {
        let refusal = parse(text, &Limits::default()).expect_err(text).to_string();
        assert!(refusal.starts_with(start) && !refusal.contains("--"), "{refusal}");
    }
}

#[test]
fn advice_says_what_the_option_gave() {
    check_refusal(
        "4\n1 2\n2 3",
        "line 1: this row seems to count 4 nodes, but only 3 have links; if so, `--format \
         counted-edge-list` with `--largest-component` gives 3 nodes and 2 links",
    );
}

#[test]
fn rows_of_several_kinds_are_refused_also_under_columns() {
    let pairs = (0..150).flat_map(|a| (0..150).map(move |b| (a, b))).filter(|(a, b)| a != b);
    let beyond_sample: String = pairs.map(|(a, b)| format!("gain\t{a}\t{b}\t-70.5\n")).collect();
    for (text, line, tag) in [
        (&*(beyond_sample + "noise\t0\t-105.2\t4.00"), 22_351, "noise"),
        ("gain 0 1 -70\ngain 0 2 -71\nnoise 0 -105 4\nnoise 1 -105 4\nnoise 2 -105 4", 3, "noise"),
        ("noise,0,-99.5\nnoise,1,-99.5\ngain,0,1\ngain,1,0", 1, "noise"),
        ("kind,a,b,dB\ngain,0,1,-70\ngain,1,0,-71\nnoise,0,-105,4", 4, "noise"),
        ("gain 0 1 -60.0\ngain 0 2 -61.0\nnoise 0 -105.0 4.0", 3, "noise"),
        ("t 3 3\nv 1 0\nv 2 1\nv 3 0\ne 1 2\ne 1 3\ne 2 3", 1, "t"),
        ("v 0 1\nv 1 2\nv 2 1\ne 0 1 1\ne 1 2 1", 1, "v"),
        ("link a b\nlink b c\nnode a Oslo\nnode b Bern\nnode c Riga", 3, "node"),
    ] {
        let start = format!("line {line}: the rows seem to be of several kinds");
        for read in [parse(text, &Limits::default()), parsed_with(text, "2,3")] {
            let refusal = read.expect_err(tag).to_string();
            assert!(refusal.starts_with(&start) && refusal.contains(tag), "{refusal}");
        }
        let refusal = parsed_with(text, "edge-list").err();
        assert!(refusal.is_none_or(|refusal| advised(&refusal).is_empty()), "{tag}");
    }
    check_refusal("node 1\nnode 2\nlink 1 2", "line 1: the rows seem to be of several kinds");
    check_refusal("router r\nhost a\nhost b\nlink r a\nlink r b", "line 1: the rows seem to be");
    check_refusal("1 2\nc 2 is the hub\n2 3", "line 2: the rows seem to be of several kinds");
    // Links may be of several kinds.
    check_way_out("gain 0 1 -70.5\ngain 1 2 -71.5\ngain 2 0 -72.5", "2,3", "0-1 0-2 1-2");
    let typed = parsed_with("fibre a b\nfibre b c\nfibre c a\nradio a d", "2,3").unwrap();
    assert_eq!(named_links(&typed), "a-b a-c a-d b-c");
    let to_leaves = parsed_with("trunk 1 2\naccess 1 3\naccess 2 4", "2,3").unwrap();
    assert_eq!(named_links(&to_leaves), "1-2 1-3 2-4");
}

#[test]
fn a_section_of_nodes_is_no_list_of_links() {
    check_refusal("a A\nb B\nc C\n#\na b\nb c", "line 5: the links seem to start here");
    check_refusal("1,Oslo\n2,Bern\n3,Riga\n1,2\n2,3", "line 4: the links seem to start here");
    check_refusal("0 10 20\n1 30 40\n2 50 60\n0 1 28\n0 2 56", "line 4: the links seem to start");
    check_refusal(
        "a\nb\nc\nd\na b\nb c",
        "line 4: this row seems to list a node that has no links",
    );
    check_refusal("a,core\nb,core\nc,leaf\n\na,b\nb,c", "line 5: the links seem to start here");
    check_refusal(
        "r1,Oslo\nr2,Bern\nr3,Riga\nr1,r2\nr2,r3",
        "line 4: the links seem to start here",
    );
    check_refusal(
        "a,b\nb,c\na,1.5,2\nb,2.5,3\nc,0.5,1",
        "line 3: a section of nodes seems to start",
    );
    assert_eq!(named_links(&parsed("[nodes]\na\nb\nc\n[links]\na b\nb c")), "a-b b-c");
}

#[test]
fn an_id_or_a_type_is_no_end() {
    check_way_out("r1 pp r2\nr2 pd r3", "1,3", "r1-r2 r2-r3");
    check_way_out("hub,knows,a\nhub,knows,b", "1,3", "a-hub b-hub");
    check_way_out("s1,eth0,s2,eth0\ns2,eth1,s3,eth0", "1,3", "s1-s2 s2-s3");
    check_way_out("e 1 2\ne 2 3\ne 3 4", "2,3", "1-2 2-3 3-4");
    check_way_out("1,1,2\n2,1,3\n3,2,3", "2,3", "1-2 1-3 2-3");
    check_way_out("0.5 CONN 1 2 up\n7.5 CONN 2 3 up", "3,4", "1-2 2-3");
    check_refusal(
        "add 0 1\nadd 0 2\nadd 1 3\nadd 0 4\ndel 0 4",
        "line 1: cannot tell the two ends",
    );
    check_way_out("1000 1 2\n1020 2 3\n1040 3 1", "2,3", "1-2 1-3 2-3");
    check_way_out("900 0 1\n900 0 2\n920 0 3", "2,3", "0-1 0-2 0-3");
    check_way_out("1 0 1\n2 0 3\n3 1 2\n4 2 3", "2,3", "0-1 0-3 1-2 2-3");
    check_way_out("price,seller,buyer\n2,0,1\n17,1,2\n17,2,3", "2,3", "0-1 1-2 2-3");
    check_way_out("1 1 2 1\n1 1 3 1\n2 2 3 1", "2,3", "1-2 1-3 2-3");
    check_way_out("L1,hub,a\nL2,hub,b\nL3,hub,c", "2,3", "a-hub b-hub c-hub");
    check_way_out("hub eth0 a eth0\nhub eth1 b eth0", "1,3", "a-hub b-hub");
    check_way_out("hub,Gi0/1,a,Te1/1\nhub,Gi0/2,b,Te1/1", "1,3", "a-hub b-hub");
    check_way_out("hub 4.5 a\nhub 6.8 b", "1,3", "a-hub b-hub");
    check_way_out(r#"[["a", "knows", "b"], ["b", "knows", "c"]]"#, "1,3", "a-b b-c");
}

#[test]
fn a_list_of_neighbours_is_no_link() {
    for text in
        ["a;b;c\nb;c", "a b c\nb c\nc", "a: b c\nb: c", "a: b, c\nb: c, a", "a,b,c\nb,a,c\nc,a,b"]
    {
        check_way_out(text, "adjacency-list", "a-b a-c b-c");
    }
    check_way_out("0 1 3\n1 0 2\n2 1 3\n3 0 2", "adjacency-list", "0-1 0-3 1-2 2-3");
    check_way_out("source,target\na,b,c\nb,c", "adjacency-list", "a-b a-c b-c");
    check_way_out("a,b;c\nb,c\nc,a", "adjacency-list", "a-b a-c b-c");
    assert!(parsed_with("a,b;c\nb,c", "adjacency-list").is_err());
    check_way_out("0\t1,2\n1\t0,3\n2\t0\n3\t1", "adjacency-list", "0-1 0-2 1-3");
    check_way_out("0;1;2\n1;3;4\n2;5;6", "adjacency-list", "0-1 0-2 1-3 1-4 2-5 2-6");
    for text in [
        "0 2 1 2\n1 1 0\n2 1 0",
        "a b:5 c:7\nb a:5\nc a:7",
        "0 [1, 2]\n1 [0, 2]\n2 [0, 1]",
        "0 1 5 2 9\n1 0 5\n2 0 9",
    ] {
        check_refusal(text, "line 1: this looks like an adjacency list with counts, weights or");
    }
    check_refusal("1 2 3\n0 2 3\n0 1 3\n0 1 2", "line 1: each row seems to list the neighbours");
    check_way_out("0 1 2 3\n1 2", "adjacency-list", "0-1 0-2 0-3 1-2");
    check_way_out("node,peers\na,\"b,c\"\nb,\"a,c\"\nc,\"a,b\"", "adjacency-list", "a-b a-c b-c");
    check_refusal("0 2\n1 {}\n2 {}", "line 1: this looks like the multiline adjacency list");
}

#[test]
fn json_rows_that_are_not_pairs_are_refused() {
    for (text, what) in [
        ("[[1, 3], [0, 2], [1, 3], [2, 0]]", "lists of neighbours"),
        ("[[1, 2, 3], [2, 3], [3], []]", "lists of neighbours"),
        (r#"{"edges": {"a": ["b", "c"], "b": ["c", "d"]}}"#, "lists of neighbours"),
        ("[[0, 1, 2], [1, 2, 0]]", "a row of sources"),
        (r#"[["a", "b", "c"], ["b", "c", "d"]]"#, "a row of sources"),
        (r#"[["a", "b", "c"], ["b", "a", "c"], ["c", "a", "b"]]"#, "lists of neighbours"),
        (r#"{"edges": {"source": ["a", "b"], "target": ["b", "c"]}}"#, "a row of sources"),
        ("[[0, 1, 1], [1, 0, 0], [1, 0, 0]]", "an adjacency matrix"),
        (r#"[["source", "target"], ["a", "b"]]"#, "a table with a header"),
    ] {
        check_refusal(text, &format!("line 1: these rows look like {what}"));
    }
    check_refusal(
        r#"[["a", ["b", "c"]], ["b", ["c"]]]"#,
        "this looks like the adjacency JSON format",
    );
}

#[test]
fn known_formats_are_named_by_their_content() {
    for (text, name) in [
        ("Topology: ( 2 Nodes, 1 Edges )", "BRITE"),
        ("IheA@GUAo\n", "graph6"),
        ("LEDA.GRAPH\nstring\nint", "LEDA"),
        ("DL\nN=3", "UCINET DL"),
        ("<NUMBER OF ZONES> 24", "TNTP"),
    ] {
        check_refusal(text, &format!("this looks like the {name}"));
    }
    check_refusal("a pp b c\nb pp d\nc pd d", "line 1: this looks like the SIF format");
    check_refusal("[(1, 2), (2, 3)]", "line 1: this looks like the Python list format");
    check_refusal("name,a,b\na,0,1\nb,1,0", "line 1: this looks like the adjacency matrix");
}

#[test]
fn a_graph_that_looks_misread_is_not_cut_to_its_largest_component() {
    for text in [
        "1,Oslo\n2,Bern",
        "from,to\n1,2\nid,label\n1,Oslo\n2,Bern",
        "s1:eth0 s2:eth0\ns2:eth1 s3:eth0",
        "New York Boston\nLos Angeles Denver",
    ] {
        for largest_component in [false, true] {
            let refusal = parsed(text).into_network(largest_component).unwrap_err().to_string();
            assert!(
                refusal.contains("looks misread") && !refusal.contains("--largest"),
                "{refusal}"
            );
        }
        assert!(parsed_with(text, "1,2").unwrap().into_network(true).is_ok());
    }
}

#[test]
fn separate_stars_can_be_cut_to_the_largest() {
    for text in ["r1 r2 fibre\nr1 r3 fibre\nr4 r5 radio", "1,0,a\n2,0,b\n4,3,a"] {
        assert_eq!(parsed(text).into_network(true).unwrap().network().link_count(), 2, "{text}");
    }
}

#[test]
fn plain_edge_lists_raise_no_doubt() {
    for (text, links) in [
        ("3 1\n1 2\n2 3", "1-2 1-3 2-3"),
        ("1 2 3\n2 3 1\n3 4 2\n4 1 2", "1-2 1-4 2-3 3-4"),
        ("0 1 2\n0 2 3\n0 3 1", "0-1 0-2 0-3"),
        ("0 1 1 1\n1 2 1 1", "0-1 1-2"),
        ("s1 h1\ns2 h2\ns1 s2", "h1-s1 h2-s2 s1-s2"),
        ("s1 h1\ns2 h2\ns3 h3\n\ns1 s2 10\ns2 s3 10", "h1-s1 h2-s2 h3-s3 s1-s2 s2-s3"),
        ("2 1 1\n3 1 1\n4 1 1\n5 1 1", "1-2 1-3 1-4 1-5"),
        ("2 1 900\n3 1 907\n4 1 914\n5 1 921", "1-2 1-3 1-4 1-5"),
        ("4 3 1\n3 2 1\n2 1 1\n1 0 1", "0-1 1-2 2-3 3-4"),
        ("3 2\n4 1\n2 1", "1-2 1-4 2-3"),
        ("1,2,1\n2,3,4\n1,1,3\n3,4,3", "1-2 2-3 3-4"),
        ("r1 r2 radio", "r1-r2"),
        ("ann,1,5\nann,2,5\nbob,1,5", "1-ann 1-bob 2-ann"),
        ("[[0, 1, 5], [1, 2, 7]]", "0-1 1-2"),
        ("[[1, 2], [0, 2], [0, 1]]", "0-1 0-2 1-2"),
        (r#"{"edges": {"e1": ["a", "b"], "e2": ["b", "c"]}}"#, "a-b b-c"),
    ] {
        assert_eq!(named_links(&parsed(text)), links, "{text}");
    }
}
