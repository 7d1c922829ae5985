//! What an open-ended run spends on tuning its attempts.

use backstitch_scenario::{Request, Scenario};

use super::speed::{correct, race};
use super::{Table, Target};

/// A scenario keeps the designs of its attempts, so a second run with the same seed tunes nothing.
pub(super) fn tuning(table: &mut Table, samples: u32) -> anyhow::Result<()> {
    let on_grid = |protocol: &str| ["grid:4x4".to_owned(), protocol.to_owned()];
    let cases = [("mix", on_grid("mix:100000")), ("bounce", on_grid("bounce:200"))];
    for (name, [topology, protocol]) in cases.into_iter().chain(super::aes().map(|it| ("AES", it)))
    {
        for noise in ["flip:4e-5", "random:1e-2"] {
            let mut request = Request::new(&topology, &protocol);
            request.noise = noise.into();
            request.set("open-ended", "true")?;
            let loaded = (0..=samples).map(|_| Scenario::load(&request));
            let mut fresh = loaded.collect::<Result<Vec<_>, _>>()?;
            let (used, mut done) = (fresh.remove(0), Vec::new());
            used.run(1)?;
            let mut first_run = || {
                done.extend(fresh.pop());
                correct(done[done.len() - 1].run(1)?.outcome)
            };
            let times = race(samples, [&mut first_run, &mut || correct(used.run(1)?.outcome)])?;
            let what = format!("open-ended {name}, {noise}, tuning / none");
            table.ratio(&what, times, "s", Target::AtMost(2.0));
        }
    }
    Ok(())
}
