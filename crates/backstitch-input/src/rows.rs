//! Rows of delimited cells.

use std::borrow::Cow;

use crate::InputError;

/// Four times what a spreadsheet can hold. It keeps a row's memory small.
const MOST_CELLS: usize = 65_536;

/// What a spreadsheet writes for a formula that failed. Such a row must not vanish as a comment.
const FAILED_CELLS: [&str; 7] =
    ["#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!"];

/// A row with at least one cell that is not empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row<'a> {
    line: usize,
    cells: Vec<Cow<'a, str>>,
    width: usize,
    remark: &'a str,
}

impl<'a> Row<'a> {
    /// The line on which the row starts, counted from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The cells, trimmed and unquoted, without the empty ones at the row's end.
    pub fn cells(&self) -> &[Cow<'a, str>] {
        &self.cells
    }

    /// The number of cells, with the empty ones at the row's end.
    #[doc(hidden)] // For the readers in other crates.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The comment behind the cells, with its `#` or `%`.
    #[doc(hidden)] // For the readers in other crates.
    pub fn remark(&self) -> &str {
        self.remark
    }
}

/// The rows of a [decoded](crate::decode) table, as people and spreadsheets write them.
///
/// - Cells are separated by commas, semicolons, tabs, `|` or spaces, told from the first rows, or
///   by the character that a first line `sep=X` names.
/// - Blank rows, rows of empty cells, and lines that start with `#` or `%` are skipped. Where spaces
///   separate, such a comment may also follow the second cell or a later one.
/// - A cell in double quotes may hold separators, line ends and doubled quotes. A cell in single
///   quotes, or a tuple or dictionary as Python prints it, may hold separators.
///
/// The iterator ends after an error.
#[derive(Clone, Debug)]
pub struct Rows<'a> {
    pub(crate) rest: &'a str,
    pub(crate) line: usize,
    pub(crate) separator: char,
}

impl<'a> Rows<'a> {
    /// `rest` starts on `line` of its file.
    pub(crate) fn split_by(rest: &'a str, separator: char, line: usize) -> Self {
        Self { rest, line, separator }
    }

    /// The character between cells; a space stands for any run of spaces and tabs.
    pub fn separator(&self) -> char {
        self.separator
    }

    fn ends_cell(&self, character: char) -> bool {
        character == '\n'
            || character == self.separator
            || self.separator == ' ' && character.is_whitespace()
    }

