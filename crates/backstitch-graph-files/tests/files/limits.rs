use std::path::Path;

use backstitch_graph_files::{Limits, load, parse};
use backstitch_input::Limit;
use backstitch_network::PartyId;

use crate::properties::{FORMATS, write};
use crate::{check, check_refusal};

fn with(limit: Limit, allowed: u64) -> Limits {
    let mut limits = Limits::default();
    limits.set(limit, allowed);
    limits
}

#[test]
fn every_format_stops_just_past_each_limit() {
    let names = ["a", "b", "c", "d"].map(String::from);
    for format in FORMATS {
        let text = write(format, &names, &[(0, 1), (1, 2), (2, 3)]);
        for (limit, size) in
            [(Limit::Parties, 4), (Limit::Links, 3), (Limit::FileBytes, text.len() as u64)]
        {
            assert!(parse(&text, &with(limit, size)).is_ok(), "{format} {limit}");
            let refusal = parse(&text, &with(limit, size - 1)).unwrap_err().to_string();
            assert!(refusal.contains(&format!("--limit {limit}={size}")), "{format}: {refusal}");
        }
    }
}

#[test]
fn a_long_edge_list_is_refused_with_its_whole_count() {
    let text = "# remark\na,b,\"one\ntwo\"\n\n".repeat(100);
    assert!(parse(&text, &with(Limit::Links, 100)).is_ok());
    let refusal = parse(&text, &with(Limit::Links, 10)).unwrap_err();
    assert!(refusal.cause().contains("--limit links=100"), "{refusal}");
}

/// A heading is looked up for each link, so only its bounded length keeps reading linear.
#[test]
fn a_column_under_a_huge_heading_is_not_kept() {
    for (length, kept) in [(200, Some("1")), (201, None), (2_000_000, None)] {
        let heading = "h".repeat(length);
        let file = check(&format!("from,to,{heading},cost\na,b,1,2\n"), "a|b", "0-1");
        let (named, [a, b]) = (file.into_network(false).unwrap(), [0, 1].map(PartyId::new));
        assert_eq!(named.link_attribute(a, b, &heading), kept, "{length}");
        assert_eq!(named.weight(a, b), Some(2.0));
    }
}

#[test]
fn depth_is_limited_and_costs_no_stack() {
    let nest = |open: &str, close: &str| open.repeat(100_000) + &close.repeat(100_000);
    for text in [
        format!("<graphml><graph><node id='a'>{}</node></graph></graphml>", nest("<x>", "</x>")),
        format!("graph [ node [ id a {} ] ]", nest("x [ ", "] ")),
        format!("graph {{ a {} }}", nest("{", "}")),
        format!(r#"{{"nodes": [{{"id": "a", "x": {}}}], "links": []}}"#, nest("[", "]")),
    ] {
        check_refusal(&text, "line 1: 1001 levels of nesting are more than the limit of 1000");
        assert_eq!(parse(&text, &with(Limit::Nesting, 200_000)).unwrap().names(), ["a"]);
    }
}

#[test]
fn links_between_subgraphs_are_counted_before_they_are_made() {
    let nodes: String = (0..50_000).map(|node| format!("{node} ")).collect();
    check_refusal(&format!("graph {{ {{{nodes}}} -- {{{nodes}}} }}"), "line 1: 2500000000 links");
}

#[test]
fn a_subgraph_that_repeats_one_node_cannot_be_used_without_end() {
    let text = |uses: usize| {
        format!(
            "graph {{ subgraph s {{{}}} {} }}",
            "a ".repeat(1000),
            "b -- subgraph s {} ".repeat(uses)
        )
    };
    check(&text(3), "a|b", "0-1");
    let refusal = parse(&text(1000), &with(Limit::Links, 10_000)).unwrap_err();
    assert!(refusal.cause().contains("--limit links="), "{refusal}");
}

#[test]
fn a_generator_is_refused_before_it_is_built() {
    let refusal = |name, limits| load(name, Path::new(""), false, &limits).unwrap_err().to_string();
    assert!(
        refusal("clique:5000000", Limits::default()).starts_with("clique:5000000: 5000000 parties")
    );
    assert!(refusal("clique:1000000", Limits::default()).contains("--limit links=499999500000"));
    assert!(
        refusal("clique:1000000", with(Limit::Links, u64::MAX)).contains("no network can have")
    );
}
