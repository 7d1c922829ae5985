//! Requests that cannot run. A size that got past its check would exhaust the memory or the patience.

use backstitch_input::Limit;
use backstitch_scenario::{Advice, Field, Scenario};
use proptest::prelude::*;
use proptest::sample::select;

use crate::{load, request, seeded, tight_limits};

#[track_caller]
fn check(words: &str, field: Field, part: &str) {
    let error = Scenario::load(&request(words)).map(drop).expect_err(words);
    assert_eq!(error.field(), field, "{words}: {error}");
    assert!(error.to_string().contains(part), "{words}: {error}");
}

#[test]
fn a_mistake_is_laid_to_its_option() {
    check("line:1 mix:5", Field::Topology, "no links");
    check("clique:5000000 mix:5 scheme=fast", Field::Scheme, "not a scheme");
    check("line:3 mix:0", Field::Protocol, "mix:0");
    check("line:3 circuit:gone.txt", Field::Protocol, "gone.txt");
    for (options, field, part) in [
        ("inputs=1,2", Field::Inputs, "3"),
        ("inputs=1,2,xyz", Field::Inputs, "xyz"),
        ("scheme=fast", Field::Scheme, "auto, swift, ripple, lean, paper, uncoded, repeat:R"),
        ("scheme=repeat:0", Field::Scheme, "from 1 to 65535"),
        ("scheme=repeat:99999999999", Field::Scheme, "from 1 to 65535"),
        ("without=hold", Field::Without, "flags or rewind"),
        ("hash-bits=0", Field::HashBits, "from 1 to 64"),
        ("hash-bits=4294967295", Field::HashBits, "from 1 to 64"),
        ("probe-bits=65", Field::ProbeBits, "from 0 to 64"),
        ("chunk-bits=0", Field::ChunkBits, "not 0"),
        ("chunk-bits=18446744073709551615", Field::ChunkBits, "at most 1073741824 bits"),
        ("chunk-bits=1000000 noise=flip:0.01/m", Field::Noise, "leave `chunk-bits` to the tuner"),
        ("scheme=paper chunk-bits=11", Field::ChunkBits, "multiple of 5m = 10"),
        ("hash-form=short", Field::HashForm, "two-level, literal or sha256"),
        ("generator=dice", Field::Generator, "xoshiro, chacha or small-bias"),
        ("noise=hum:1", Field::Noise, "flip:P"),
        ("noise=script:gone.csv", Field::Noise, "gone.csv"),
        ("noise=burst:0.1:0", Field::Noise, "burst's length"),
        ("noise=burst:0.1:99999999999", Field::Noise, "burst's length"),
        ("noise=link:-1", Field::Noise, "number of errors"),
        ("noise=tail:11 iterations=10", Field::Noise, "only 10 slots"),
        ("noise=flags:1 without=flags", Field::Noise, "only 0 slots"),
        ("noise=hashes:1 scheme=uncoded", Field::Noise, "no phases"),
        ("noise=flip:0.4", Field::Noise, "at most"),
        ("tolerate=0.4", Field::Tolerate, "at most"),
    ] {
        check(&format!("line:3 mix:5000 {options}"), field, part);
    }
}

#[test]
fn what_is_no_probability_is_refused_wherever_it_stands() {
    for rate in ["nan", "inf", "-0.1", "1.5", "1e999", "3/m", "nan/m", "0.1/n", "5%", "0,1", ""] {
        for noise in [format!("flip:{rate}"), format!("insert:{rate}"), format!("burst:{rate}:5")] {
            for scheme in ["lean", "paper", "uncoded"] {
                let words = format!("line:3 mix:5 scheme={scheme} noise={noise}");
                check(&words, Field::Noise, "not a probability");
            }
        }
        for tolerated in [rate.to_owned(), format!("random:{rate}"), format!("loss:{rate}")] {
            check(
                &format!("line:3 mix:5 tolerate={tolerated}"),
                Field::Tolerate,
                "not a probability",
            );
        }
    }
}

