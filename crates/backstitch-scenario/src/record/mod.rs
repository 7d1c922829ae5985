//! A finished run, complete in itself.

mod format;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use backstitch::Network;
use backstitch_input::{InputError, Limit, Limits, excerpt};
use backstitch_sim::Report;
use backstitch_workloads::Output;

use crate::contents::Contents;
use crate::settings::TABLES;
use crate::{Request, Scenario, ScenarioError, settings};
use format::{Stored, Text};

/// All that it takes to make a run again, and what the run came to.
///
/// It holds the network, the circuit, the inputs, the noise, the seed and the parameters as they
/// were chosen, so it needs no other file and no tuner.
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
        let mut request = scenario.resolved_request();
        request.inputs = Some(scenario.inputs_text(seed));
        let contents = Contents { notes: Vec::new(), ..scenario.contents.clone() };
        Self {
            simulator: backstitch_sim::VERSION,
            seed,
            request,
            contents,
            results: results(report),
        }
    }

    /// Reads a record's file. Its run must keep to `limits`, whatever they were when it was made.
    pub fn open(path: impl AsRef<Path>, limits: &Limits) -> Result<Self, InputError> {
        let file = File::open(&path).map_err(format::unreadable);
        file.and_then(|file| Self::read(file, limits)).map_err(|error| error.in_file(path))
    }

    /// Reads what [`to_bytes`](Self::to_bytes) gave, in this release or an earlier one.
    pub fn read(source: impl Read, limits: &Limits) -> Result<Self, InputError> {
        let (version, body) = format::read_body(source, limits)?;
        let stored = format::decode(version, &body)?;
        let results = stored.results.iter().map(|&(name, value)| (name.into(), value.into()));
        Ok(Self {
            simulator: stored.simulator,
            seed: stored.seed,
            request: request(&stored, limits)?,
            contents: contents(&stored, limits)?,
            results: results.collect(),
        })
    }

    /// The content of a record's file.
    pub fn to_bytes(&self) -> Vec<u8> {
        let Self { request, contents, .. } = self;
        let links = contents.network.links().map(|(a, b)| (a.index() as u32, b.index() as u32));
        let settings = request.given().map(|(setting, value)| (setting.name, Text(value.into())));
        let table = request.noise_table().map_or("script", |table| table.kind);
        let files = [("circuit", &contents.circuit), (table, &contents.noise)];
        let files = files.into_iter().filter_map(|(kind, text)| Some((kind, text.as_deref()?)));
        format::encode(&Stored {
            simulator: self.simulator,
            seed: self.seed,
            settings: settings.collect(),
            names: contents.names.iter().map(String::as_str).collect(),
            links: links.collect(),
            files: files.collect(),
            results: self.results.iter().map(|(name, value)| (&**name, &**value)).collect(),
        })
    }

    /// The scenario, whose run with [`seed`](Self::seed) is the recorded one. It reads no file.
    pub fn scenario(&self) -> Result<Scenario, ScenarioError> {
        let mut request = self.request.clone();
        for row in settings::all().filter(|row| row.schemes.include(&self.request.scheme)) {
            if let (Some(released), None) = (row.released, request.get(row.name)) {
                request.set(row.name, released)?;
            }
        }
        Scenario::assemble(&request, self.contents.clone())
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
        let now = results(report);
        let difference = |(name, then): &(String, String)| {
            let (_, now) = now.iter().find(|(other, value)| other == name && value != then)?;
            Some(format!("{name} was {} and is now {}", excerpt(then), excerpt(now)))
        };
        self.results.iter().filter_map(difference).collect()
    }
}

/// Old records are compared by these names and spellings, so add to them but change none.
fn results(report: &Report<Output>) -> Vec<(String, String)> {
    let output = |output: &Option<Output>| output.as_ref().map_or("-".into(), Output::to_string);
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
    let all = texts.into_iter().chain(counts.map(|(name, count)| (name, count.to_string())));
    all.map(|(name, value)| (name.to_owned(), value)).collect()
}

fn request(stored: &Stored<'_>, limits: &Limits) -> Result<Request, InputError> {
    let mut request = Request { limits: *limits, ..Request::new("", "") };
    for (name, Text(value)) in &stored.settings {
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
    let (mut circuit, mut noise) = (None, None);
    for &(kind, text) in &stored.files {
        match kind {
            "circuit" => circuit = Some(text.to_owned()),
            _ if TABLES.contains(&kind) => noise = Some(text.to_owned()),
            _ => return Err(format::newer(format!("it has a `{}` file", excerpt(kind)))),
        }
    }
    Ok(Contents {
        network: Network::new(stored.names.len(), links).map_err(format::damaged)?,
        names: stored.names.iter().map(|&name| name.to_owned()).collect(),
        circuit,
        noise,
        tolerated: None,
        notes: Vec::new(),
    })
}
