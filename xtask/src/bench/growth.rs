//! Ten times the size, where a careless step would cost a hundred times the time.

use std::hint::black_box;

use backstitch::{Network, Scheduled, Scheme, Setup, Tolerance};
use backstitch_scenario::{Request, Scenario};
use backstitch_workloads::Workload;

use super::speed::{correct, race};
use super::{Table, Target};

pub(super) fn set_up_and_sum(table: &mut Table, samples: u32) -> anyhow::Result<()> {
    let mut row = |what: &str, [small, large]: [f64; 2]| {
        let what = format!("time for 10 times {what}");
        table.ratio(&what, [large, small], "s", Target::AtMost(15.0));
    };
    for (what, sides) in
        [("a torus's nodes, set-up", [100, 316]), ("an odd torus's nodes, set-up", [101, 319])]
    {
        let [mut small, mut large] = sides.map(|side| move || set_up(&torus(side)?));
        row(what, race(samples, [&mut small, &mut large])?);
    }
    let [mut small, mut large] = [1_000_000, 10_000_000].map(|bits| {
        let mut request = Request::new("line:3", format!("sum:{bits}"));
        request.noise = super::NOISE.into();
        move || correct(Scenario::load(&request)?.run(0)?.outcome)
    });
    row("the bits of sum", race(samples, [&mut small, &mut large])?);
    Ok(())
}

fn torus(side: usize) -> anyhow::Result<Network> {
    let parties = side * side;
    let across = (0..parties).map(|party| (party, party - party % side + (party + 1) % side));
    let down = (0..parties).map(|party| (party, (party + side) % parties));
    Ok(Network::new(parties, across.chain(down))?)
}

fn set_up(network: &Network) -> anyhow::Result<()> {
    let scheduled = Scheduled::new(Workload::mix(1, network, &Default::default())?, network)?;
    black_box(Setup::new(scheduled, &Scheme::lean(Tolerance::rate(0.0)))?);
    Ok(())
}
