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
use crate::roster::{canonical_number, is_number};
use crate::{InputError, ReadOptions, Result, coordinates, foreign};

impl<'a> Table<'a> {
    pub(super) fn review(self, text: &str, options: &ReadOptions) -> Result<RawGraph> {
        let (layout, body, sample) = (self.layout, self.body, self.sample());
        let has_columns = options.columns.is_some();
        let refuse = |doubt: Option<Doubt>| match doubt {
            Some(Doubt { row, cause }) => Err(InputError::new(cause).at_line(body[row].line())),
            None => Ok(()),
        };
        if options.format.is_none() {
            self.refuse_other_formats(&sample, has_columns)?;
            refuse(self.about_rows(&sample, text, has_columns))?;
        }
        if !self.layout.is_named {
            let is_headed = self.layout.header.get(2).is_some_and(|third| !is_attribute(third));
            refuse(sample.rival_columns(is_headed).or_else(|| self.split_name(&sample)))?;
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
        let is_first_apart = raw_graph.links.as_flattened().iter().skip(2).all(|&end| end > 1);
        if let Some(line) = body.first().map(Row::line)
            && is_first_apart
            && !layout.has_header_row
        {
            let advice = "if it is a title or a header, put `#` before it";
            raw_graph.hint = Some(format!("line {line} was read as a link; {advice}"));
        }
        let is_header =
            |row: &Row| is_plain_header(row) || ends(row, [0, 1]).into_iter().all(is_table_word);
        if !has_columns
            && body.iter().any(|row| is_header(row) && row.cells() != self.layout.header)
        {
            raw_graph.suspicion = Some("the file seems to hold several tables");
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
        let has_dictionary_for_end = |row: &&Row| {
            let [source, target] = ends(row, self.layout.columns);
            !source.starts_with('{') && (target == "{}" || target.starts_with("{'"))
        };
        if let Some(row) =
            self.rows.iter().find(has_dictionary_for_end).filter(|_| self.separator == ' ')
        {
            return Err(foreign::not_read("multiline adjacency list").at_line(row.line()));
        }
        let error = match () {
            () if is_python => foreign::not_read("Python list"),
            () if is_declared => return Ok(()),
            () if is_sif => foreign::not_read("SIF"),
            () if whole.is_matrix() => InputError::new(
                "this looks like an adjacency matrix, which is not read; write one link to a row, or \
                 give `--columns 1,2` if each row is one",
            ),
            () if whole.lists_by_position() => InputError::new(
                "each row seems to list the neighbours of one node; start each with its node and give \
                 `--format adjacency-list`, or give `--format edge-list` if each row is a link",
            ),
            () if whole.has_annotated_lists() || sample.has_annotated_lists() => InputError::new(
                "this looks like an adjacency list with counts, weights or brackets, which is not read; \
                 write one link to a row, or give `--format edge-list` if each row is one",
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
            let cause = "this looks like a row of sources above a row of targets; write one link to \
                a row, or give `--columns 1,2` if each row is one";
            (!has_columns && sample.is_transposed() && sample.rows[0].len() > 3)
                .then(|| Doubt { row: 0, cause: cause.into() })
        };
        let counts = sample.counts(|| coordinates::counted_edge_list(text, self.limits).is_ok());
        let sections = || {
            sample.node_section(|row| self.gap_above(row, text)).or_else(|| sample.tagged_rows())
        };
        counts.or_else(sections).or_else(transposed).or_else(lists)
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
        let cause = format!(
            "cannot tell the two ends: `{}` in the third column seems to belong to a name; put names \
             with spaces in quotes or separate them by tabs or commas, or give `--columns 1,2` or `--format adjacency-list`",
            excerpt(sample.rows[row][2])
        );
        Some(Doubt { row, cause })
    }

    /// What was skipped as a title may count or list nodes. That is harmless if all are linked.
    fn refuse_lost_nodes(&self) -> Result<()> {
        let titles = &self.rows[..self.layout.skipped - usize::from(self.layout.has_header_row)];
        let is_node = |name: &str| self.roster.contains(name);
        let refuse = |row: &Row, cause: &str| {
            Err(InputError::new(format!("{cause}, or give `--format edge-list` to skip this row"))
                .at_line(row.line()))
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
            return refuse(row, &format!("{cause}; give `--format counted-edge-list`"));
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
                let cause = "this row seems to list a node that has no links";
                return refuse(row, &format!("{cause}; delete the section of nodes"));
            }
        }
        let lists_neighbours = |row: &&Row| {
            row.cells().len() > 2 && row.cells()[2..].iter().all(|it| is_node(it) && !is_number(it))
        };
        let cause =
            "this row may be a title or a node with its neighbours; give `--format adjacency-list`";
        titles.iter().find(lists_neighbours).map_or(Ok(()), |row| refuse(row, cause))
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
