//! A finished run, complete in itself.

mod format;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use backstitch::Network;
use backstitch_input::{InputError, Limit, Limits, excerpt};
use backstitch_sim::Report;
use backstitch_workloads::Output;

use crate::contents::{Contents, Origin};
use crate::settings::TABLES;
use crate::source::{self, OutputOf};
use crate::{Field, Ready, Request, Scenario, ScenarioError, Source, settings};
use format::Stored;

/// All that it takes to make a run again, and what the run came to.
///
/// It holds the network, the circuit, the inputs, the noise, the seed and the parameters as they
/// were chosen, so it needs no other file and no tuner. A protocol of your own needs its [`Source`].
#[derive(Clone, Debug)]
pub struct Record {
    simulator: u32,
    seed: u64,
    request: Request,
    contents: Contents,
    results: Vec<(String, String)>,
}

impl Record {
    /// The record of `scenario`'s run with `seed`, which gave `report`.
    pub fn new(scenario: &Scenario, seed: u64, report: &Report<Output>) -> Self {
        Self::of(scenario, seed, report)
    }

    /// As [`new`](Self::new), for a protocol from any source.
    pub fn of<S: Source>(scenario: &Scenario<S>, seed: u64, report: &Report<OutputOf<S>>) -> Self {
        let request =
            Request { inputs: scenario.stated_inputs(seed), ..scenario.resolved_request() };
        let contents = Contents { notes: Vec::new(), ..scenario.contents.clone() };
        let results = results(&scenario.source, report);
        Self { simulator: backstitch_sim::VERSION, seed, request, contents, results }
    }

    /// Reads a record's file. Its run must keep to `limits`, whatever they were when it was made.
    pub fn open(path: impl AsRef<Path>, limits: &Limits) -> Result<Self, InputError> {
        let file = File::open(&path).map_err(format::unreadable);
        file.and_then(|file| Self::read(file, limits)).map_err(|error| error.in_file(path))
    }

    /// Reads what [`to_bytes`](Self::to_bytes) gave, in this release or an earlier one.
    pub fn read(source: impl Read, limits: &Limits) -> Result<Self, InputError> {
        let body = format::read_body(source, limits)?;
        let stored = format::decode(&body)?;
        let (request, contents) = (request(&stored, limits)?, contents(&stored, limits)?);
        let Stored { simulator, seed, results, .. } = stored;
        let results = results.iter().map(|&(name, value)| (name.into(), value.into())).collect();
        Ok(Self { simulator, seed, request, contents, results })
    }

    /// The content of a record's file.
    pub fn to_bytes(&self) -> Vec<u8> {
        let Self { request, contents, .. } = self;
        let links = contents.network.links().map(|(a, b)| (a.index() as u32, b.index() as u32));
        let settings: Vec<_> = request.given().collect();
        let table = request.noise_table().map_or("script", |table| table.kind);
        let files = [("circuit", &contents.circuit), (table, &contents.noise)];
        let files = files.into_iter().filter_map(|(kind, text)| Some((kind, text.as_deref()?)));
        // A release that knows no sources refuses these kinds, and so cannot misread the record.
        let origin = (contents.origin.iter())
            .flat_map(|origin| [("source", &*origin.name), ("revision", &*origin.revision)]);
        format::encode(&Stored {
            simulator: self.simulator,
            seed: self.seed,
            settings: settings.iter().map(|(setting, value)| (setting.name, &**value)).collect(),
            names: contents.names.iter().map(String::as_str).collect(),
            links: links.collect(),
            files: files.chain(origin).collect(),
            results: self.results.iter().map(|(name, value)| (&**name, &**value)).collect(),
        })
    }

    /// The scenario, whose run with [`seed`](Self::seed) is the recorded one. It reads no file.
    pub fn scenario(&self) -> Result<Scenario, ScenarioError> {
        self.scenario_with(&Ready)
    }

    /// As [`scenario`](Self::scenario), for a record of a protocol from `source`.
    ///
    /// A source of another name is refused. One of another revision gets a [note](Scenario::notes).
    pub fn scenario_with<S: Source>(&self, source: &S) -> Result<Scenario<S>, ScenarioError> {
        let origin = source::origin(source);
        let note = compare_origins(self.contents.origin.as_ref(), origin.as_ref())?;
        let mut request = self.request.clone();
        // A record of an open-ended run leaves out what its request did.
        let rows = settings::all().filter(|_| !self.request.is_open_ended());
        for row in rows.filter(|row| row.schemes.include(&self.request.scheme)) {
            if let (Some(released), None) = (row.released, request.get(row.name)) {
                request.set(row.name, released)?;
            }
        }
        let notes = Vec::from_iter(note);
        let contents = Contents { origin, is_recorded: true, notes, ..self.contents.clone() };
        Scenario::assemble(request, source.clone(), contents)
    }

