//! `cargo xtask storms`: more open-ended runs under storms than `cargo test` has time for.

#[path = "../../crates/backstitch-sim/tests/sim/open_ended/storms.rs"]
mod short_runs;

use anyhow::anyhow;
use rayon::prelude::*;

/// Fails at the first wrong commit, and at the first party that is left behind.
pub(crate) fn check(runs: u64) -> anyhow::Result<()> {
    let cases = short_runs::cases();
    let both = |seed: u64| {
        let case = &cases[seed as usize % cases.len()];
        case.run_endless(seed).and_then(|()| case.run_finite(seed)).map(u64::from)
    };
    let disturbed: Result<u64, String> = (0..runs).into_par_iter().map(both).sum();
    let disturbed = disturbed.map_err(|cause| anyhow!(cause))?;
    println!("{runs} runs with a last step ended correct; in {disturbed} an attempt failed");
    println!("{runs} endless runs handed out only right results, each once, at every party");
    Ok(())
}
