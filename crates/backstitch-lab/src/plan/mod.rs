//! Plans: experiments on the options of `backstitch run`, written in TOML.

mod keys;
mod prepare;
mod presets;
mod sweep;
mod table;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use backstitch_graph_files::NamedNetwork;
use backstitch_input::{InputError, Limits};

use self::sweep::Planned;
use self::table::{Item, Table};
use crate::manifest::MAX_TRIALS;
use crate::report::file_name;
use crate::{Axis, Measure, Plot};

const KEYS: [&str; 7] = ["name", "description", "trials", "max_failures", "seed", "sweep", "plot"];

/// The newest format. A plan that states none has format 1.
const FORMAT: u64 = 2;

/// An experiment as its TOML file describes it, before any other file is read.
#[derive(Clone, Debug)]
pub struct Plan {
    path: PathBuf,
    text: String,
    notes: Vec<String>,
    name: String,
    description: String,
    trials: u64,
    max_failures: Option<u64>,
    seed: u64,
    combinations: Vec<Planned>,
    plots: Vec<Plot>,
}

impl Plan {
    /// Reads a plan's file, in any common encoding.
    pub fn read(path: impl AsRef<Path>, limits: &Limits) -> Result<Self, InputError> {
        let text = backstitch_input::read(path.as_ref(), limits)?;
        let mut plan = Self::parse(text.as_str(), path)?;
        plan.notes.extend(text.note().map(str::to_owned));
        Ok(plan)
    }

    /// Reads a plan's text. `path` names it in messages, and other paths are relative to its folder.
    pub fn parse(text: &str, path: impl AsRef<Path>) -> Result<Self, InputError> {
        Self::from_text(text, path.as_ref()).map_err(|error| error.in_file(path))
    }

    fn from_text(text: &str, path: &Path) -> Result<Self, InputError> {
        let document = table::parse(text)?;
        // A newer format is named before any of its keys is called unknown.
        let version = Table::peek(document.get_ref(), text, keys::VERSION_KEY);
        let format = version.filter(|item| item.is_number()).map_or(Ok(1), format)?;
        let keys: Vec<_> = KEYS.into_iter().chain(keys::spellings()).collect();
        let top = Table::new(document.get_ref(), text, &keys)?;
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let (combinations, note) = sweep::combinations(&top, format)?;
        let plots = top.read("plot", Item::list)?.unwrap_or_default();
        Ok(Self {
            path: path.to_owned(),
            text: text.to_owned(),
            notes: Vec::from_iter(note.map(str::to_owned)),
            name: top.read("name", Item::text)?.unwrap_or(&stem).to_owned(),
            description: top.read("description", Item::text)?.unwrap_or_default().to_owned(),
            trials: (top.read("trials", |item| item.count(1..=MAX_TRIALS))?)
                .ok_or_else(|| InputError::new("`trials` is missing"))?,
            max_failures: top.read("max_failures", |item| item.count(1..=MAX_TRIALS))?,
            seed: top.read("seed", |item| item.count(0..=u64::MAX))?.unwrap_or(0),
            plots: plots
                .into_iter()
                .map(|item| plot(item, &combinations))
                .collect::<Result<_, _>>()?,
            combinations,
        })
    }

    /// Takes `network` wherever the plan's `topologies` has `name`, in the place of a file.
    #[must_use]
    pub fn with_network(mut self, name: &str, network: NamedNetwork) -> Self {
        let network = Arc::new(network);
        for planned in
            self.combinations.iter_mut().filter(|planned| planned.request.topology == name)
        {
            planned.request.network = Some(network.clone());
        }
        self
    }

    /// The `name`, or else the file's.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The `description`, or nothing.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// The TOML itself.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// `experiments/NAME`, with the name reduced to what is safe in one file name.
    pub fn default_folder(&self) -> PathBuf {
        Path::new("experiments").join(file_name(&self.name))
    }
}

fn format(item: Item) -> Result<u64, InputError> {
    match item.count(1..=u64::MAX)? {
        format @ ..=FORMAT => Ok(format),
        newer => Err(item.fault(format!(
            "the plan has format {newer}, and this release reads up to format {FORMAT}"
        ))),
    }
}

fn plot(item: Item, combinations: &[Planned]) -> Result<Plot, InputError> {
    let mut axes = vec!["noise", "links", "nodes", "length", "chunks", "scheme"];
    axes.extend(keys::KEYS.iter().filter(|key| key.is_axis()).map(keys::Key::name));
    let table = item.table(&["x", "y", "title"])?;
    let required =
        |key| table.get(key).ok_or_else(|| item.fault(format!("the plot lacks `{key}`")));
    let y = match required("y")?.word(&[
        "failure",
        "rate",
        "slowdown",
        "threshold",
        "threshold_share",
    ])? {
        "failure" => Measure::Failure,
        "rate" => Measure::Rate,
        "slowdown" => Measure::Slowdown,
        "threshold" => Measure::Threshold,
        _ => Measure::ThresholdShare,
    };
    let across = required("x")?;
    let x = match across.word(&axes)? {
        "noise" if y.is_threshold() => {
            return Err(
                across.fault("a threshold is itself a noise level; plot it against another `x`")
            );
        }
        "noise" => Axis::Noise,
        "links" => Axis::Links,
        "nodes" => Axis::Nodes,
        "length" => Axis::Length,
        "chunks" => Axis::Chunks,
        "scheme" => Axis::Scheme,
        key => {
            let option = key.replace('_', "-");
            if combinations.iter().all(|planned| planned.labels.option(&option).is_none()) {
                return Err(across.fault(format!("the plan does not set `{key}`")));
            }
            Axis::Setting(option)
        }
    };
    let plot = Plot::new(y, x);
    Ok(match table.read("title", Item::text)? {
        Some(title) => plot.title(title),
        None => plot,
    })
}
