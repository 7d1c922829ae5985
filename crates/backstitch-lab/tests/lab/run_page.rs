//! The page of one run.

use std::fs;

use backstitch_lab::RunPage;
use backstitch_scenario::{Request, Scenario};

const MOST_BYTES: usize = 2_000_000;

fn page(request: &Request) -> String {
    seeded_page(request, 1)
}

fn seeded_page(request: &Request, seed: u64) -> String {
    let scenario = Scenario::load(request).unwrap();
    let mut page = RunPage::new(&scenario);
    let report = scenario.run_observed(seed, &mut page).unwrap();
    page.to_html(seed, &report)
}

pub(crate) fn noisy(topology: &str, protocol: &str, noise: &str) -> Request {
    let mut request = Request::new(topology, protocol);
    request.noise = noise.to_owned();
    request
}

pub(crate) fn set(request: &mut Request, settings: &[(&str, &str)]) {
    settings.iter().for_each(|(name, value)| request.set(name, value).unwrap());
}

/// The length and the kind of each cell in the first close-up's row for one end of a link.
fn timeline(html: &str, from: &str, to: &str) -> Vec<String> {
    let heading = format!("party</span> {from} <span class=\"quiet\">with {to}</span>");
    let row = html.split_once(&heading).unwrap().1.split_once("</tr>").unwrap().0;
    let cell = |cell: &str| {
        let (kind, rest) = cell.split_once('"').unwrap();
        format!("{} {kind}", rest.split(['>', '<']).nth(1).unwrap())
    };
    row.split("<td class=\"").skip(1).map(cell).collect()
}

#[test]
fn one_error_shows_as_a_search_on_its_link_and_a_rewind_on_the_next() {
    let folder = tempfile::tempdir().unwrap();
    let script = "iteration,phase,from,to,round,op\n4,simulate,0,1,0,flip\n";
    fs::write(folder.path().join("s.csv"), script).unwrap();
    let mut request = noisy("line:3", "mix:20", "script:s.csv");
    (request.scheme, request.hash_bits) = ("paper".to_owned(), Some(32));
    request.base_dir = folder.path().into();
    let html = page(&request);
    // The first exchange finds the meeting point one chunk back. A link that searched in an
    // iteration does not rewind in it, but its neighbour does.
    let searching = ["3 added", "4 added", "5 strayed hit", "4 jumped", "5 added"];
    assert_eq!(timeline(&html, "1", "0")[..5], searching);
    assert_eq!(
        timeline(&html, "2", "1")[..5],
        ["3 added", "4 added", "5 added", "4 rewound", "5 added"]
    );
    for part in [
        "<th>iteration 4</th><td>Every link runs chunk 5 of ",
        "while noise flips a bit on its way from party 0 to party 1.",
        "each end has enough votes, and goes back to the meeting point at 4 chunks (exchange 1).",
        "Between parties 1 and 2, a rewind drops a chunk.",
        "<th>iteration 6</th><td>The setback is over",
        "parties 0 and 1: 1 error, 1 iteration of search, 0 rewinds",
        "parties 1 and 2: 0 errors, 0 iterations of search, 1 rewind",
    ] {
        assert!(html.contains(part), "{part}");
    }
}

#[test]
fn each_outcome_and_each_kind_of_run_is_drawn() {
    let mut request = noisy("ring:4", "mix:200", "none");
    assert!(
        page(&request).contains("<b>Correct.</b>") && !page(&request).contains("first setback")
    );
    for iterations in [0, 1] {
        (request.iterations, request.chunk_bits) = (Some(iterations), Some(8));
        assert!(page(&request).contains("no output at 4 of the 4 parties"));
    }
    (request.scheme, request.noise) = ("uncoded".to_owned(), "tail:1".to_owned());
    assert!(
        page(&request).contains("<b>Wrong.</b>") && page(&request).contains("This is a baseline")
    );
}

