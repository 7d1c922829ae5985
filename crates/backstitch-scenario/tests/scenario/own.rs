//! Protocols of one's own, and networks that are in no file.

use std::error::Error;
use std::ops::ControlFlow;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use backstitch::{Inbox, Network, Outbox, PartyId, Protocol, Schedule};
use backstitch_graph_files::NamedNetwork;
use backstitch_input::{Limit, Limits};
use backstitch_scenario::{
    Advice, Field, Ready, Record, Request, Scenario, ShrinkError, Source, Task,
};
use backstitch_sim::Outcome;
use backstitch_workloads::{Input, Workload};

use crate::{load, request};

/// `ring:4 largest:3 inputs=1,9,4,2 noise=flip:0.01 tolerate=0.01 scheme=auto` from [`FLOODS`], with
/// seed 5. Every later release must read it: never remake it.
const OWN_RECORD: &[u8] = include_bytes!("../fixtures/format-2-source.run");

/// In each of so many steps, every party tells its neighbours the largest byte that it knows.
pub(crate) struct Largest(u64);

impl Protocol for Largest {
    type Input = u8;
    type State = u8;
    type Output = u8;

    fn schedule(&self, network: &Network) -> Schedule {
        let ends = network.directed_links().map(|link| network.ends(link));
        let mut schedule = Schedule::new();
        schedule.step(ends.map(|(from, to)| (from, to, 8)));
        schedule.repeat(self.0)
    }

    fn start(&self, _: PartyId, &own: &u8) -> u8 {
        own
    }

    fn send(&self, &best: &u8, _: u64, outbox: &mut Outbox) {
        outbox.messages().for_each(|mut message| message.set_u64(best.into()));
    }

    fn receive(&self, best: &mut u8, _: u64, inbox: &Inbox) {
        *best = inbox.messages().map(|message| message.to_u64() as u8).fold(*best, u8::max);
    }

    fn output(&self, &best: &u8) -> u8 {
        best
    }

