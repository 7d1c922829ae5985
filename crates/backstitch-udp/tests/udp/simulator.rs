//! Given the same symbols, a party does the same over sockets as in the simulator.

use std::time::Duration;

use backstitch::{DirectedLink, LinkCodes, Scheme, Setup, Symbols, Tolerance};
use backstitch_sim::{
    Adversary, Arena, Hit, NoiseError, Observer, Op, Outcome, Pattern, Simulation,
};
use backstitch_udp::Traffic;
use backstitch_workloads::Workload;

use crate::relay::{self, Fate, Seen, Slots, add_symbols};
use crate::{inputs, setup};

const SEED: u64 = 3;
/// Each drop costs this long. The relays keep the order, so nothing else depends on it.
const SHORT_WINDOW: Duration = Duration::from_millis(50);

/// The simulator's channel does what the relays did.
impl Adversary for Seen {
    fn pattern<'a>(&'a self, _: &Arena<'a>, _: u64) -> Result<Pattern<'a>, NoiseError> {
        let changed = self.sent.iter().filter(|(slot, sent)| self.passed.get(slot) != Some(sent));
        Ok(Pattern::hits(changed.map(|(&(round, link), _)| {
            let op = self.passed.get(&(round, link)).map_or(Op::Delete, |&heard| Op::fixing(heard));
            Hit::new(round, link, op)
        })))
    }
}

#[derive(Default)]
struct Sent(Slots);

impl Observer<Workload> for Sent {
    fn carried(&mut self, link: DirectedLink, round: u64, sent: Symbols, _heard: Symbols) {
        add_symbols(&mut self.0, link, round, sent);
    }
}

struct Compared {
    simulated: backstitch_sim::Report<backstitch_workloads::Output>,
    traffic: Vec<Traffic>,
    seen: Seen,
}

fn compare(
    setup: &Setup<Workload>,
    window: Duration,
    fate: impl Fn(DirectedLink, u64) -> Fate + Sync,
) -> Compared {
    let (reports, seen) = relay::run(setup, SEED, window, fate);
    let (simulation, inputs) = (Simulation::from(setup.clone()), inputs(setup, SEED));
    let mut sent = Sent::default();
    let simulated = simulation.trial(&inputs, &seen, SEED).run_observed(&mut sent).unwrap();

    assert!(seen.sent == sent.0, "other symbols were sent");
    assert!(reports.iter().all(|report| report.faults.is_empty()));
    let (outputs, traffic): (Vec<_>, Vec<_>) =
        reports.into_iter().map(|report| (report.output, report.traffic)).unzip();
    assert_eq!(outputs, simulated.outputs);
    assert_eq!(traffic.iter().map(|party| party.sent_bits).sum::<u64>(), simulated.sent_bits);
    assert_eq!(traffic.iter().map(|party| party.missed).sum::<u64>(), seen.dropped);
    Compared { simulated, traffic, seen }
}

fn a_few_errors(link: DirectedLink, number: u64) -> Fate {
    match (link.index(), number) {
        (0, 3) | (1, 10) | (3, 22) => Fate::Drop,
        (2, 6) | (0, 31) => Fate::FlipFirst,
        _ => Fate::Pass,
    }
}

#[test]
fn drops_and_flips_are_repaired_symbol_for_symbol_as_in_the_simulator() {
    let lean = Scheme::lean(Tolerance::errors(5));
    for (topology, protocol, scheme) in [
        ("ring:4", "mix:60", lean),
        ("line:4", "sum:200", lean.with_hash_bits(40)),
        ("star:3", "bounce:4", lean.without_flags()),
        ("line:3", "mix:20", Scheme::paper().with_iterations(40)),
    ] {
        let Compared { simulated, seen, .. } =
            compare(&setup(topology, protocol, scheme), SHORT_WINDOW, a_few_errors);
        assert_eq!(simulated.outcome, Outcome::Correct, "{topology}");
        assert!(seen.dropped == 3 && simulated.corruptions >= 5 && simulated.lost() > 0);
    }
}

#[test]
fn swift_link_codes_and_an_opening_send_the_same_symbols_as_in_the_simulator() {
    let (noise, code) = (Tolerance::errors(5), |text: &str| text.parse().unwrap());
    let swift = Scheme::swift(noise).with_chunk_bits(64).with_iterations(60);
    for (topology, protocol, scheme) in [
        ("ring:4", "mix:60", swift),
        ("ring:4", "mix:60", swift.with_repair_span(3).with_deep_every(1)),
        ("line:3", "sum:200", swift.with_link_code(code("bch:3"))),
        ("line:3", "mix:20", Scheme::lean(noise).with_link_code(code("repeat:3"))),
    ] {
        let setup = setup(topology, protocol, scheme).with_silent_opening(77);
        let Compared { simulated, seen, .. } = compare(&setup, SHORT_WINDOW, a_few_errors);
        assert_eq!(simulated.outcome, Outcome::Correct, "{scheme:?}");
        assert!(seen.dropped == 3 && simulated.lost() > 0, "{scheme:?}");
    }
}

#[test]
fn ripple_and_codes_by_link_send_the_same_symbols_as_in_the_simulator() {
    let ripple = Scheme::ripple(Tolerance::rate(0.0)).with_frame_rounds(4).with_iterations(50);
    let swift = Scheme::swift(Tolerance::rate(0.0)).with_chunk_bits(64).with_iterations(60);
    let swift = swift.with_closing_faults(5);
    let (sum, rates) = (setup("line:3", "sum:200", swift), [Tolerance::rate(0.0); 4]);
    let codes = LinkCodes::parse(sum.network(), "none,bch:2,linear:0.1:9,repeat:3").unwrap();
    for setup in [
        setup("ring:4", "mix:60", ripple.with_closing_faults(1)),
        setup("line:3", "sum:20", ripple.with_link_code("repeat:3".parse().unwrap())),
        Setup::with_link_codes(sum.scheduled().clone(), &swift, &rates, &codes).unwrap(),
    ] {
        let Compared { simulated, seen, .. } = compare(&setup, SHORT_WINDOW, a_few_errors);
        assert_eq!((simulated.outcome, seen.dropped), (Outcome::Correct, 3), "{setup:?}");
    }
}

#[test]
fn a_run_with_no_margin_fails_as_in_the_simulator() {
    let setup = setup("ring:4", "mix:60", Scheme::lean(Tolerance::rate(0.0)).with_chunk_bits(32));
    assert_ne!(compare(&setup, SHORT_WINDOW, a_few_errors).simulated.outcome, Outcome::Correct);
}

#[test]
fn doubled_reordered_malformed_and_foreign_datagrams_do_no_harm() {
    let setup = setup("ring:3", "mix:40", Scheme::lean(Tolerance::errors(1)));
    let jumble = |_, number| if number % 5 == 2 { Fate::Jumble } else { Fate::Pass };
    let Compared { simulated, traffic, seen } = compare(&setup, Duration::from_secs(60), jumble);
    assert_eq!((simulated.outcome, simulated.corruptions), (Outcome::Correct, 0));
    assert!(seen.rubbish > 100);
    assert!(traffic.iter().map(|party| party.ignored).sum::<u64>() >= seen.rubbish);
}
