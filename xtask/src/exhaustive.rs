//! `cargo xtask exhaustive`: the exhaustive cases that are too long for `cargo test`.

#[path = "../../crates/backstitch-sim/tests/theorem/sweep.rs"]
mod sweep;

use anyhow::{anyhow, ensure};
use backstitch::Search::{Lengths, MeetingPoints};
use backstitch::Variant::{Lean, Paper, Ripple, Swift};
use rayon::prelude::*;

use sweep::{Hashes, Sweep, Swept};

/// What one error may cost if no hash collides. The deep bit of `swift` always may.
const MOST_LOST_BY_ONE: u64 = 3;
const GRAPHS: [&str; 11] = [
    "line:2",
    "line:3",
    "line:4",
    "line:8",
    "ring:4",
    "ring:5",
    "star:5",
    "tree:7",
    "clique:4",
    "grid:2x3",
    "random:7:10:1",
];
/// The graph, the hashes, the errors, and the iterations that they lie within.
const SEVERAL: [(&str, Hashes, usize, u64); 4] = [
    ("line:2", Hashes::Short, 2, 4),
    ("line:2", Hashes::LongByFirstBit, 2, 4),
    ("line:2", Hashes::LongByFirstBit, 3, 1),
    ("line:3", Hashes::LongByFirstBit, 2, 2),
];

/// Prints a row for each case, and fails at the first that does not hold.
pub(crate) fn check() -> anyhow::Result<()> {
    let singles = [Hashes::Long, Hashes::Short].map(|hashes| GRAPHS.map(|on| (on, hashes, 1, 1)));
    let cases = singles.into_iter().flatten().chain(SEVERAL);
    let variants = cases.flat_map(|(topology, hashes, errors, window)| {
        let sweep = |(variant, search)| Sweep { topology, variant, search, hashes, errors, window };
        [(Paper, MeetingPoints), (Lean, MeetingPoints), (Lean, Lengths), (Swift, MeetingPoints)]
            .map(sweep)
    });
    let few = GRAPHS.into_iter().flat_map(|on| [(on, 1, 1), (on, 2, 4)]).chain([("line:2", 3, 3)]);
    let of_ripple = few.map(|(topology, errors, window)| {
        let (variant, search, hashes) = (Ripple, MeetingPoints, Hashes::Short);
        Sweep { topology, variant, search, hashes, errors, window }
    });
    let sweeps: Vec<_> = variants.chain(of_ripple).collect();
    let results: Vec<_> = sweeps.par_iter().with_max_len(1).map(|sweep| sweep.run()).collect();
    println!("topology       scheme  hashes          errors  iterations      runs  most lost");
    let mut all_runs = 0;
    for (sweep, result) in sweeps.into_iter().zip(results) {
        let Swept { runs, most_lost } = result.map_err(|cause| anyhow!("{sweep:?}: {cause}"))?;
        let Sweep { topology, variant, search, hashes, errors, window } = sweep;
        let name = if search == Lengths { search.name() } else { variant.name() };
        let kinds = format!("{name:<8}{:<16}", format!("{hashes:?}"));
        println!("{topology:<15}{kinds}{errors:>6}{window:>12}{runs:>10}{most_lost:>11}");
        let is_bounded = errors <= 1 && hashes != Hashes::Short && variant != Swift;
        ensure!(
            !is_bounded || most_lost <= MOST_LOST_BY_ONE,
            "{sweep:?}: one error lost {most_lost} iterations, more than {MOST_LOST_BY_ONE}"
        );
        all_runs += runs;
    }
    println!("all {all_runs} runs kept the invariants and ended correct");
    Ok(())
}