    /// The run's seed.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The [`backstitch_sim::VERSION`] that made the run. Another may give other results.
    pub fn simulator_version(&self) -> u32 {
        self.simulator
    }

    /// A sentence for each result in which `report` differs from the recorded run.
    pub fn differences(&self, report: &Report<Output>) -> Vec<String> {
        self.differences_with(&Ready, report)
    }

    /// As [`differences`](Self::differences), for a protocol from `source`.
    pub fn differences_with<S: Source>(
        &self,
        source: &S,
        report: &Report<OutputOf<S>>,
    ) -> Vec<String> {
        let now = results(source, report);
        let difference = |(name, then): &(String, String)| {
            let (_, now) = now.iter().find(|(other, value)| other == name && value != then)?;
            Some(format!("{name} was {} and is now {}", excerpt(then), excerpt(now)))
        };
        self.results.iter().filter_map(difference).collect()
    }
}

/// Refuses another source than the recorded one, and notes another revision.
fn compare_origins(
    then: Option<&Origin>,
    now: Option<&Origin>,
) -> Result<Option<String>, ScenarioError> {
    let cause = match (then, now) {
        (None, None) => return Ok(None),
        (Some(then), Some(now)) if then.name == now.name => {
            let (old, new) = (excerpt(&then.revision), excerpt(&now.revision));
            let note = format!("revision `{old}` made this record; revision `{new}` may differ");
            return Ok((then.revision != now.revision).then_some(note));
        }
        (Some(then), _) => format!(
            "the record is of a protocol from `{}`; only a program with that source can replay it",
            excerpt(&then.name)
        ),
        (None, _) => "the record is of a ready protocol; `backstitch replay` repeats it".to_owned(),
    };
    Err(Field::Protocol.error(cause))
}

/// Old records are compared by these names and spellings, so add to them but change none.
fn results<S: Source>(source: &S, report: &Report<OutputOf<S>>) -> Vec<(String, String)> {
    let output = |it: &Option<_>| it.as_ref().map_or("-".into(), |it| source.output_text(it));
    let outputs: Vec<_> = report.outputs.iter().map(output).collect();
    let counts = [
        ("chunks", report.chunks),
        ("iterations", report.iterations),
        ("agreed", report.agreed),
        ("rounds", report.rounds),
        ("protocol_bits", report.protocol_bits),
        ("sent_bits", report.sent_bits),
        ("corruptions", report.corruptions),
        ("errors", report.errors),
    ];
    let texts = [("outcome", report.outcome.to_string()), ("outputs", outputs.join(" "))];
    let commits = report.open_ended.iter().flat_map(|it| {
        [
            ("committed_steps", it.committed_steps),
            ("commits", it.commits),
            ("attempts", it.attempts),
        ]
    });
    let counts = counts.into_iter().chain(commits).map(|(name, count)| (name, count.to_string()));
    let all = texts.into_iter().chain(counts);
    all.map(|(name, value)| (name.to_owned(), value)).collect()
}

fn request(stored: &Stored<'_>, limits: &Limits) -> Result<Request, InputError> {
    let mut request = Request { limits: *limits, ..Request::new("", "") };
    for (name, value) in &stored.settings {
        if settings::named(name).is_none() {
            return Err(format::newer(format!("it has the setting `{}`", excerpt(name))));
        }
        request.set(name, value).map_err(format::newer)?;
    }
    Ok(request)
}

fn contents(stored: &Stored<'_>, limits: &Limits) -> Result<Contents, InputError> {
    limits.check(Limit::Parties, stored.names.len() as u64)?;
    limits.check(Limit::Links, stored.links.len() as u64)?;
    let links = stored.links.iter().map(|&(a, b)| (a as usize, b as usize));
    let (mut circuit, mut noise, mut name, mut revision) = (None, None, None, String::new());
    for &(kind, text) in &stored.files {
        match kind {
            "circuit" => circuit = Some(text.to_owned()),
            "source" => name = Some(text.to_owned()),
            "revision" => text.clone_into(&mut revision),
            _ if TABLES.contains(&kind) => noise = Some(text.to_owned()),
            _ => return Err(format::newer(format!("it has a `{}` file", excerpt(kind)))),
        }
    }
    Ok(Contents {
        network: Network::new(stored.names.len(), links).map_err(format::damaged)?,
        names: stored.names.iter().map(|&name| name.to_owned()).collect(),
        origin: name.map(|name| Origin { name, revision }),
        circuit,
        noise,
        tolerated: None,
        is_recorded: true,
        notes: Vec::new(),
    })
}
