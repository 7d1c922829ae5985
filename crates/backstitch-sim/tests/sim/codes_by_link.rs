//! A code for each link, alone and under the schemes.

use backstitch::{
    Baseline, LinkCode, LinkCodes, Minimise, Network, Scheduled, Scheme, Setup, SetupError,
};
use backstitch_sim::{Hit, LinkNoise, Op, Outcome, Rates, Report, Simulation};
use backstitch_workloads::{Output, Workload};

use crate::{Listed, inputs, link, run, sum, try_run};

/// The links into party 0 have the `worst` rates, and the others a tenth or a hundredth of them.
fn uneven(network: &Network, worst: Rates) -> LinkNoise {
    let rates = LinkNoise::new(network, |_, to| {
        let share = if to.index() == 0 { 1.0 } else { [0.1, 0.01][to.index() % 2] };
        Rates { flip: share * worst.flip, delete: share * worst.delete, insert: 0.0 }
    });
    rates.unwrap()
}

const LOSSES: Rates = Rates { flip: 0.0, delete: 0.3, insert: 0.0 };
const FLIPS: Rates = Rates { flip: 0.02, delete: 0.02, insert: 0.0 };

fn trial(simulation: &Simulation<Workload>, noise: &LinkNoise, seed: u64) -> Report<Output> {
    simulation.trial(&inputs(simulation, seed), noise, seed).run().unwrap()
}

fn failures(simulation: &Simulation<Workload>, noise: &LinkNoise, seeds: u64) -> usize {
    (0..seeds).filter(|&seed| trial(simulation, noise, seed).outcome != Outcome::Correct).count()
}

fn alone(job: Scheduled<Workload>, codes: &str) -> Simulation<Workload> {
    let codes = LinkCodes::parse(job.network(), codes).unwrap();
    Baseline::with_link_codes(job, &codes).unwrap().into()
}

#[test]
fn each_link_sends_its_own_block_and_a_step_lasts_as_long_as_the_longest() {
    // The leaves send up in one step, and hear in the next. BCH(127, 106) corrects 3 errors, and
    // 106 bits at a loss of a half and a margin of 2 take 2 · (106 + √(2 · (2 + 53))) = 233.
    let simulation = alone(sum("star:3", 106), "none,repeat:2,bch:3,linear:0.5:2");
    let (report, _) = run(&simulation, "none", 1);
    let expected = (Outcome::Correct, 106 + 212 + 127 + 233, 233 + 212);
    assert_eq!((report.outcome, report.sent_bits, report.rounds), expected);
    for (from, op, count, outcome) in [
        (1, Op::Flip, 3, Outcome::Correct),
        (1, Op::Flip, 4, Outcome::Wrong),
        (2, Op::Delete, 100, Outcome::Correct),
        (2, Op::Delete, 128, Outcome::Wrong),
    ] {
        let link = link(simulation.scheduled().network(), from, 0);
        let hits = Listed((0..count).map(|round| Hit::new(round, link, op)).collect());
        assert_eq!(try_run(&simulation, &hits, 1).unwrap().0.outcome, outcome, "{count} of {op}");
    }
}

#[test]
fn alone_they_keep_the_aim_use_a_loose_one_and_beat_one_code_for_all() {
    let job = sum("star:6", 300);
    for worst in [LOSSES, FLIPS] {
        let noise = uneven(job.network(), worst);
        let fitted = |aim| Baseline::lightest_by_link(&job, &noise.tolerances(), aim).unwrap();
        let [strict, loose] = [1e-3, 0.2].map(|aim| failures(&fitted(aim).into(), &noise, 300));
        assert!(strict < 3 && (6..=75).contains(&loose), "{worst:?}: {strict}, {loose}");
        let uniform = Baseline::lightest_bch(&job, noise.tolerance(), 1e-3).unwrap();
        assert!(fitted(1e-3).sent_bits() * 10 < uniform.sent_bits() * 9, "{worst:?}");
    }
}

#[test]
fn under_each_scheme_they_keep_the_aim_and_auto_takes_them() {
    let job = sum("star:6", 3000);
    for worst in [LOSSES, FLIPS] {
        let noise = uneven(job.network(), worst);
        let by_link = |scheme: Scheme| Setup::by_link(job.clone(), &scheme, &noise.tolerances());
        for scheme in [Scheme::lean, Scheme::swift, Scheme::auto] {
            let setup = by_link(scheme(noise.tolerance())).unwrap();
            assert!(setup.link_codes().is_some());
            let stored = Setup::from_stored(job.clone(), &setup.to_stored()).unwrap();
            let (forecast, simulation) = (setup.forecast().unwrap().sent_bits, setup.into());
            let report = trial(&simulation, &noise, 1);
            assert!((0.9..1.1).contains(&(forecast / report.sent_bits as f64)), "{worst:?}");
            assert_eq!(trial(&stored.into(), &noise, 1), report);
            assert_eq!(failures(&simulation, &noise, 10), 0, "{worst:?}");
        }
        let auto = Scheme::auto(noise.tolerance()).minimising(Minimise::Bits);
        let [fitted, uniform] = [by_link(auto), Setup::new(job.clone(), &auto)]
            .map(|setup| trial(&setup.unwrap().into(), &noise, 1).rate());
        assert!(fitted > 1.05 * uniform, "{worst:?}: {fitted}, {uniform}");
    }
}

#[test]
fn a_refusal_names_the_link_that_causes_it() {
    let job = sum("line:5", 500);
    let noise = LinkNoise::new(job.network(), |from, to| match (from.index(), to.index()) {
        (3, 2) => Rates { flip: 0.5, ..LOSSES },
        (0, 1) => Rates { delete: 0.31, ..LOSSES },
        _ => Rates { flip: 1e-4, delete: 0.0, insert: 0.0 },
    });
    let noise = noise.unwrap();
    let of_schemes = [Scheme::lean, Scheme::swift, Scheme::ripple, Scheme::auto].map(|scheme| {
        Setup::by_link(job.clone(), &scheme(noise.tolerance()), &noise.tolerances()).map(drop)
    });
    let of_baseline = Baseline::lightest_by_link(&job, &noise.tolerances(), 1e-3).map(drop);
    for refusal in of_schemes.into_iter().chain([of_baseline]).map(Result::unwrap_err) {
        assert!(refusal.to_string().ends_with("because of the link from 3 to 2"), "{refusal}");
    }
}

#[test]
fn codes_or_rates_that_do_not_fit_the_network_are_refused() {
    let (job, other) = (sum("line:3", 9), sum("star:3", 9));
    for (text, cause) in [
        ("none*3", "4 directed links need as many codes, not 3"),
        ("none*4294967295,none*5", "not 4294967300"),
        ("none*x", "needs a number of links"),
        ("none*3,linear:0.95:1", "must have a loss from 0 to 0.9"),
        ("none*3,bch:1:50", "`bch:1:50` has not"),
        ("", "is not a link code"),
    ] {
        let error = LinkCodes::parse(job.network(), text).unwrap_err().to_string();
        assert!(error.contains(cause), "{text}: {error}");
    }
    let codes = LinkCodes::new(other.network(), |_, _| LinkCode::None).unwrap();
    assert!(matches!(Baseline::with_link_codes(job.clone(), &codes), Err(SetupError::ByLink(_))));
    assert!(matches!(Baseline::lightest_by_link(&job, &[], 1e-3), Err(SetupError::ByLink(_))));
}
