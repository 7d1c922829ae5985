//! Plans: experiments on the options of `backstitch run`, written in TOML.

mod keys;
mod prepare;
mod presets;
mod sweep;
mod table;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use backstitch_graph_files::NamedNetwork;
use backstitch_input::{InputError, Limits, excerpt};
use serde::de::DeserializeOwned;

pub use self::prepare::Loaded;
use self::sweep::Planned;
use self::table::Item;
use crate::manifest::{MAX_TRIALS, Manifest};
use crate::report::file_name;
use crate::wording::listed;
use crate::{Axis, Measure, Plot};

const KEYS: [&str; 8] =
    ["name", "description", "trials", "max_failures", "seed", "skip_refused", "sweep", "plot"];

/// The newest format. A plan that states none has format 1.
const FORMAT: u64 = 2;

/// An experiment as its TOML file describes it, before any other file is read.
#[derive(Clone, Debug)]
pub struct Plan {
    path: PathBuf,
    notes: Vec<String>,
    /// It lacks the combinations, which get their revisions when their files are read.
    manifest: Manifest,
    combinations: Vec<Planned>,
    skips_refused: bool,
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
        let document = Item::document(&document, text);
        // A newer format is named before any of its keys is called unknown.
        let version = document.peek(keys::VERSION_KEY);
        let format = version.filter(|item| item.is_number()).map_or(Ok(1), format)?;
        let keys: Vec<_> = KEYS.into_iter().chain(keys::spellings()).collect();
        let top = document.table(&keys)?;
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let (combinations, note) = sweep::combinations(&top, format)?;
        let plots = top.read("plot", Item::list)?.unwrap_or_default();
        let name = top.read("name", Item::text)?.unwrap_or(&stem);
        let description = top.read("description", Item::text)?.unwrap_or_default().to_owned();
        let trials = top.read("trials", |item| item.count(1..=MAX_TRIALS))?;
        let trials = trials.ok_or_else(|| InputError::new("`trials` is missing"))?;
        let manifest = Manifest {
            description,
            max_failures: top.read("max_failures", |item| item.count(1..=MAX_TRIALS))?,
            seed: top.read("seed", |item| item.count(0..=u64::MAX))?.unwrap_or(0),
            plots: plots.iter().map(|&it| plot(it, &combinations)).collect::<Result<_, _>>()?,
            plan: Some(text.to_owned()),
            ..Manifest::new(name, trials)
        };
        let notes = Vec::from_iter(note.map(str::to_owned));
        let skips_refused = top.read("skip_refused", Item::boolean)?.unwrap_or(false);
        Ok(Self { path: path.to_owned(), notes, manifest, combinations, skips_refused })
    }

    /// Takes `network` wherever the plan's `topologies` has `name`, in the place of a file.
    #[must_use]
    pub fn with_network(mut self, name: &str, network: NamedNetwork) -> Self {
        let (name, network) = (keys::topology(name), Arc::new(network));
        for planned in self.combinations.iter_mut().filter(|it| it.request.topology == name) {
            planned.request.network = Some(network.clone());
        }
        self
    }

    /// The `name`, or else the file's.
    pub fn name(&self) -> &str {
        &self.manifest.name
    }

    /// The `description`, or nothing.
    pub fn description(&self) -> &str {
        &self.manifest.description
    }

    /// The TOML itself.
    pub fn text(&self) -> &str {
        self.manifest.plan.as_deref().unwrap_or_default()
    }

    /// `experiments/NAME`, with the name reduced to what is safe in one file name.
    pub fn default_folder(&self) -> PathBuf {
        Path::new("experiments").join(file_name(self.name()))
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
    let mut axes = vec!["noise", "links", "nodes", "length", "chunks", "scheme", "slowdown"];
    axes.extend(keys::KEYS.iter().filter(|key| key.is_axis()).map(keys::Key::name));
    let table = item.table(&["x", "y", "title", "only"])?;
    let required =
        |key| table.get(key).ok_or_else(|| item.fault(format!("the plot lacks `{key}`")));
    let measures = ["failure", "rate", "own_rate", "slowdown", "threshold", "threshold_share"];
    let y: Measure = variant(required("y")?.word(&measures)?).expect("each word is a measure");
    let across = required("x")?;
    let key = across.word(&axes)?;
    let x = variant(key).unwrap_or_else(|| Axis::Setting(key.replace('_', "-")));
    if x == Axis::Noise && y.is_threshold() {
        let cause = "a threshold is itself a noise level; plot it against another `x`";
        return Err(across.fault(cause));
    }
    if (y, &x) == (Measure::Slowdown, &Axis::Slowdown) {
        return Err(across.fault("`x` and `y` are both the slowdown"));
    }
    if let Axis::Setting(option) = &x
        && combinations.iter().all(|planned| planned.labels.option(option).is_none())
    {
        return Err(across.fault(format!("the plan does not set `{key}`")));
    }
    let mut plot = Plot::new(y, x);
    plot.title = table.read("title", Item::text)?.map(str::to_owned);
    for name in table.read("only", Item::list)?.unwrap_or_default() {
        plot.only.push(name.text()?.to_owned());
        if !combinations.iter().any(|planned| plot.is_about(&planned.labels)) {
            let names: Vec<_> = plot.only.iter().map(|it| format!("`{}`", excerpt(it))).collect();
            return Err(name.fault(format!("no combination has {}", listed(&names))));
        }
    }
    Ok(plot)
}

/// The measure or axis of this name. Plans spell them as manifests do.
fn variant<T: DeserializeOwned>(name: &str) -> Option<T> {
    serde_json::from_value(name.into()).ok()
}
