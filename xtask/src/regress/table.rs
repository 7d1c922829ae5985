//! Tab-separated tables with a header.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use anyhow::{Context, ensure};

/// Cells by the name of their column.
pub(super) type Row = HashMap<String, String>;

/// Reads a table that has rows, and in each of them all of `columns`.
pub(super) fn read(path: &Path, columns: &[&str]) -> anyhow::Result<Vec<Row>> {
    let text =
        fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))?;
    let mut lines = text.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty());
    let header = lines.next().map_or("", |(line, _)| line);
    let mut rows = Vec::new();
    for (line, number) in lines {
        let cells = header.split('\t').zip(line.split('\t'));
        let row: Row = cells.map(|(name, cell)| (name.to_owned(), cell.to_owned())).collect();
        for &column in columns {
            ensure!(row.contains_key(column), "{}:{number}: no `{column}`", path.display());
        }
        rows.push(row);
    }
    ensure!(!rows.is_empty(), "{} has no rows", path.display());
    Ok(rows)
}