#[test]
fn the_page_stays_light_for_a_long_run_a_large_network_and_a_dense_one() {
    for (topology, protocol, iterations) in
        [("ring:20", "mix:3000", 4000), ("grid:30x30", "mix:100", 70), ("clique:50", "mix:100", 70)]
    {
        let mut request = noisy(topology, protocol, "random:0.005");
        (request.iterations, request.chunk_bits) = (Some(iterations), Some(40));
        let html = page(&request);
        assert!(html.len() < MOST_BYTES, "{topology}: {} bytes", html.len());
        assert!(html.contains("with most errors") && html.contains("The last iterations"));
        assert!(html.contains("is cut short") && html.contains("They leave out"), "{topology}");
    }
}

#[test]
fn names_stay_text() {
    let folder = tempfile::tempdir().unwrap();
    let links = "<q>,\"\"\" q=\"\"1\"\n<q>,</title><q>\n<q>,&lt;\u{1b}\n";
    fs::write(folder.path().join("a&b.csv"), links).unwrap();
    let mut request = noisy("a&b.csv", "mix:200", "link:2");
    request.base_dir = folder.path().into();
    let html = page(&request);
    for raw in ["<q>", "\" q=\"1", "a&b", "\u{1b}"] {
        assert!(!html.contains(raw), "{raw}");
    }
    let (start, end) = (html.find("<svg").unwrap(), html.find("</svg>").unwrap());
    let map = roxmltree::Document::parse(&html[start..end + "</svg>".len()]).unwrap();
    let labels = map.descendants().filter(|node| node.has_tag_name("text"));
    let labels: Vec<_> = labels.filter_map(|label| label.text()).collect();
    assert_eq!(labels, ["<q>", "\" q=\"1", "</title><q>", "&lt;\u{fffd}"]);
}

fn story(html: &str) -> &str {
    html.split_once("<table class=\"story\">").unwrap().1.split_once("</table>").unwrap().0
}

#[test]
fn a_run_that_the_closing_rounds_end_does_not_blame_its_iterations() {
    let mut request = noisy("ring:6", "mix:300", "flip:2e-3");
    (request.scheme, request.tolerate) = ("swift".to_owned(), Some("2e-3".to_owned()));
    set(&mut request, &[("ending", "unproved")]);
    let html = seeded_page(&request, 70850681475722);
    assert!(html.contains("but the closing rounds failed under") && !html.contains("ran out"));
    request.iterations = Some(20);
    assert!(page(&request).contains("The iterations ran out"));
}

#[test]
fn the_story_of_a_long_search_has_its_jump_and_says_what_it_skips() {
    let mut request = noisy("line:3", "mix:200", "doubling:40");
    (request.scheme, request.iterations) = ("paper".to_owned(), Some(120));
    let html = page(&request);
    for part in ["goes back to the meeting point", "are left out here", "The setback is over"] {
        assert!(story(&html).contains(part), "{part}");
    }
    request.noise = "flip:0.1".to_owned();
    assert!(story(&page(&request)).contains("The recorded steps end here"));
}

#[test]
fn padding_does_not_take_over_the_time_axis() {
    let mut request = noisy("line:3", "mix:200", "link:2");
    request.scheme = "paper".to_owned();
    let chunks = Scenario::load(&request).unwrap().run(1).unwrap().chunks;
    let html = page(&request);
    let axis = html.split_once("data-length=\"").unwrap().1.split_once('"').unwrap().0;
    assert!((chunks..2 * chunks).contains(&axis.parse().unwrap()), "{axis} for {chunks}");
    assert!(html.contains("iterations are only padding, and are left out"));
}

#[test]
fn a_spoilt_exchange_of_keys_is_named() {
    let mut request = noisy("ring:4", "mix:100", "exchange:40");
    set(
        &mut request,
        &[("randomness", "exchanged"), ("exchange-errors", "2"), ("tolerate", "1e-3")],
    );
    let html = page(&request);
    assert!(
        html.contains("spoilt the exchange of keys on 1 link") && html.contains("different keys")
    );
}

#[test]
fn a_page_adds_little_to_the_memory_that_a_long_run_is_said_to_need() {
    let mut request = noisy("grid:10x10", "mix:5000000", "none");
    request.purpose.page = true;
    // It has 1.8e9 bits. An estimate that puts them all into one iteration is past the limit.
    assert_eq!(Scenario::load(&request).err().map(|error| error.to_string()), None);
}