#[test]
fn an_absurd_size_is_refused_with_the_flag_that_allows_it() {
    for (words, field, limit) in [
        ("clique:5000000 mix:5", Field::Topology, "parties"),
        ("line:2 mix:99999999999999", Field::Protocol, "protocol-bits"),
        ("line:2 sum:99999999999999", Field::Protocol, "protocol-bits"),
        ("line:9999 bounce:1", Field::Protocol, "protocol-messages"),
        ("line:2 mix:5 iterations=1000000000", Field::Iterations, "iterations"),
        ("line:2 mix:5 iterations=18446744073709551615", Field::Iterations, "iterations"),
        ("grid:30x30 mix:5 iterations=100000000", Field::Iterations, "sent-bits"),
        ("line:2 mix:2000000000 chunk-bits=1", Field::ChunkBits, "iterations"),
        ("line:2 mix:2000000000 scheme=paper", Field::Scheme, "iterations"),
        ("line:2 mix:2000000000 scheme=paper iterations=5", Field::ChunkBits, "iterations"),
        ("line:2 mix:5 scheme=paper chunk-bits=1000000000", Field::Scheme, "protocol-bits"),
        ("line:2 mix:2000000000 scheme=repeat:65535", Field::Scheme, "sent-bits"),
        ("line:2 mix:2000000000 noise=link:99999999999999", Field::Noise, "iterations"),
        ("line:2 mix:5 tolerate=tail:18446744073709551615", Field::Tolerate, "iterations"),
        ("line:2 mix:5 noise=link:99999999", Field::Iterations, "iterations"),
        ("line:100 bounce:100000 scheme=uncoded noise=insert:1", Field::Noise, "noise-slots"),
    ] {
        check(words, field, &format!("--limit {limit}="));
    }
}

#[test]
fn the_limit_on_sent_bits_is_near_what_a_run_sends() {
    for options in ["scheme=lean", "probe-bits=0", "scheme=paper", "scheme=repeat:7"] {
        let mut request = request(&format!("ring:4 mix:200 {options}"));
        let sent = Scenario::load(&request).unwrap().run(0).unwrap().sent_bits;
        request.limits.set(Limit::SentBits, sent);
        assert!(Scenario::load(&request).is_ok(), "{options}");
        request.limits.set(Limit::SentBits, sent * 3 / 4);
        assert!(Scenario::load(&request).is_err(), "{options}");
    }
}

#[test]
fn the_longest_bursts_cost_no_more_than_the_run() {
    let report = load("line:3 mix:50 scheme=uncoded noise=burst:1:4294967295").run(0).unwrap();
    assert_eq!(report.corruptions, 200);
}

fn odd_request() -> impl Strategy<Value = String> {
    let count =
        || select(&[0, 1, 2, 5, 10, 63, 64, 65, 1000, 1 << 30, (1 << 32) - 1, u64::MAX][..]);
    let rate =
        || select(&["0", "-0", "5e-324", "1e-9", "0.01/m", "0.5", "0.999999", "1", "1/m"][..]);
    let noise = || {
        prop_oneof![
            (select(&["flip", "delete", "insert", "random"][..]), rate())
                .prop_map(|(kind, rate)| format!("{kind}:{rate}")),
            (rate(), count()).prop_map(|(rate, rounds)| format!("burst:{rate}:{rounds}")),
            (select(&["link", "hashes", "flags", "rewinds", "tail"][..]), count())
                .prop_map(|(kind, count)| format!("{kind}:{count}")),
        ]
    };
    let option = prop_oneof![
        3 => noise().prop_map(|noise| format!("noise={noise}")),
        1 => noise().prop_map(|noise| format!("tolerate={noise}")),
        1 => count().prop_map(|times| format!("scheme=repeat:{times}")),
        3 => (select(&["chunk-bits", "iterations"][..]), count())
            .prop_map(|(name, count)| format!("{name}={count}")),
        2 => (select(&["hash-bits", "probe-bits"][..]), count())
            .prop_map(|(name, bits)| format!("{name}={}", bits as u32)),
        3 => select(&["scheme=paper", "without=flags", "without=rewind", "adversarial=true"][..])
            .prop_map(str::to_owned),
    ];
    let topology = select(&["line:2", "line:4", "clique:4"][..]);
    let protocol = select(&["mix:1", "mix:9", "sum:1", "sum:65", "bounce:1"][..]);
    (topology, protocol, prop::collection::vec(option, 0..5)).prop_map(
        |(topology, protocol, options)| format!("{topology} {protocol} {}", options.join(" ")),
    )
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn a_request_that_loads_runs_to_its_last_round(words in odd_request()) {
        let mut request = request(&words);
        request.limits = tight_limits();
        if let Ok(scenario) = Scenario::load(&request) {
            let report = scenario.run(0).unwrap();
            prop_assert_eq!(report.rounds, scenario.simulation().arena().rounds());
        }
    }
}

#[test]
fn advice_gives_the_cause_of_a_refusal_without_the_remedy_for_run() {
    for (options, sent_bits) in [
        ("noise=flip:0.3", u64::MAX),
        ("noise=flip:1e-3 hash-bits=2", u64::MAX),
        ("noise=flip:1e-3", 10_000),
    ] {
        let mut request = request(&format!("ring:5 mix:1000 {options}"));
        request.limits.set(Limit::SentBits, sent_bits);
        let message = Scenario::load(&request).unwrap_err().to_string();
        let (advice, _) = Advice::on(&request).unwrap();
        let lean = advice.into_iter().find(|advice| advice.name == "lean").unwrap();
        assert_eq!(lean.choice.unwrap_err(), message.split_once("; ").unwrap().0);
    }
}
