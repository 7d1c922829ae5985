//! Judges whether a table means what it was read as, and notes what was guessed.

use std::collections::HashMap;

use backstitch_input::{Row, excerpt};
use unicode_normalization::UnicodeNormalization;

use super::cells::{ends, first_filled};
use super::headings::is_attribute;
use super::layout::{is_plain_header, is_table_word};
use super::table::{ARROWS, Table};
use crate::doubts::{Doubt, Gap, Sample};
use crate::graph_file::RawGraph;
use crate::refusal::{Reading, Refusal};
use crate::roster::{canonical_number, is_number};
use crate::{Format, InputError, ReadOptions, Result, foreign};

impl<'a> Table<'a> {
    pub(super) fn review(self, text: &str, options: &ReadOptions) -> Result<RawGraph, Refusal> {
        let (layout, body, sample) = (self.layout, self.body, self.sample());
        let has_columns = options.columns.is_some();
        let placed = |doubt: Doubt| doubt.refusal.at_line(body[doubt.row].line());
        let refuse = |refusal: Option<Refusal>| refusal.map_or(Ok(()), Err);
        if options.format.is_none() {
            self.refuse_other_formats(&sample, has_columns)?;
            refuse(self.several_kinds())?;
            refuse(self.about_rows(&sample, text, has_columns).map(placed))?;
            refuse(self.several_numbers().filter(|_| !has_columns))?;
        }
        if !self.layout.is_named {
            let is_headed = self.layout.header.get(2).is_some_and(|third| !is_attribute(third));
            let doubt = sample.rival_columns(is_headed).or_else(|| self.split_name(&sample));
            refuse(doubt.map(|doubt| self.several_kinds().unwrap_or_else(|| placed(doubt))))?;
        }
        self.outcome.clone()?;
        if options.format.is_none() {
            self.refuse_lost_nodes()?;
        }
        let mut raw_graph = self.roster.finish(self.raw_graph, text)?;
        let [source, target] = layout.columns.map(|column| column + 1);
        for (index, line) in self.rows[..layout.skipped].iter().map(Row::line).enumerate() {
            raw_graph.notes.push(match layout.has_header_row && index + 1 == layout.skipped {
                true => format!("line {line} was read as a header; the ends are in columns {source} and {target}"),
                false => format!("line {line} was skipped as a title"),
            });
        }
        let is_header =
            |row: &Row| is_plain_header(row) || ends(row, [0, 1]).into_iter().all(is_table_word);
        if !has_columns
            && body.iter().any(|row| is_header(row) && row.cells() != self.layout.header)
        {
            raw_graph.suspicion = Some("one of its links reads like a header");
        } else if !self.layout.is_named {
            raw_graph.suspicion = sample.suspicion(self.separator == ' ');
        }
        note_similar_names(&mut raw_graph);
        Ok(raw_graph)
    }

