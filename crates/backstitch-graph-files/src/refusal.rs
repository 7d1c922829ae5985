//! Refusals, and the one place where they get advice on `--format` and `--columns`.

use crate::graph_file::counted;
use crate::{Columns, Format, GraphFile, InputError, ReadOptions, Result};

/// What a reader saw, and the other readings that this suggests.
///
/// An option that only overrules a doubt is never among them: almost any file can be read under
/// `--format edge-list`, so trying that would show nothing.
pub(crate) struct Refusal {
    error: InputError,
    readings: Vec<Reading>,
}

#[derive(Clone, Copy)]
pub(crate) enum Reading {
    Format(Format),
    /// The columns of the ends, counted from 0.
    Columns([usize; 2]),
}

impl From<InputError> for Refusal {
    fn from(error: InputError) -> Self {
        Self { error, readings: Vec::new() }
    }
}

impl Refusal {
    pub(crate) fn new(seen: impl std::fmt::Display) -> Self {
        InputError::new(seen).into()
    }

    pub(crate) fn at_line(self, line: usize) -> Self {
        Self { error: self.error.at_line(line), ..self }
    }

    pub(crate) fn suggesting(mut self, readings: impl IntoIterator<Item = Reading>) -> Self {
        self.readings.extend(readings);
        self
    }

    /// Advises each suggested reading under which `read` gives a graph that is mostly connected.
    pub(crate) fn advise(
        self,
        given: &ReadOptions,
        read: impl Fn(&ReadOptions) -> Result<GraphFile, Self>,
    ) -> InputError {
        let advice = self.readings.iter().filter_map(|&reading| {
            let mut options = given.clone();
            let option = match reading {
                Reading::Format(format) => {
                    format!("--format {}", options.format.insert(format).name())
                }
                Reading::Columns(ends) => {
                    format!("--columns {}", options.columns.insert(Columns::at(ends)))
                }
            };
            let file = read(&options).ok()?;
            let nodes = file.names().len();
            let named = file.into_network(true).ok()?;
            let (kept, links) = (named.network().party_count(), named.network().link_count());
            let cut = if kept < nodes { " with `--largest-component`" } else { "" };
            (links > 0 && 2 * kept > nodes).then(|| {
                format!("`{option}`{cut} gives {kept} nodes and {}", counted(links, "link"))
            })
        });
        let advice = Vec::from_iter(advice).join(", and ");
        if advice.is_empty() {
            return self.error;
        }
        let advised = InputError::new(format!("{}; if so, {advice}", self.error.cause()));
        self.error.line().into_iter().fold(advised, InputError::at_line)
    }
}