    fn abort_cause(&self) -> Option<&str> {
        (self.0 == 13).then_some("13 steps are unlucky")
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Floods {
    name: &'static str,
    revision: u32,
}

pub(crate) const FLOODS: Floods = Floods { name: "floods", revision: 1 };

impl Source for Floods {
    type Protocol = Largest;

    fn name(&self) -> &str {
        self.name
    }

    fn revision(&self) -> String {
        self.revision.to_string()
    }

    fn protocol(&self, task: &Task) -> Result<Largest, Box<dyn Error>> {
        Ok(Largest(task.protocol().strip_prefix("largest:").ok_or("use largest:STEPS")?.parse()?))
    }

    /// The seed, plus the length of the party's name.
    fn inputs(&self, _: &Largest, task: &Task, seed: u64) -> Result<Vec<u8>, Box<dyn Error>> {
        Ok(task.names().iter().map(|name| (seed + name.len() as u64) as u8).collect())
    }

    fn given_inputs(
        &self,
        _: &Largest,
        _: &Task,
        text: &str,
        _: u64,
    ) -> Result<Vec<u8>, Box<dyn Error>> {
        Ok(text.split(',').map(str::parse).collect::<Result<_, _>>()?)
    }
}

/// The ready protocols, as a user would offer them.
#[derive(Clone)]
struct Borrowed;

impl Source for Borrowed {
    type Protocol = Workload;

    fn name(&self) -> &str {
        "borrowed"
    }

    fn revision(&self) -> String {
        String::new()
    }

    fn protocol(&self, task: &Task) -> Result<Workload, Box<dyn Error>> {
        Ready.protocol(task)
    }

    fn inputs(&self, it: &Workload, task: &Task, seed: u64) -> Result<Vec<Input>, Box<dyn Error>> {
        Ready.inputs(it, task, seed)
    }
}

#[track_caller]
fn own(words: &str) -> Scenario<Floods> {
    Scenario::load_with(&request(words), &FLOODS).unwrap()
}

fn read(bytes: &[u8]) -> Record {
    Record::read(bytes, &Limits::default()).unwrap()
}

/// `request` on a line of three parties with these names.
fn on_named_line(mut request: Request, names: [&str; 3]) -> Request {
    let line = NamedNetwork::from(Network::new(3, [(0, 1), (1, 2)]).unwrap());
    request.network = Some(Arc::new(line.with_names(|party| names[party.index()])));
    request
}

#[test]
fn a_ready_protocol_from_another_source_has_the_same_runs_and_advice() {
    for words in [
        "ring:5 mix:300 noise=flip:0.01/m",
        "grid:2x3 sum:70 scheme=auto noise=delete:0.01",
        "line:3 bounce:2 scheme=paper noise=link:3",
        "star:4 mix:50 scheme=bch:2 noise=flip:0.02",
    ] {
        let request = request(words);
        let borrowed = Scenario::load_with(&request, &Borrowed).unwrap();
        assert_eq!(borrowed.run(3).unwrap(), load(words).run(3).unwrap(), "{words}");
        assert_eq!(Advice::on_with(&request, &Borrowed).unwrap(), Advice::on(&request).unwrap());
        assert_ne!(borrowed.digest(), load(words).digest());
    }
}

#[test]
fn an_own_protocol_takes_options_and_advice() {
    let task = "ring:4 largest:40 inputs=1,9,4,2 noise=flip:0.01";
    assert_eq!(own(&format!("{task} scheme=uncoded")).run(1).unwrap().outcome, Outcome::Wrong);
    let chosen = own(&format!("{task} scheme=paper hash-bits=11 iterations=70"));
    let parameters = chosen.simulation().setup().unwrap().parameters();
    assert_eq!((parameters.hash_bits, parameters.iterations), (11, 70));

    let (advice, _) = Advice::on_with(&request(task), &FLOODS).unwrap();
    let advice = advice.into_iter().find(|advice| advice.name == "auto, fewest bits").unwrap();
    let report = own(&format!("{task} scheme=auto minimise=bits")).run(1).unwrap();
    assert_eq!(report.outputs, [Some(9); 4]);
    assert_eq!(advice.choice.unwrap().slowdown, report.slowdown());
}

#[test]
fn a_protocol_that_never_speaks_runs_under_every_scheme() {
    for scheme in ["auto", "swift", "lean", "paper", "uncoded", "bch:2"] {
        let silent = own(&format!("line:2 largest:0 inputs=1,2 scheme={scheme}"));
        assert_eq!(silent.run(0).unwrap().outputs, [Some(1), Some(2)], "{scheme}");
    }
    assert!(Advice::on_with(&request("line:2 largest:0"), &FLOODS).is_ok());
}

#[test]
fn a_refusal_names_the_option_at_fault() {
    for (words, option, part) in [
        ("ring:4 mix:3", "protocol", "use largest:STEPS"),
        ("ring:4 largest:3 inputs=1,2,x,4", "inputs", "invalid digit"),
        ("ring:4 largest:3 inputs=1,2", "inputs", "there are 2 inputs for 4 parties"),
        ("ring:4 largest:1000000000000", "protocol", "--limit protocol-bits="),
        ("clique:3162 largest:1", "limit", "--limit memory="),
        ("clique:100 largest:120000", "limit", "--limit memory="),
    ] {
        let mut request = request(words);
        request.limits.set(Limit::ProtocolBits, 10_000_000_000);
        request.limits.set(Limit::Memory, 1_000_000_000);
        let error = Scenario::load_with(&request, &FLOODS).unwrap_err();
        assert!(error.option() == option && error.to_string().contains(part), "{words}: {error}");
    }
    let error = Scenario::load_with(&request("line:2 mix:1 inputs=1,2"), &Borrowed).unwrap_err();
    assert_eq!(error.to_string(), "`borrowed` takes no `inputs`");
}

/// As [`Ready`], but it refuses to deal.
#[derive(Clone)]
struct Undealt;

impl Source for Undealt {
    type Protocol = Workload;

    const IS_READY: bool = true;

    fn name(&self) -> &str {
        "undealt"
    }

    fn revision(&self) -> String {
        String::new()
    }

    fn protocol(&self, task: &Task) -> Result<Workload, Box<dyn Error>> {
        Ready.protocol(task)
    }

    fn inputs(&self, _: &Workload, _: &Task, _: u64) -> Result<Vec<Input>, Box<dyn Error>> {
        Err("nothing is dealt".into())
    }

    fn stated_inputs(it: &Workload, text: Option<&str>, seed: u64) -> Option<String> {
        Ready::stated_inputs(it, text, seed)
    }
}

/// A circuit's triples can take hundreds of megabytes, and the run may yet be refused.
#[test]
fn the_inputs_of_a_ready_protocol_are_checked_without_dealing() {
    assert!(Scenario::load_with(&request("line:2 mix:1 inputs=1,2"), &Undealt).is_ok());
    let error = Scenario::load(&request("line:2 mix:1 inputs=1,x")).unwrap_err();
    assert_eq!(error.field(), Field::Inputs);
}

#[test]
fn an_abort_is_blamed_on_the_protocol() {
    let scenario = own("line:2 largest:13");
    assert_eq!(scenario.run(0).unwrap_err().field(), Field::Protocol);
    let shrunk = scenario.shrink(0, |_| ControlFlow::Continue(()));
    assert!(matches!(shrunk, Err(ShrinkError::Scenario(it)) if it.field() == Field::Protocol));
}

#[test]
fn the_digest_follows_all_that_a_source_is_and_sees() {
    let digest = |source: Floods, words, names| {
        Scenario::load_with(&on_named_line(request(words), names), &source).unwrap().digest()
    };
    let (words, names) = ("mine largest:2", ["a", "b", "c"]);
    let first = digest(FLOODS, words, names);
    assert_eq!(digest(FLOODS, "renamed LARGEST:2", names), first);
    for other in [
        digest(Floods { revision: 2, ..FLOODS }, words, names),
        digest(Floods { name: "other", ..FLOODS }, words, names),
        digest(FLOODS, "mine largest:02", names),
        digest(FLOODS, "mine largest:2 inputs=1,2,3", names),
        digest(FLOODS, words, ["a", "b", "cc"]),
    ] {
        assert_ne!(other, first);
    }
}

#[test]
fn a_given_network_stands_for_a_file_within_the_limits() {
    let mut given = on_named_line(request("mine mix:50 noise=flip:0.01/m"), ["x", "y", "z"]);
    let (scenario, named) =
        (Scenario::load(&given).unwrap(), load("line:3 mix:50 noise=flip:0.01/m"));
    assert_eq!(scenario.name(PartyId::new(2)), "z");
    assert_eq!((scenario.run(4), scenario.digest()), (named.run(4), named.digest()));
    for limit in [Limit::Parties, Limit::Links] {
        given.limits = Limits::default();
        given.limits.set(limit, 1);
        assert_eq!(Scenario::load(&given).unwrap_err().field(), Field::Topology);
    }
}

#[test]
fn a_failing_run_is_recorded_replayed_and_shrunk() {
    let words = "mine Largest:20 noise=flip:0.05 chunk-bits=64 iterations=14";
    let request = on_named_line(request(words), ["Al", "Beatrix", "Cy"]);
    let scenario = Scenario::load_with(&request, &FLOODS).unwrap();
    assert_eq!(scenario.try_inputs(10).unwrap(), [12, 17, 12]);
    let report = scenario.run(10).unwrap();
    assert_ne!(report.outcome, Outcome::Correct);

    let record = read(&Record::of(&scenario, 10, &report).to_bytes());
    let replayed = record.scenario_with(&FLOODS).unwrap();
    assert_eq!(replayed.run(record.seed()).unwrap(), report);
    assert_eq!((replayed.digest(), replayed.notes()), (scenario.digest(), &[][..]));

    let shrunk = replayed.shrink(10, |_| ControlFlow::Continue(())).unwrap();
    let scripted = replayed.with_script(&shrunk.script, "few.csv").unwrap().run(10).unwrap();
    assert!(scripted.outcome != Outcome::Correct && scripted.errors < report.errors);
}

#[test]
fn a_stored_record_is_repeated_only_by_its_source() {
    let record = read(OWN_RECORD);
    assert_eq!(record.to_bytes(), OWN_RECORD);
    let mut report = record.scenario_with(&FLOODS).unwrap().run(5).unwrap();
    assert_eq!(record.differences_with(&FLOODS, &report), [""; 0]);
    report.outputs[0] = Some(8);
    assert_eq!(
        record.differences_with(&FLOODS, &report),
        ["outputs was 9 9 9 9 and is now 8 9 9 9"]
    );

    let revised = record.scenario_with(&Floods { revision: 2, ..FLOODS }).unwrap();
    assert_eq!(revised.notes(), ["revision `1` made this record; revision `2` may differ"]);
    let stranger = Floods { name: "other", ..FLOODS };
    for error in [record.scenario().unwrap_err(), record.scenario_with(&stranger).unwrap_err()] {
        assert!(error.to_string().contains("a protocol from `floods`"), "{error}");
    }
    let ready = read(include_bytes!("../fixtures/format-2.run"));
    assert!(ready.scenario_with(&Borrowed).unwrap_err().to_string().contains("a ready protocol"));
}

/// Programs share these between threads, and across `catch_unwind`.
const _: () = {
    const fn is_shareable<T: Send + Sync + UnwindSafe + RefUnwindSafe>() {}
    is_shareable::<(Scenario, Request, Record)>();
};
