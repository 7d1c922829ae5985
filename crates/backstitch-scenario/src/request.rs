//! A run as a user describes it.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use backstitch_graph_files::NamedNetwork;
use backstitch_input::Limits;
use backstitch_sim::Noise;
use backstitch_workloads::{BitOrder, WorkloadSpec};

use crate::ScenarioError;
use crate::memory::Purpose;
use crate::settings::TABLES;

/// The options of `backstitch run`, as text where the command takes text.
///
/// [`set`](Self::set) and [`get`](Self::get) reach every option by name, also those with no field.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Request {
    /// A topology file, or a generator such as `grid:4x4`.
    pub topology: String,
    /// A network to take in the place of a file. `topology` is then only what it is called.
    pub network: Option<Arc<NamedNetwork>>,
    /// Whether to keep only the largest component of a disconnected graph.
    pub largest_component: bool,
    /// `mix:ROUNDS`, `sum:BITS`, `bounce:LAPS`, `bfs`, `leader` or `circuit:FILE`, or what another
    /// [`Source`](crate::Source) takes.
    pub protocol: String,
    /// Hex numbers joined by commas. By default they are drawn from each run's seed.
    pub inputs: Option<String>,
    /// `lean` (the default), `auto`, `swift`, `paper`, `uncoded`, `repeat:R`, `bch:T`, `linear:P:M`
    /// or `by-link`.
    pub scheme: String,
    /// The phases to leave out: `flags`, `rewind`.
    pub without: Vec<String>,
    /// The text of a [`Noise`](backstitch_sim::Noise), `links:FILE`, `trace:FILE` or `script:FILE`.
    /// The default is `none`.
    pub noise: String,
    /// What the scheme is tuned for: a probability per sent bit, or a noise. The default is `noise`, or
    /// `0.001/m` if that is `none` or a script.
    pub tolerate: Option<String>,
    /// Whether to tune for errors that an adversary places. Placed noise and scripts imply it.
    pub adversarial: bool,
    /// Overrides the length of the five hashes.
    pub hash_bits: Option<u32>,
    /// Overrides the length of the probe.
    pub probe_bits: Option<u32>,
    /// Overrides the size of a chunk.
    pub chunk_bits: Option<u64>,
    /// Overrides the number of iterations.
    pub iterations: Option<u64>,
    /// `two-level`, `literal` or `sha256`. The default depends on the adversary.
    pub hash_form: Option<String>,
    /// What expands keys into seeds: `xoshiro` (the default), `chacha` or `small-bias`.
    pub generator: Option<String>,
    /// The folder from which relative paths start. The default is the current one.
    pub base_dir: PathBuf,
    /// The limits on files and sizes.
    pub limits: Limits,
    /// What it is loaded for.
    #[doc(hidden)]
    pub purpose: Purpose,
    /// The texts of tables of noise that are in no file, by the names that stand for files.
    #[doc(hidden)]
    pub tables: BTreeMap<PathBuf, String>,
    /// The settings that have no field, by name.
    pub(crate) newer: BTreeMap<&'static str, String>,
    /// Whether `set` has been given a scheme.
    pub(crate) states_scheme: bool,
}

impl Request {
    /// `protocol` on `topology`, with every other option at its default.
    pub fn new(topology: impl Into<String>, protocol: impl Into<String>) -> Self {
        Self {
            topology: topology.into(),
            network: None,
            largest_component: false,
            protocol: protocol.into(),
            inputs: None,
            scheme: "lean".to_owned(),
            without: Vec::new(),
            noise: "none".to_owned(),
            tolerate: None,
            adversarial: false,
            hash_bits: None,
            probe_bits: None,
            chunk_bits: None,
            iterations: None,
            hash_form: None,
            generator: None,
            base_dir: PathBuf::new(),
            limits: Limits::default(),
            purpose: Purpose::default(),
            tables: BTreeMap::new(),
            newer: BTreeMap::new(),
            states_scheme: false,
        }
    }

    /// Whether it asks for an open-ended run.
    #[doc(hidden)]
    pub fn is_open_ended(&self) -> bool {
        self.newer.contains_key("open-ended")
    }

    /// The paths that loading it may read.
    #[doc(hidden)]
    pub fn files(&self) -> impl Iterator<Item = PathBuf> {
        let tables = [self.noise_table(), self.tolerated_table()].map(|table| Some(table?.path));
        let topology = Some(self.base_dir.join(&self.topology));
        [topology, self.circuit_file()].into_iter().chain(tables).flatten()
    }

    /// The path of its circuit, if its protocol is one.
    #[doc(hidden)]
    pub fn circuit_file(&self) -> Option<PathBuf> {
        let Ok(WorkloadSpec::Circuit(file)) = self.protocol.parse() else { return None };
        Some(self.base_dir.join(file))
    }

    /// The order in which its circuit, if it has one, takes and gives bits.
    #[doc(hidden)]
    pub fn bit_order(&self) -> Result<BitOrder, ScenarioError> {
        Ok(self.parsed("bit-order")?.unwrap_or_default())
    }

    pub(crate) fn noise_table(&self) -> Option<TableName> {
        TableName::of(&self.noise, self)
    }

    pub(crate) fn tolerated_table(&self) -> Option<TableName> {
        TableName::of(self.tolerate.as_ref()?, self)
    }

    /// What it is told to tolerate, if that is a noise and not a bare rate.
    pub(crate) fn tolerated_noise(&self) -> Option<Noise> {
        self.tolerate.as_ref()?.parse().ok()
    }
}

/// A noise of the form `kind:FILE`.
#[derive(Clone, Debug)]
pub(crate) struct TableName {
    pub(crate) kind: &'static str,
    pub(crate) path: PathBuf,
}

impl TableName {
    pub(crate) fn of(noise: &str, request: &Request) -> Option<Self> {
        let (kind, file) = noise.split_once(':')?;
        let kind = TABLES.iter().find(|table| kind.trim().eq_ignore_ascii_case(table))?;
        Some(Self { kind, path: request.base_dir.join(file) })
    }
}
