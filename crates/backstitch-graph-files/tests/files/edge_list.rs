use backstitch_graph_files::{Limits, parse};

use crate::{check, check_note, check_path, check_refusal, parsed};

#[test]
fn any_separator_will_do() {
    for text in [
        "a b\nb  c",
        "a\tb\nb\tc\n",
        "a,b\nb , c,",
        "a;b\n;\nb;c",
        "sep=|\na|b\nb|c",
        "a -> b\nb -- c",
    ] {
        assert!(check_path(text).notes().is_empty(), "{text}");
    }
    for text in ["a\tb\nb c", "a b\nb\tc", "\ta\t\tb\nb\tc", "a,\tb\nb,\tc", ",a,b\n,b,c"] {
        check_path(text);
    }
}

#[test]
fn a_header_is_skipped_with_a_note() {
    for header in [
        "source,target",
        "FROM,TO",
        "u,v",
        "node1,node2",
        "Site A,Site B",
        "FromNodeId,ToNodeId",
        "src_ip,dst_ip",
        "\"V1\",\"V2\"",
    ] {
        check_note(&check_path(&format!("{header}\na,b\nb,c")), "line 1 was read as a header");
    }
    check_path("who,whom,weight\na,b,1\nb,c,2.5");
    check("caller callee\n1 2\n2 3", "1|2|3", "0-1 1-2");
    check("Source Node\tTarget Node\n1\t2", "1|2", "0-1");
    check("Source Node Target Node\n1 2\n2 3", "1|2|3", "0-1 1-2");
    check_path("City,Neighbour\na,b\nb,c");
    check_path("Edge list\na b\nb c");
    check("node1,node2\nnode_a,node_b", "node_a|node_b", "0-1");
    check_path("0,1\na,b\nb,c");
    check_note(&check_path("from,to,length\n,,km\na,b,1\nb,c,2"), "were skipped");
    check_path("from,to\na,b\nfrom,to\nb,c");
}

#[test]
fn a_header_says_where_the_ends_are() {
    check_path("Id,Weight,Target,Source\n0,5,b,a\n1,5,c,b");
    check_path("source_port,source,target_port,target\n1,a,2,b\n1,b,2,c");
    check_path(",who,whom\n0,a,b\n1,b,c");
    check(",0,1\n0,0,1\n1,1,2", "0|1|2", "0-1 1-2");
    check_path("\"from\" \"to\"\n\"1\" \"a\" \"b\"\n\"2\" \"b\" \"c\"");
}

#[test]
fn a_first_link_is_not_taken_for_a_header() {
    check("a,b\nb,c\nsource,target", "a|b|c|source|target", "0-1 1-2 3-4");
    check("u v\nv w", "u|v|w", "0-1 1-2");
    check("hub 1\n1 2\n2 3", "hub|1|2|3", "0-1 1-2 2-3");
    check("source a\na sink\nsource sink", "source|a|sink", "0-1 0-2 1-2");
    check("source a\na target\nsource target", "source|a|target", "0-1 0-2 1-2");
    check("node1 node2\nnode3 node4", "node1|node2|node3|node4", "0-1 2-3");
    check("node1 node2", "node1|node2", "0-1");
    check("a b red\nb c", "a|b|c", "0-1 1-2");
    check("graph theory {}\ntheory proof {}", "graph|theory|proof", "0-1 1-2");
    let numbers: String = (1..500).map(|node| format!("{node} {}\n", node + 1)).collect();
    assert_eq!(parsed(&format!("hub gate\n{numbers}gate 1")).names().len(), 502);
}

#[test]
fn a_title_may_stand_above() {
    for title in [
        "Backbone",
        "Our network, May 2024",
        "Links from Bern to Basel,,\n,,\nSecond line",
        "Title;with;others",
    ] {
        check_note(
            &check_path(&format!("{title}\n\nsource,target\na,b\nb,c")),
            "line 1 was skipped as a title",
        );
    }
    check_path("Backbone links\na,b\nb,c");
    check_path("Backbone links\na\tb\nb\tc");
    check_path("The links of our backbone\na b\nb c");
    check_path("Our links\nsource target\na b\nb c");
    check("Our links\nas of 2024\n1 2\n2 3\n3 4", "1|2|3|4", "0-1 1-2 2-3");
    check("3\n1 2\n2 3", "1|2|3", "0-1 1-2");
}

#[test]
fn a_doubtful_first_row_is_a_link_and_is_pointed_out() {
    let refusal = parsed("who,whom\na,b\nb,c").into_network(false).unwrap_err().to_string();
    assert!(refusal.contains("no path leads from `who`"), "{refusal}");
}

#[test]
fn comments_start_with_a_hash_or_a_percent_sign() {
    check_path("# x, y; z\n% sym \"unweighted\na b # it's \"first\n  # x y\nb c % second");
    check_path("a,b # first\nb,c");
    check_path("a b # first, and best\nb c # second, and last");
    check_path("a b # \"first\nb c");
}