    fn skip_padding(&self, text: &'a str) -> &'a str {
        text.trim_start_matches(|character: char| {
            let separates = character == self.separator && character != ' ';
            character.is_whitespace() && character != '\n' && !separates
        })
    }

    /// Whether a cell may end just before `text`.
    fn at_boundary(&self, text: &'a str) -> bool {
        let next = if self.separator == ' ' { text } else { self.skip_padding(text) };
        next.chars().next().is_none_or(|character| self.ends_cell(character))
    }

    fn row(&mut self) -> Result<Row<'a>, InputError> {
        let (line, mut cells, mut remark) = (self.line, Vec::new(), "");
        // After one group fails to close no more are sought, so that a line is scanned only twice.
        let mut seek_groups = true;
        loop {
            self.rest = self.skip_padding(self.rest);
            if self.separator == ' ' && cells.len() > 1 && self.rest.starts_with(['#', '%']) {
                (remark, self.rest) =
                    self.rest.split_at(self.rest.find('\n').unwrap_or(self.rest.len()));
            }
            cells.push(self.cell(&mut seek_groups)?);
            if cells.len() > MOST_CELLS {
                return Err(InputError::new(format!("a row has more than {MOST_CELLS} cells")));
            }
            let mut after = self.rest.chars();
            let end = after.next();
            self.rest = after.as_str();
            if matches!(end, None | Some('\n')) {
                self.line += 1;
                let filled = cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |at| at + 1);
                let width = if self.separator == ' ' { filled } else { cells.len() };
                cells.truncate(filled);
                return Ok(Row { line, cells, width, remark });
            }
        }
    }

    /// Takes one cell, and stops at the character that ends it.
    fn cell(&mut self, seek_groups: &mut bool) -> Result<Cow<'a, str>, InputError> {
        let text = self.rest;
        let mut plain_from = 0;
        if text.starts_with('"') {
            let end =
                closing_quote(text).ok_or_else(|| InputError::new("a quote is never closed"))?;
            let inside = &text[1..end];
            if self.at_boundary(&text[end + 1..]) {
                self.line += inside.matches('\n').count();
                self.pass(end + 1);
                return Ok(match inside.contains('"') {
                    true => inside.trim().replace("\"\"", "\"").into(),
                    false => inside.trim().into(),
                });
            } else if inside.contains('\n') {
                return Err(InputError::new("a quote is not closed where its cell ends"));
            }
        } else if *seek_groups && text.starts_with(['\'', '(', '{']) {
            match group_length(text) {
                Some(end) if !text.starts_with('\'') => plain_from = end,
                Some(end) if self.at_boundary(&text[end..]) => {
                    self.pass(end);
                    return Ok(text[1..end - 1].trim().into());
                }
                _ => *seek_groups = false,
            }
        }
        let plain = text[plain_from..].find(|character| self.ends_cell(character));
        let (cell, rest) = text.split_at(plain.map_or(text.len(), |length| plain_from + length));
        self.rest = rest;
        Ok(cell.trim().into())
    }

    /// Passes a quoted cell of `length` bytes and the padding behind it.
    fn pass(&mut self, length: usize) {
        self.rest = &self.rest[length..];
        if self.separator != ' ' {
            self.rest = self.skip_padding(self.rest);
        }
    }
}

pub(crate) fn is_blank_or_comment(line: &str) -> bool {
    let line = line.trim_start();
    // Markdown and database shells draw such a line under the header.
    let is_rule = line.chars().all(|character| "-|+: ".contains(character)) && line.contains("---");
    is_rule
        || matches!(line.chars().next(), None | Some('#' | '%'))
            && !FAILED_CELLS.iter().any(|failed| line.starts_with(failed))
}

/// The length of the bracketed or quoted group with which `text` starts, if it closes on its line.
pub(crate) fn group_length(text: &str) -> Option<usize> {
    let open = *text.as_bytes().first()?;
    let close = match open {
        b'(' => b')',
        b'{' => b'}',
        quote => quote,
    };
    let mut depth = 1usize;
    for (offset, byte) in text.bytes().enumerate().skip(1).take_while(|&(_, byte)| byte != b'\n') {
        if byte == close {
            depth -= 1;
        } else if byte == open {
            depth += 1;
        }
        if depth == 0 {
            return Some(offset + 1);
        }
    }
    None
}

/// The position of the quote that closes the one with which `text` starts.
fn closing_quote(text: &str) -> Option<usize> {
    let mut from = 1;
    loop {
        let quote = from + text[from..].find('"')?;
        if !text[quote + 1..].starts_with('"') {
            return Some(quote);
        }
        from = quote + 2;
    }
}

impl<'a> Iterator for Rows<'a> {
    type Item = Result<Row<'a>, InputError>;

    fn next(&mut self) -> Option<Self::Item> {
        while !self.rest.is_empty() {
            let line = self.line;
            let (first, later) = self.rest.split_once('\n').unwrap_or((self.rest, ""));
            if is_blank_or_comment(first) {
                (self.rest, self.line) = (later, line + 1);
                continue;
            }
            match self.row() {
                Ok(row) if row.cells.is_empty() => {}
                Ok(row) => return Some(Ok(row)),
                Err(error) => {
                    self.rest = "";
                    return Some(Err(error.at_line(self.line)));
                }
            }
        }
        None
    }
}
