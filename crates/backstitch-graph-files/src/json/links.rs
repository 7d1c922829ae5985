//! The ends and the attributes of a link, and signs that rows are no links.

use std::borrow::Cow;

use backstitch_input::excerpt;

use super::document::{Key, Value};
use crate::doubts::{SAMPLED_CELLS, SAMPLED_ROWS, Sample, are_end_headings};
use crate::refusal::Refusal;
use crate::{Columns, InputError, Result};

pub(super) fn ends<'a>(link: Value<'a>, columns: Option<&Columns>) -> Result<[Key<'a>; 2]> {
    let ends = match (link.members(["source", "target", "from", "to", "data"]), columns) {
        _ if link.is_array() => positions(columns).map(|position| link.nth(position?)),
        ([.., data], Some(columns)) => match link.members(columns.names()) {
            [None, None] => data.unwrap_or(link).members(columns.names()),
            found => found,
        },
        ([None, None, None, None, Some(data)], _) => data.members(["source", "target"]),
        ([None, None, from, to, _], _) => [from, to],
        ([source, target, ..], _) => [source, target],
    };
    let [Some(source), Some(target)] = ends else {
        return Err(InputError::new(match columns {
            Some(columns) => format!("a link needs both of `{columns}`"),
            None => {
                format!("a link needs a `source` and a `target`, but is `{}`", excerpt(link.text()))
            }
        }));
    };
    // Once D3 has laid a graph out, its links hold the nodes themselves.
    Ok([source, target].map(|end| {
        let node = end.members(["id", "key", "index", "name"]);
        Key::of(node.into_iter().flatten().next().unwrap_or(end))
    }))
}

/// A link's plain members, also those one level down, as in `data` or `attributes`. In a list, items
/// go by their numbers, as columns do.
pub(super) fn attributes<'a>(
    link: Value<'a>,
    columns: Option<&Columns>,
) -> Vec<(Cow<'a, str>, Cow<'a, str>)> {
    let (ends, mut values, mut inner) = (positions(columns), Vec::new(), Vec::new());
    let mut add = |name: Cow<'a, str>, value: Value<'a>, inner: &mut Vec<_>| match &*name {
        "source" | "target" | "from" | "to" => {}
        _ if value.is_object() => inner.push(value),
        _ => values.extend(value.as_plain().map(|value| (name, value))),
    };
    for (index, (key, value)) in link.entries().enumerate().take(SAMPLED_CELLS) {
        match key.and_then(Value::as_string) {
            None if ends.contains(&Some(index)) => {}
            name => add(name.unwrap_or_else(|| (index + 1).to_string().into()), value, &mut inner),
        }
    }
    for (key, value) in inner.into_iter().flat_map(Value::entries) {
        add(key.and_then(Value::as_string).unwrap_or_default(), value, &mut Vec::new());
    }
    values
}

/// Where the ends are in a link that is a list.
fn positions(columns: Option<&Columns>) -> [Option<usize>; 2] {
    columns.map_or([Some(0), Some(1)], Columns::positions)
}

/// Refuses rows that are arrays, and seem to be something else than links. `is_named` says that
/// they stand under a key such as `edges`.
pub(super) fn refuse_other_rows(links: Value<'_>, is_named: bool) -> Result<(), Refusal> {
    let (mut rows, mut keys, mut total, mut cells) = (Vec::new(), Vec::new(), 0, 0);
    for (key, link) in links.entries() {
        total += 1;
        if !link.is_array() {
            break;
        } else if total > SAMPLED_ROWS || cells >= SAMPLED_CELLS {
            continue;
        }
        let mut row = Vec::new();
        for (_, item) in link.entries() {
            cells += 1;
            if row.len() < 2 || item.as_plain().is_some() {
                row.push(Key::of(item).text);
            }
            if row.len() == SAMPLED_CELLS / 2 {
                break;
            }
        }
        rows.push(row);
        keys.push(key.and_then(Value::as_string).unwrap_or_else(|| (total - 1).to_string().into()));
    }
    let sample = |rows| Sample { rows, total, indent: 0 };
    let rows = rows.iter().map(|row| row.iter().map(|cell| &**cell));
    let keyed = keys.iter().zip(rows.clone()).map(|(key, row)| [&**key].into_iter().chain(row));
    let keyed = sample(keyed.map(Vec::from_iter).collect());
    let plain = sample(rows.map(Vec::from_iter).filter(|row| !row.is_empty()).collect());
    let Some(first) = plain.rows.first() else { return Ok(()) };
    let is_ragged = plain.is_ragged();
    let is_wide = plain.rows.iter().any(|row| row.len() > 3);
    let is_key = |cell: &&str| keys.iter().take(100).any(|key| key == cell);
    let has_end_keys = matches!(&keys[..], [a, b] if are_end_headings(a, b));
    let what = match () {
        () if plain.is_matrix() => "an adjacency matrix",
        () if first.windows(2).any(|pair| are_end_headings(pair[0], pair[1])) => {
            "a table with a header"
        }
        () if plain.is_transposed() || total == 2 && (is_wide || has_end_keys) => {
            "a row of sources and a row of targets"
        }
        // The neighbours in a triangle are also its links.
        () if keyed.lists_back(1) && (total > 3 || is_ragged)
            || links.is_object()
                && plain.rows.iter().take(100).flatten().take(1000).any(is_key)
                && keys.iter().any(|key| key.parse::<u64>().is_err())
            || plain.rows.iter().any(|row| row.len() > 2) && plain.lists_back(1)
            || !is_named && (is_wide || is_ragged)
            || plain.neighbour_lists(true, |_| false).is_some() && is_wide =>
        {
            "lists of neighbours"
        }
        () => return plain.rival_columns(false).map_or(Ok(()), |doubt| Err(doubt.refusal)),
    };
    Err(Refusal::new(format!("these rows look like {what}, which is not read")))
}
