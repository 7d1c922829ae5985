//! Shortest paths over noisy links, from a graph file to a result, a page of the run and plots:
//!
//!     cargo run --release -p backstitch-lab --example bellman_ford GRAPH
//!
//! `towns.csv` in this folder is such a graph.

use std::error::Error;

use backstitch_lab::prelude::*;

/// In each step, every party tells its neighbours its best route to the origin.
#[derive(Clone)]
struct BellmanFord(NamedNetwork);

#[derive(Clone, Copy, Debug, PartialEq)]
struct Route {
    distance: f64,
    hops: u64,
}

#[derive(Clone)]
struct Memory {
    best: Route,
    /// The length of the link to each neighbour. A neighbour's place here is its *port*.
    lengths: Vec<f64>,
}

impl Protocol for BellmanFord {
    /// Whether the party is the origin.
    type Input = bool;
    type State = Memory;
    type Output = Route;

    fn schedule(&self, network: &Network) -> Schedule {
        let ends = network.directed_links().map(|link| network.ends(link));
        let mut schedule = Schedule::new();
        schedule.step(ends.map(|(from, to)| (from, to, 64 + 16)));
        schedule.repeat(network.party_count() as u64 - 1)
    }

    fn start_in(&self, network: &Network, me: PartyId, &is_origin: &bool) -> Memory {
        let length = |&other: &PartyId| self.0.weight(me, other).unwrap_or(1.0);
        Memory {
            best: Route { distance: if is_origin { 0.0 } else { f64::INFINITY }, hops: 0 },
            lengths: network.neighbours(me).iter().map(length).collect(),
        }
    }

    fn send(&self, Memory { best, .. }: &Memory, _step: u64, outbox: &mut Outbox) {
        for mut message in outbox.messages() {
            message.writer().put(best.distance.to_bits(), 64).put(best.hops, 16);
        }
    }

    fn receive(&self, memory: &mut Memory, _step: u64, inbox: &Inbox) {
        for message in inbox.messages() {
            let mut fields = message.reader();
            let distance = f64::from_bits(fields.take(64)) + memory.lengths[message.port()];
            if distance < memory.best.distance {
                memory.best = Route { distance, hops: fields.take(16) + 1 };
            }
        }
    }

    fn output(&self, memory: &Memory) -> Route {
        memory.best
    }
}

/// This gives it the command's options, advice, plans and records.
impl Source for BellmanFord {
    type Protocol = Self;

    fn name(&self) -> &str {
        "bellman-ford"
    }

    /// Raise the number when the code changes, or the saved trials are reused.
    fn revision(&self) -> String {
        let lengths = self.0.network().links().map(|(a, b)| self.0.weight(a, b));
        format!("1 {:?}", Vec::from_iter(lengths))
    }

    fn protocol(&self, _: &Task) -> Result<Self, Box<dyn Error>> {
        Ok(self.clone())
    }

    fn inputs(&self, _: &Self, task: &Task, _seed: u64) -> Result<Vec<bool>, Box<dyn Error>> {
        Ok(task.network().parties().map(|party| party.index() == 0).collect())
    }
}

const PLAN: &str = r#"
    trials = 200
    topologies = "graph"
    protocols = "bellman-ford"
    schemes = ["auto", "uncoded"]
    noises = ["flip:0.0001", "flip:0.001", "flip:0.01"]
"#;

fn main() {
    let file = std::env::args().nth(1).unwrap_or("grid:3x3".to_owned());
    if let Err(error) = run_on(&file) {
        eprintln!("error: {error}");
        std::process::exit(2);
    }
}

fn run_on(file: &str) -> Result<(), Box<dyn Error>> {
    let graph = load_network(file)?;
    graph.notes().iter().for_each(|note| eprintln!("note: {note}"));
    let source = BellmanFord(graph.clone());

    // One run, printed, drawn and recorded. It takes any option of `backstitch run`.
    let mut request = Request::new(file, "bellman-ford");
    request.set("scheme", "auto")?;
    request.set("noise", "flip:0.001")?;
    let (scenario, seed) = (Scenario::load_with(&request, &source)?, 1);
    let mut page = RunPage::of_scenario(&scenario);
    let report = scenario.run_observed(seed, &mut page)?;
    println!("{report}");
    for (party, route) in graph.network().parties().zip(&report.outputs) {
        println!("{}: {route:?}", graph.name(party));
    }
    std::fs::write("run.html", page.to_html(seed, &report))?;
    std::fs::write("routes.run", Record::of(&scenario, seed, &report).to_bytes())?;

    // Many runs, with and without the scheme.
    let plan = Plan::parse(PLAN, "bellman-ford")?.with_network("graph", graph);
    let (experiment, _notes) = plan.prepare_with(&Limits::default(), &source)?;
    println!("{}", experiment.run(plan.default_folder())?);
    Ok(())
}

#[cfg(test)]
mod tests;
