//! Tables of rates for each link.

use std::collections::HashMap;
use std::path::Path;

use backstitch::{DirectedLink, Network, PartyId};
use backstitch_graph_files::{NamedNetwork, named_ends};
use backstitch_input::{InputError, Limits, Row, Rows, excerpt};
use backstitch_sim::{LinkNoise, Probability, Rates};

use super::{Cells, Form, Table, Text, check_width, has_word, whole_number};
use crate::Request;

/// The rows at the top from which the headings of the ends are told.
const WEIGHED_ROWS: usize = 200;

const FORM: Form = Form {
    expected: "a table of links starts with a header of from, to and any of flip, delete and insert",
    required: &["from", "to"],
    optional: &["flip", "delete", "insert"],
    is_data: |row| row.cells().iter().skip(2).any(|it| probability(it).is_some()),
};

/// Reads the file of a `links:FILE` noise, for the parties of `network`. With it come notes on what
/// was left out or assumed.
pub fn read_link_noise(
    path: impl AsRef<Path>,
    network: &NamedNetwork,
    limits: &Limits,
) -> Result<(LinkNoise, Vec<String>), InputError> {
    let text = backstitch_input::read(path.as_ref(), limits)?;
    let names: Vec<_> = network.network().parties().map(|it| network.name(it).into()).collect();
    let text = Text { content: text.as_str(), is_recorded: false };
    parse_links(text, network.network(), &names, &Request::new("", ""))
        .map_err(|error| error.in_file(path))
}

/// Rows may be about parties that `request` drops with their component.
pub(crate) fn parse_links(
    text: Text<'_>,
    network: &Network,
    names: &[String],
    request: &Request,
) -> Result<(LinkNoise, Vec<String>), InputError> {
    let [from, to] = end_headings(text.content, request.get("columns").as_deref());
    let table = Table::open(text, &FORM, &[(&from, "from"), (&to, "to")])?;
    let mut notes = Vec::from_iter(check_header(&table)?);
    let parties: Parties = names.iter().map(|it| &**it).zip(network.parties()).collect();
    let (header, mut blanks) = (table.header.clone(), 0);
    let mut listed: Vec<Option<(Rates, usize)>> = vec![None; network.directed_link_count()];
    let (is_used, _) = table.parse(|row| {
        if !text.is_recorded {
            check_row(row, &header)?;
        }
        let link = link_of(row, &parties, network, request.largest_component)?;
        let Some(link) = link else { return Ok(false) };
        let rates = rates(row, network)?;
        blanks += row.columns.iter().filter(|(name, _)| row.get(name).is_none()).count();
        match *listed[link.index()].get_or_insert((rates, row.row.line())) {
            (earlier, _) if earlier == rates => Ok(true),
            (_, line) => Err(format!("line {line} gives this link other rates in this direction")),
        }
    })?;
    let rates = |link: DirectedLink| listed[link.index()].or(listed[network.reverse(link).index()]);
    let unlisted = network.directed_links().filter(|&link| rates(link).is_none()).count() / 2;
    let unused = is_used.iter().filter(|&&is_used| !is_used).count();
    if unused > 0 && unused == is_used.len() && !text.is_recorded {
        return Err(InputError::new("no row names a link of the network").at_line(header.line()));
    }
    let counts = [
        (unlisted, "links that are not listed, and have no noise"),
        (unused, "rows that are ignored, as they name a loop or dropped parties"),
        (blanks, "empty cells, which are read as 0"),
    ];
    let counts = counts.into_iter().filter(|&(count, _)| count > 0);
    notes.extend(counts.map(|(count, what)| format!("{what}: {count}")));
    let noise = LinkNoise::new(network, |from, to| {
        network.link(from, to).and_then(rates).map(|(rates, _)| rates).unwrap_or_default()
    });
    Ok((noise.map_err(InputError::new)?, notes))
}

/// The headings of the two ends: the usual ones, those of the topology's `columns`, or any others
/// that would name the ends in a topology.
fn end_headings(text: &str, columns: Option<&str>) -> [String; 2] {
    let top = Vec::from_iter(Rows::new(text).take(WEIGHED_ROWS).flatten());
    let has_rate = |row: &Row<'_>| FORM.optional.iter().any(|kind| has_word(row, kind));
    let headers = || top.iter().enumerate().filter(|(_, row)| has_rate(row));
    let own = columns.and_then(|it| it.split_once(',')).map(|(from, to)| [from.trim(), to.trim()]);
    let is_used = |ends: &[&str; 2]| top.iter().any(|row| ends.iter().all(|it| has_word(row, it)));
    let named = |(at, header): (usize, &Row<'_>)| {
        Some(named_ends(header, &top[at + 1..])?.map(|column| header.cells()[column].to_string()))
    };
    let known = [Some(["from", "to"]), own, Some(["source", "target"])].into_iter().flatten();
    let known = known.filter(is_used).map(|ends| ends.map(str::to_owned));
    known.chain(headers().filter_map(named)).next().unwrap_or(["from".into(), "to".into()])
}