#[test]
fn a_hash_inside_a_name_is_kept() {
    check("C# F#\nF# a#b", "C#|F#|a#b", "0-1 1-2");
    check("Room #1,Room #2\nRoom #2,Room # 3", "Room #1|Room #2|Room # 3", "0-1 1-2");
    check_note(&check("a,#b\n\"#b\",c", "a|#b|c", "0-1 1-2"), "starts with `#`");
}

#[test]
fn extra_columns_may_hold_commas_and_dictionaries() {
    check_path("a b {'weight': 1, 'note': 'x; y'}\nb c {}");
    check_path("a,b,{'weight': 1, 'note': \"it's\"}\nb,c,{}");
    check_path("a b 1,5\nb c 2,25");
    check_path("a;b;1,5\nb;c;2,25");
    check_path("a b red,green\nb c red,green");
    check_path("a,b,x;y\nb,c,z;w");
    check_path("a\tb\tred, green\nb\tc\tblue, grey");
    check_path("a,b,\"one,\ntwo\"\nb,c,");
    check_note(&check_path("a b fibre\nb c copper"), "columns after the second");
}

#[test]
fn names_may_be_quoted_or_hold_spaces() {
    check("\"a, b\",\"say \"\"c\"\"\"\nd,\"a, b\"", "a, b|say \"c\"|d", "0-1 0-2");
    for text in [
        "New York,Le Mans\nLe Mans,O'Hare",
        "New York\tLe Mans\nLe Mans\tO'Hare",
        "\"New York\" 'Le Mans'\n\"Le Mans\" O'Hare",
    ] {
        check(text, "New York|Le Mans|O'Hare", "0-1 1-2");
    }
    check(
        "Rio de Janeiro,Sao Paulo\nRio de Janeiro,Lima",
        "Rio de Janeiro|Sao Paulo|Lima",
        "0-1 0-2",
    );
    check("Bern, CH;Ulm, DE\nUlm, DE;Graz, AT", "Bern, CH|Ulm, DE|Graz, AT", "0-1 1-2");
    check("(0, 0) (0, 1) {}\n(0, 1) (1, 1) {}", "(0, 0)|(0, 1)|(1, 1)", "0-1 1-2");
    check("'s-Hertogenbosch,'t Zand\n't Zand,Ede", "'s-Hertogenbosch|'t Zand|Ede", "0-1 1-2");
    check("a A\nA 01\n01 1", "a|A|01|1", "0-1 1-2 2-3");
}

#[test]
fn names_that_look_alike_are_pointed_out() {
    for text in [
        "Bern,Ulm\nUlm,bern",
        "Bern,Ulm\nUlm,Bern.",
        "Bern,Ulm\nUlm,Ｂｅｒｎ",
        "1,2\n2,1.0",
        "Le Mans,Ulm\nUlm,Le\u{A0}Mans",
        "Zürich,Ulm\nUlm,Zu\u{308}rich",
    ] {
        let file = parsed(text);
        assert_eq!(file.names().len(), 3);
        check_note(&file, "look alike");
    }
}

#[test]
fn what_is_ambiguous_or_broken_is_refused_with_its_line() {
    check_refusal("a,b\nb,c\nd\n", "line 3: a link needs two ends, separated by `,`");
    check_refusal("a,b,1\nb,,2", "line 2: a link needs two ends");
    check_refusal("a b\nb # c", "line 2: a link needs two ends");
    check_refusal("Boston Chicago\nNew York Boston", "line 2: cannot tell the two ends");
    check_refusal("New York Boston {}", "line 1: cannot tell the two ends");
    check_refusal("a,b\n\"c,d\ne,f", "line 2: a quote is never closed");
    check_refusal("origin,destination,count", "read as an edge list, the file has no nodes");
    check_refusal("source,target\n# nothing", "read as an edge list, the file has no nodes");
}

#[test]
fn other_formats_do_not_pass_for_edge_lists() {
    check_refusal("0 1 1\n1 0 0\n1 0 0", "line 1: this looks like the adjacency matrix");
    check_refusal(",a,b\na,0,1\nb,1,0", "line 1: this looks like the adjacency matrix");
    check_refusal("*Vertices 2\n*Edges\n1 2", "this looks like the Pajek format");
    check_refusal("c test\np edge 2 1\ne 1 2", "this looks like the DIMACS format");
    check_refusal("a b c\nb c", "line 1: cannot tell the two ends");
    assert!(parse("0 1 1\n1 2 1\n2 0 1", &Limits::default()).is_ok());
}

#[test]
fn a_separator_that_is_a_control_character_is_escaped_in_the_refusal() {
    check_refusal("sep=\u{17}\na|b\n", "line 2: a link needs two ends, separated by `\\u{17}`");
}
