//! The limit on memory. `peaks.rs` holds its estimate against measured peaks.

use backstitch_input::Limit;
use backstitch_scenario::memory::{Purpose, Work};
use backstitch_scenario::{Advice, Request, Scenario};

use crate::{load, request};

fn within(words: &str, bytes: u64) -> Request {
    let mut request = request(words);
    request.limits.set(Limit::Memory, bytes);
    request
}

/// The limit that the refusal of `request` asks for.
#[track_caller]
fn asked(request: &Request) -> u64 {
    let message = Scenario::load(request).map(drop).unwrap_err().to_string();
    assert!(message.contains("estimated to need"), "{message}");
    let (_, rest) = message.split_once("`--limit memory=").expect(&message);
    rest.split('`').next().unwrap().parse().unwrap()
}

#[test]
fn runs_that_take_far_more_than_the_default_are_refused_by_their_names() {
    for words in [
        "clique:3162 mix:1",
        "clique:3162 mix:1 scheme=swift",
        "grid:1000x1000 mix:1000",
        "grid:1000x1000 mix:1 scheme=paper iterations=300",
        "line:2 sum:1999999999",
        "line:2 sum:1999999999 scheme=auto",
        "grid:300x300 mix:1 scheme=repeat:65535",
    ] {
        assert!(asked(&request(words)) > 4_000_000_000, "{words}");
    }
}

#[test]
fn a_refusal_comes_before_the_network_is_built() {
    // Building it would take terabytes.
    let mut request = request("clique:1000000 mix:1 scheme=uncoded");
    for limit in [Limit::Links, Limit::ProtocolMessages, Limit::ProtocolBits] {
        request.limits.set(limit, u64::MAX);
    }
    assert!(asked(&request) > 1 << 40);
}

#[test]
fn no_early_check_refuses_a_run_that_the_final_estimate_admits() {
    for scheme in ["lean", "swift", "auto", "paper", "uncoded", "repeat:99", "bch:3"] {
        let words = format!("grid:6x6 sum:300 scheme={scheme} noise=flip:0.001/m");
        let estimate = load(&words).memory(Purpose::default()).peak;
        assert!(asked(&within(&words, estimate - 1)) >= estimate, "{scheme}");
        assert!(Scenario::load(&within(&words, estimate)).is_ok(), "{scheme}");
    }
}

#[test]
fn the_estimate_covers_what_a_run_cannot_do_without() {
    // Both ends keep every bit: 2 x 48 directed links x 8,000,000 bits.
    assert!(load("grid:4x4 mix:8000000").memory(Purpose::default()).run > 96_000_000);
    // A monitor keeps the noiseless transcript too.
    let (scenario, monitor) = (load("grid:4x4 mix:8000000"), true);
    let [plain, watched] = [Purpose::default(), Purpose { monitor, ..Purpose::default() }];
    assert!(scenario.memory(watched).peak - scenario.memory(plain).peak > 48_000_000);
}

/// Measured, the exchange adds 232 MB of resident memory to this run, and the closing rounds 5 MB.
#[test]
fn the_estimate_covers_the_key_exchange_and_the_closing_rounds() {
    let peak =
        |options| load(&format!("clique:300 mix:20 {options}")).memory(Purpose::default()).peak;
    assert!(peak("randomness=exchanged exchange-errors=100") > peak("") + 232_000_000);
    assert!(peak("closing-faults=1") > peak("") + 5_000_000);
}

#[test]
fn small_chunks_on_a_large_network_are_refused_while_they_are_cut() {
    // Each of 3,998 chunks has its own table of 3,998 directed links, at 8 bytes each.
    for scheme in ["lean", "swift"] {
        let words = format!("line:2000 sum:8 chunk-bits=8 tolerate=none scheme={scheme}");
        assert!(asked(&within(&words, 50_000_000)) > 127_000_000, "{scheme}");
    }
}

#[test]
fn advice_and_a_single_party_are_not_charged_for_a_simulation() {
    let mut request = within("clique:200 mix:1000", 45_000_000);
    assert!(asked(&request) > 45_000_000);
    let (advice, _) = Advice::on(&request).unwrap();
    assert!(advice.iter().any(|advice| advice.name == "lean" && advice.choice.is_ok()));
    request.purpose = Work::Party.into();
    assert!(Scenario::load(&request).is_ok());
}