/// Refuses a row whose cells may not stand under their headings, or may be percentages.
fn check_row(cells: &Cells<'_>, header: &Row<'_>) -> Result<(), String> {
    let (row, headings) = (cells.row, header.cells().len());
    let is_bare = |cell: &str| !cell.ends_with('%') && cell.parse() != Ok(0.0);
    // A party may be called `%`.
    let is_end = |at: usize| FORM.required.iter().any(|&end| cells.columns.contains(&(end, at)));
    let has_lone_sign = row.cells().iter().enumerate().any(|(at, cell)| cell == "%" && !is_end(at));
    if rate_before_percent(row, cells.columns).is_some_and(is_bare) || has_lone_sign {
        let advice = "write `0.5%` for a percentage, or start a remark with `#`";
        return Err(format!("a `%` stands apart from its number; {advice}"));
    } else if row.cells().len() > headings {
        return Err(format!("the row has more cells than the header's {headings}"));
    }
    check_width(row, header)
}

/// The last cell, if it is in a column of rates and a remark with `%` follows, which may be its unit.
fn rate_before_percent<'r>(row: &'r Row<'_>, columns: &[(&str, usize)]) -> Option<&'r str> {
    let (last, before) = row.cells().split_last()?;
    let is_rate = FORM.optional.iter().any(|&kind| columns.contains(&(kind, before.len())));
    (is_rate && row.remark().starts_with('%')).then_some(last)
}

/// Refuses a header without rates, or with one that is not quite named. Notes the other columns.
fn check_header(table: &Table<'_>) -> Result<Option<String>, InputError> {
    let fault = |cause: String| Err(InputError::new(cause).at_line(table.header.line()));
    let cells = table.header.cells().iter().enumerate();
    let others = cells.filter(|(at, _)| table.columns.iter().all(|(_, used)| used != at));
    let others: Vec<_> = others.map(|(_, name)| &**name).filter(|name| !name.is_empty()).collect();
    for other in &others {
        let starts_like =
            |kind: &&&str| other.to_lowercase().starts_with(kind.trim_end_matches('e'));
        let is_missing = |kind: &&&str| table.columns.iter().all(|(name, _)| name != *kind);
        if let Some(kind) = FORM.optional.iter().filter(is_missing).find(starts_like) {
            let other = excerpt(other);
            return fault(format!(
                "the heading `{other}` is not just `{kind}`, so its unit is in doubt"
            ));
        }
    }
    // Where spaces separate, `delete (%)` is two headings, and in `delete %` the sign is a comment.
    let is_unit = |word: &&str| word.starts_with(['(', '[', '%']);
    let sign = rate_before_percent(&table.header, &table.columns).map(|_| table.header.remark());
    let unit = others.iter().copied().find(is_unit).or(sign);
    if let Some(unit) = unit.filter(|_| table.rows.separator() == ' ' && !table.is_recorded) {
        let unit = excerpt(unit);
        return fault(format!(
            "spaces separate the cells, but `{unit}` seems to belong to the heading before it"
        ));
    }
    if table.columns.len() == FORM.required.len() {
        return fault(format!("{}, but it has none of these three", FORM.expected));
    }
    Ok((!others.is_empty())
        .then(|| format!("columns that are not used as noise: {}", excerpt(&others.join(", ")))))
}

/// The parties by their names.
type Parties<'a> = HashMap<&'a str, PartyId>;

/// `None` for a row about a link that reading the topology would have dropped.
fn link_of(
    row: &Cells<'_>,
    parties: &Parties<'_>,
    network: &Network,
    is_part: bool,
) -> Result<Option<DirectedLink>, String> {
    let named = |name: &str| {
        parties.get(name).or_else(|| parties.get(&*whole_number(name)?.to_string())).copied()
    };
    let (from, to) = (row.text("from")?, row.text("to")?);
    match (named(from), named(to)) {
        (None, None) if is_part => Ok(None),
        (Some(a), Some(b)) if a == b => Ok(None),
        (Some(a), Some(b)) => network.link(a, b).map(Some).ok_or_else(|| {
            format!("the network has no link from `{}` to `{}`", excerpt(from), excerpt(to))
        }),
        (first, _) => Err(format!(
            "no party is named `{}`; `backstitch topology --json` lists the names",
            excerpt(if first.is_none() { from } else { to })
        )),
    }
}

fn rates(row: &Cells<'_>, network: &Network) -> Result<Rates, String> {
    if FORM.optional.iter().all(|kind| row.get(kind).is_none()) {
        return Err("the row has no rate; write 0 for a link without noise".to_owned());
    }
    let rate = |kind: &str| {
        let Some(cell) = row.get(kind) else { return Ok(0.0) };
        probability(cell).and_then(|rate| rate.on(network).ok()).ok_or_else(|| {
            let cell = excerpt(cell);
            format!("`{kind}` must be a probability from 0 to 1, such as 0.02 or 2%, not `{cell}`")
        })
    };
    Ok(Rates { flip: rate("flip")?, delete: rate("delete")?, insert: rate("insert")? })
}

/// As the command takes it, or as spreadsheets write it: with a decimal comma, or as a percentage.
fn probability(cell: &str) -> Option<Probability> {
    let text = cell.replacen(',', ".", 1);
    match text.strip_suffix('%') {
        // Moving the point in the text gives the very number that `0.0379` would.
        Some(percent) => {
            let percent = format!("{:e}", percent.trim().parse::<f64>().ok()?);
            let (digits, exponent) = percent.split_once('e')?;
            format!("{digits}e{}", exponent.parse::<i32>().ok()? - 2).parse().ok()
        }
        None => text.parse().ok(),
    }
}
