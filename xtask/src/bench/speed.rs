//! Times, compared within one run.

use std::hint::black_box;
use std::process::Command;
use std::time::Instant;

use anyhow::ensure;
use backstitch_hash::{Expander, Key, Seeds};
use backstitch_scenario::{Request, Scenario};
use backstitch_sim::{Noise, Outcome, Simulation};

use super::{NOISE, Table, Target, tight_loop};
use crate::steps::succeed;

const NANOSECONDS: &str = "ns a bit";

type Case<'a> = &'a mut dyn FnMut() -> anyhow::Result<()>;

/// The quickest time of each case, in seconds. They take turns, so that all meet the same load.
pub(super) fn race<const N: usize>(
    samples: u32,
    mut cases: [Case<'_>; N],
) -> anyhow::Result<[f64; N]> {
    let mut quickest = [f64::INFINITY; N];
    for _ in 0..samples {
        for (case, quickest) in cases.iter_mut().zip(&mut quickest) {
            let started = Instant::now();
            case()?;
            *quickest = quickest.min(started.elapsed().as_secs_f64());
        }
    }
    Ok(quickest)
}

pub(super) fn inner_product(table: &mut Table, samples: u32) -> anyhow::Result<()> {
    const BYTES_TIMED: usize = 1 << 29;
    // One size stays in a core's own cache, and the other in no cache.
    for (name, bytes) in [("128 KiB", 128 << 10), ("128 MiB", 128 << 20)] {
        let mut a = vec![0; bytes / 8];
        Seeds::new(Expander::Xoshiro, &Key::from_seed(0, 0)).fill(0, &mut a);
        let b = a.clone();
        let repeated = |code: fn(&[u64], &[u64]) -> bool| {
            let (a, b) = (&a, &b);
            move || {
                for _ in 0..BYTES_TIMED / (2 * bytes) {
                    black_box(code(black_box(a), black_box(b)));
                }
                Ok(())
            }
        };
        // Comparing equal slices reads them both with the C library's own vector code.
        let mut read = repeated(|a, b| a == b);
        let mut vector = repeated(backstitch_hash::inner_product);
        let mut portable = repeated(backstitch_hash::inner_product_portable);
        let [read, vector, portable] = race(samples, [&mut read, &mut vector, &mut portable])?;
        for (other, time, target) in
            [("reading", read, Target::AtLeast(0.5)), ("portable", portable, Target::None)]
        {
            let speeds = [vector, time].map(|time| BYTES_TIMED as f64 / time / 1e9);
            let what = format!("inner product of 2 x {name}, speed / {other}");
            table.ratio(&what, speeds, "GB/s", target);
        }
    }
    Ok(())
}

pub(super) fn against_noiseless(table: &mut Table, samples: u32) -> anyhow::Result<()> {
    const TOPOLOGY: &str = "grid:10x10";
    const ROUNDS: u64 = 200_000;
    let numbers: Vec<u64> = (1..=100).collect();
    let mut request = request(TOPOLOGY, ROUNDS);
    let hex = numbers.iter().map(|number| format!("{number:x}")).collect::<Vec<_>>().join(",");
    request.inputs = Some(hex.clone());
    let scenario = Scenario::load(&request)?;
    let (simulation, inputs) = (scenario.simulation(), scenario.inputs(0));
    let expected = simulation.scheduled().run_noiseless(&inputs);
    let words: Vec<_> = expected.iter().map(|output| output.values()[0].words()[0]).collect();

    let bare = Simulation::uncoded(simulation.scheduled().clone());
    let mut command = Command::new(std::env::current_exe()?);
    command.args(["run", "--topology", TOPOLOGY, "--protocol", &request.protocol]);
    command.args(["--noise", NOISE, "--inputs", &hex]);
    let [mut swift, mut ripple] = ["swift", "ripple"].map(|scheme| {
        let mut other = Command::new(command.get_program());
        other.args(command.get_args()).args(["--scheme", scheme]);
        other
    });
    let [tight, noiseless, uncoded, lean, whole, swift, ripple] = race(
        samples,
        [
            &mut || {
                let outputs = tight_loop::mix(scenario.network(), &numbers, ROUNDS);
                ensure!(outputs == words, "the tight loop and the library disagree");
                Ok(())
            },
            &mut || {
                black_box(simulation.scheduled().run_noiseless(&inputs));
                Ok(())
            },
            &mut || {
                correct(bare.trial(&inputs, &Noise::None, 0).expecting(&expected).run()?.outcome)
            },
            &mut || {
                let trial = simulation.trial(&inputs, scenario.adversary(), 0);
                correct(trial.expecting(&expected).run()?.outcome)
            },
            &mut || succeed(&mut command).map(drop),
            &mut || succeed(&mut swift).map(drop),
            &mut || succeed(&mut ripple).map(drop),
        ],
    )?;
    for (what, times, target) in [
        ("lean / the noiseless run", [lean, noiseless], Target::AtMost(2.0)),
        ("lean / uncoded in the simulator, without noise", [lean, uncoded], Target::None),
        ("backstitch run / a tight loop", [whole, tight], Target::AtMost(12.0)),
        ("the same with --scheme swift", [swift, tight], Target::AtMost(12.0)),
        ("the same with --scheme ripple", [ripple, tight], Target::AtMost(15.0)),
    ] {
        table.ratio(what, times.map(|time| for_a_bit(time, &scenario)), NANOSECONDS, target);
    }
    Ok(())
}

/// Only `mix` has a shortcut through the simulator, so these show the usual case.
pub(super) fn sparse_protocols(table: &mut Table, samples: u32) -> anyhow::Result<()> {
    let aes = super::aes().map(|[network, circuit]| ("AES", Request::new(network, circuit)));
    for (name, mut request) in
        [("bounce", Request::new("grid:5x5", "bounce:500"))].into_iter().chain(aes)
    {
        request.noise = NOISE.into();
        let lean = Scenario::load(&request)?;
        request.scheme = "auto".into();
        let (auto, inputs) = (Scenario::load(&request)?, lean.inputs(0));
        let scheduled = lean.simulation().scheduled();
        let expected = scheduled.run_noiseless(&inputs);
        let run = |scenario: &Scenario| {
            let trial = scenario.simulation().trial(&inputs, scenario.adversary(), 0);
            correct(trial.expecting(&expected).run()?.outcome)
        };
        let mut bare = || {
            black_box(scheduled.run_noiseless(&inputs));
            Ok(())
        };
        let [noiseless, of_lean, of_auto] =
            race(samples, [&mut bare, &mut || run(&lean), &mut || run(&auto)])?;
        for (scheme, time) in [("lean", of_lean), ("auto", of_auto)] {
            let what = format!("{name}: {scheme} / the noiseless run");
            let times = [time, noiseless].map(|time| for_a_bit(time, &lean));
            table.ratio(&what, times, NANOSECONDS, Target::None);
        }
    }
    Ok(())
}

/// Experiments are made of runs like these, whose iterations are mostly padding.
pub(super) fn short_runs(table: &mut Table, samples: u32) -> anyhow::Result<()> {
    const TRIALS: u64 = 1000;
    let mut short = Request::new("ring:6", "mix:300");
    (short.scheme, short.noise) = ("swift".into(), "flip:2e-3".into());
    let long = Scenario::load(&request("grid:10x10", 20_000))?;
    let short = Scenario::load(&short)?;
    let mut trials = || (0..TRIALS).try_for_each(|seed| Ok(short.run(seed).map(drop)?));
    let [trials, whole] = race(samples, [&mut trials, &mut || correct(long.run(0)?.outcome)])?;
    let times = [for_a_bit(trials / TRIALS as f64, &short), for_a_bit(whole, &long)];
    table.ratio("short runs of swift / a long run of lean", times, NANOSECONDS, Target::None);
    Ok(())
}

pub(super) fn scaling(table: &mut Table, samples: u32) -> anyhow::Result<()> {
    let run = |topology, rounds| {
        let request = request(topology, rounds);
        move || correct(Scenario::load(&request)?.run(0)?.outcome)
    };
    // The grids have 180 and 1,799 links.
    let [mut base, mut longer, mut wider] =
        [run("grid:10x10", 10_000), run("grid:10x10", 100_000), run("grid:30x31", 10_000)];
    let [base, longer, wider] = race(samples, [&mut base, &mut longer, &mut wider])?;
    for (what, time, most) in [("length", longer, 12.0), ("links", wider, 15.0)] {
        let what = format!("time for 10 times the {what}");
        table.ratio(&what, [time, base], "s", Target::AtMost(most));
    }
    Ok(())
}

fn for_a_bit(seconds: f64, of: &Scenario) -> f64 {
    seconds * 1e9 / of.simulation().scheduled().bits() as f64
}

fn request(topology: &str, rounds: u64) -> Request {
    let mut request = Request::new(topology, format!("mix:{rounds}"));
    request.noise = NOISE.into();
    request
}

pub(super) fn correct(outcome: Outcome) -> anyhow::Result<()> {
    ensure!(outcome == Outcome::Correct, "a timed run ended {outcome}");
    Ok(())
}
