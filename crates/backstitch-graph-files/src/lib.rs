#![doc = include_str!("../README.md")]

mod adjacency_list;
mod attributes;
mod coordinates;
mod detect;
mod dot;
mod doubts;
mod edge_list;
mod entities;
mod foreign;
mod format;
mod gml;
mod graph_file;
mod graphml;
mod json;
mod metis;
mod named_network;
mod options;
mod refusal;
mod roster;

use std::path::Path;

use backstitch_input::Limit;
pub use backstitch_input::{InputError, Limits};
use backstitch_network::{Generator, GeneratorError};

#[doc(hidden)] // For tables of rates.
pub use edge_list::named_ends;
pub use format::Format;
pub use graph_file::GraphFile;
pub use named_network::NamedNetwork;
pub use options::{Columns, ReadOptions};
pub use petgraph;

type Result<T, E = InputError> = std::result::Result<T, E>;

/// Reads a topology file in any of the encodings of [`backstitch_input::decode`], packed by gzip or
/// not.
///
/// The content decides the format. The extension counts only where the content does not tell.
pub fn read(path: impl AsRef<Path>, limits: &Limits) -> Result<GraphFile> {
    read_with(path, &ReadOptions::default(), limits)
}

/// As [`read`], with `options` to settle what the file leaves in doubt.
pub fn read_with(
    path: impl AsRef<Path>,
    options: &ReadOptions,
    limits: &Limits,
) -> Result<GraphFile> {
    let path = path.as_ref();
    let text = backstitch_input::read(path, limits)?;
    let file =
        detect::parse(text.as_str(), path, options, limits).map_err(|error| error.in_file(path))?;
    Ok(file.read_from(path, text.note()))
}

/// Parses the text of a topology file, telling its format from the content.
pub fn parse(text: &str, limits: &Limits) -> Result<GraphFile> {
    parse_with(text, &ReadOptions::default(), limits)
}

/// As [`parse`], with `options` to settle what the text leaves in doubt.
pub fn parse_with(text: &str, options: &ReadOptions, limits: &Limits) -> Result<GraphFile> {
    limits.check(Limit::FileBytes, text.len() as u64)?;
    let text = backstitch_input::decode(text.as_bytes())?;
    detect::parse(text.as_str(), Path::new(""), options, limits)
}

/// The network that `spec` stands for: a [`Generator`]'s name, or a path relative to `base_dir`.
///
/// A generator's size is checked against `limits` before anything is built. For
/// `largest_component`, see [`GraphFile::into_network`].
pub fn load(
    spec: &str,
    base_dir: &Path,
    largest_component: bool,
    limits: &Limits,
) -> Result<NamedNetwork> {
    load_with(spec, base_dir, largest_component, &ReadOptions::default(), limits)
}

/// As [`load`], with `options` to settle what a file leaves in doubt. A generator ignores them.
pub fn load_with(
    spec: &str,
    base_dir: &Path,
    largest_component: bool,
    options: &ReadOptions,
    limits: &Limits,
) -> Result<NamedNetwork> {
    let path = base_dir.join(spec);
    let looks_like_path = spec.contains(['.', '/', '\\']);
    let read = || read_with(&path, options, limits)?.into_network(largest_component);
    match spec.parse::<Generator>() {
        Ok(generator) => generate(generator, limits).map_err(|error| error.in_file(spec)),
        Err(_) if path.exists() && !spec.is_empty() => read(),
        Err(GeneratorError::UnknownFamily(_)) if looks_like_path => read(),
        Err(error @ GeneratorError::UnknownFamily(_)) => {
            Err(InputError::new(format!("{error}, and there is no such file")))
        }
        Err(error) => Err(InputError::new(error)),
    }
}

fn generate(generator: Generator, limits: &Limits) -> Result<NamedNetwork> {
    check_count(limits, Limit::Parties, generator.party_count())?;
    check_count(limits, Limit::Links, generator.link_count())?;
    Ok(generator.build().into())
}

/// Checks a number of parties or links against its limit, and against what a network can number.
fn check_count(limits: &Limits, limit: Limit, count: u64) -> Result<()> {
    limits.check(limit, count)?;
    if count > i32::MAX as u64 {
        return Err(InputError::new(format!("no network can have more than {} {limit}", i32::MAX)));
    }
    Ok(())
}

/// A fault at byte `offset` of `text`.
fn fault(text: &str, offset: usize, cause: impl std::fmt::Display) -> InputError {
    InputError::new(cause).at_line(backstitch_input::line_at(text, offset))
}