    /// The rows of links, without indents, arrows and dictionaries.
    fn sample(&self) -> Sample<'a> {
        let indent = if self.layout.is_named { 0 } else { self.layout.columns[0] };
        let cells = |row: &'a Row| {
            let cells = row.cells().iter().skip(indent).map(|cell| &**cell);
            let mut cells: Vec<&str> =
                cells.filter(|cell| !cell.is_empty() || self.separator != '\t').collect();
            if cells.len() > 2 && ARROWS.contains(&cells[1]) {
                cells.remove(1);
            }
            if let Some(dictionary) = (2..cells.len()).find(|&at| cells[at].starts_with('{')) {
                cells.truncate(dictionary);
            }
            cells.resize(cells.len().max(1), "");
            cells
        };
        let rows: Vec<_> = self.body.iter().map(cells).collect();
        Sample { total: rows.len().max(self.raw_graph.links.len()), rows, indent }
    }

    fn refuse_other_formats(&self, sample: &Sample, has_columns: bool) -> Result<()> {
        // The last row that was skipped may belong to a matrix or a list.
        let top = self.layout.skipped.saturating_sub(1);
        let rows =
            self.rows[top..].iter().map(|row| row.cells().iter().map(|cell| &**cell).collect());
        let total = sample.total + self.layout.skipped - top;
        let whole = Sample { rows: rows.collect(), total, indent: 0 };
        let Some(first) = whole.rows.first() else { return Ok(()) };
        let is_declared = has_columns || is_plain_header(&self.rows[top]);
        let is_python = first[0].starts_with(['[', '('])
            && !first[0].contains([']', ')'])
            && self.layout.skipped == 0
            || sample.total == 1
                && first.len() > 2
                && first.iter().all(|cell| cell.starts_with('('));
        let has_interaction =
            |row: &Vec<&str>| row.len() == 1 || row.len() > 2 && ["pp", "pd"].contains(&row[1]);
        let is_sif = whole.rows.iter().all(has_interaction)
            && whole.rows.iter().any(|row| row.len() > 3 && self.roster.contains(row[3]));
        let has_dictionary_for_end = |row: &Row| {
            let [source, target] = ends(row, self.layout.columns);
            !source.starts_with('{') && (target == "{}" || target.starts_with("{'"))
        };
        let is_multiline = self.separator == ' ' && self.rows.iter().any(has_dictionary_for_end);
        let error = match () {
            () if is_multiline => foreign::not_read("multiline adjacency list"),
            () if is_python => foreign::not_read("Python list"),
            () if is_sif => foreign::not_read("SIF"),
            () if is_declared => return Ok(()),
            () if whole.is_matrix() => foreign::not_read("adjacency matrix"),
            () if whole.lists_by_position() => InputError::new(
                "each row seems to list the neighbours of one node, without naming that node",
            ),
            () if whole.has_annotated_lists() || sample.has_annotated_lists() => InputError::new(
                "this looks like an adjacency list with counts, weights or brackets, which is not read",
            ),
            () => return Ok(()),
        };
        Err(error.at_line(self.rows[top].line()))
    }

    fn about_rows(&self, sample: &Sample, text: &str, has_columns: bool) -> Option<Doubt> {
        let layout = self.layout;
        let lists = || sample.neighbour_lists(layout.is_named, |name| self.roster.contains(name));
        if layout.is_named && !layout.header.is_empty() {
            return (layout.header.len() == 2).then(lists).flatten();
        }
        let transposed = || {
            let refusal = Refusal::new("this looks like a row of sources above a row of targets");
            (!has_columns && sample.is_transposed() && sample.rows[0].len() > 3)
                .then_some(Doubt { row: 0, refusal })
        };
        let sections = || sample.node_section(|row| self.gap_above(row, text));
        sample.counts().or_else(sections).or_else(transposed).or_else(lists)
    }

    /// The first column may tell kinds of rows, unless it is known to hold an end.
    fn several_kinds(&self) -> Option<Refusal> {
        let layout = self.layout;
        let is_plain = layout.has_header_row && is_plain_header(&self.rows[layout.skipped - 1]);
        self.kinds.doubt().filter(|_| !layout.is_named || layout.columns == [1, 2] && !is_plain)
    }

    /// In `1 2<tab>5`, the space separates too.
    fn several_numbers(&self) -> Option<Refusal> {
        let is_list = |end: &str| end.contains(' ') && end.split_whitespace().all(is_number);
        self.body.iter().find_map(|row| {
            let [a, b] = ends(row, self.layout.columns);
            let (list, _) =
                [(a, b), (b, a)].into_iter().find(|it| is_list(it.0) && is_number(it.1))?;
            let seen = format!(
                "cannot tell the two ends: `{}` is one cell, but several numbers",
                excerpt(list)
            );
            Some(Refusal::new(seen).at_line(row.line()))
        })
    }

    /// `row` counts from the first link, and is not that one.
    fn gap_above(&self, row: usize, text: &str) -> Gap {
        let above = text.lines().nth(self.body[row].line() - 2).unwrap_or_default().trim();
        let comment = above.strip_prefix(['#', '%']).map(|word| word.trim_matches([' ', ':']));
        let is_double_spaced = self.body.windows(2).all(|pair| pair[1].line() > pair[0].line() + 1);
        match comment.map(str::to_lowercase).as_deref() {
            Some("" | "edges" | "links" | "arcs") => Gap::Heading,
            None if above.is_empty() && !is_double_spaced => Gap::Blank,
            _ => Gap::None,
        }
    }

    /// Where spaces separate, a third word that is a node shows that names hold spaces too.
    fn split_name(&self, sample: &Sample) -> Option<Doubt> {
        if self.separator != ' ' || self.layout.header.len() > 2 {
            return None;
        }
        let row = sample.rows.iter().zip(self.body).position(|(cells, row)| {
            // NetworkX puts the dictionary right behind the two names.
            let has_dictionary = row.cells().last().is_some_and(|cell| cell.starts_with('{'));
            let is_name = |word: &str| {
                has_dictionary || self.roster.contains(word) || ARROWS[1..3].contains(&word)
            };
            cells.get(2).is_some_and(|word| !is_number(word) && is_name(word))
        })?;
        let word = excerpt(sample.rows[row][2]);
        let seen = format!(
            "cannot tell the two ends: `{word}` in the third column seems to belong to a name"
        );
        Some(Doubt { row, refusal: Refusal::new(seen) })
    }

    /// What was skipped as a title may count or list nodes. That is harmless if all are linked.
    fn refuse_lost_nodes(&self) -> Result<(), Refusal> {
        let titles = &self.rows[..self.layout.skipped - usize::from(self.layout.has_header_row)];
        let is_node = |name: &str| self.roster.contains(name);
        let refuse = |row: &Row, seen: &str, format: Option<Format>| {
            Err(Refusal::new(seen).at_line(row.line()).suggesting(format.map(Reading::Format)))
        };
        let count = |row: &Row| match row.cells() {
            [count] => count.parse::<usize>().ok(),
            [p, _, count, _] if p == "p" => count.parse().ok(),
            _ => None,
        };
        let (nodes, links) = (self.roster.len(), self.raw_graph.links.len());
        let counts: Vec<_> = titles.iter().filter_map(|row| Some((row, count(row)?))).collect();
        if let [(row, first), ref others @ ..] = counts[..]
            && others.len() < 2
            && first > nodes
            && !(first == links && others.iter().all(|&(_, count)| count == nodes))
            && self.body.iter().all(|row| is_number(ends(row, self.layout.columns)[0]))
        {
            let cause =
                format!("this row seems to count {first} nodes, but only {nodes} have links");
            return refuse(row, &cause, Some(Format::CountedEdgeList));
        }
        let first_cell = |row: &'a Row| ends(row, first_filled(row))[0];
        let may_be_name = |row: &Row| counts.len() > 2 || count(row).is_none();
        let mut listed = titles.iter().filter(|row| is_node(first_cell(row)) && may_be_name(row));
        if let (Some(first), Some(_)) = (listed.next(), listed.next()) {
            let is_lost = |row: &&'a Row| {
                row.cells().len() == first.cells().len()
                    && !is_node(first_cell(row))
                    && !is_table_word(first_cell(row).trim_matches(|c: char| !c.is_alphanumeric()))
                    && count(row) != Some(nodes)
            };
            if let Some(row) = titles.iter().find(is_lost) {
                return refuse(row, "this row seems to list a node that has no links", None);
            }
        }
        let lists_neighbours = |row: &&Row| {
            row.cells().len() > 2 && row.cells()[2..].iter().all(|it| is_node(it) && !is_number(it))
        };
        let seen = "this row seems to be a node with its neighbours";
        let row = titles.iter().find(lists_neighbours);
        row.map_or(Ok(()), |row| refuse(row, seen, Some(Format::AdjacencyList)))
    }
}

/// Nothing declares an edge list's nodes, so a slip in typing one silently makes another.
fn note_similar_names(raw_graph: &mut RawGraph) {
    let mut seen = HashMap::with_capacity(raw_graph.names.len());
    let twins = raw_graph.names.iter().find_map(|name| {
        let letters = || {
            let plain = name.trim_end_matches('.').nfkd().filter(|c| !c.is_whitespace());
            plain.collect::<String>().to_lowercase()
        };
        Some([seen.insert(canonical_number(name).unwrap_or_else(letters), name.as_str())?, name])
    });
    if let Some([a, b]) = twins.map(|twins| twins.map(excerpt)) {
        raw_graph.note(&format!("`{a}` and `{b}` look alike, but were read as different nodes"));
    }
}
