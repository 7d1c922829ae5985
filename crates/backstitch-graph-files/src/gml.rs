//! GML: nested lists of keys and values, of which we keep `node` and `edge` in the first `graph`.

use std::borrow::Cow;

use backstitch_input::{Limit, excerpt, line_at};

use crate::entities::Entities;
use crate::graph_file::RawGraph;
use crate::roster::{Roster, canonical_number};
use crate::{InputError, Limits, Result};

const MOST_FIELDS: usize = 65_536;

#[derive(Clone, Copy, PartialEq)]
enum Token<'a> {
    Open,
    Close,
    /// A key or a number; as a value, any bare word.
    Word(&'a str),
    Quoted(&'a str),
    End,
}

struct Lexer<'a> {
    text: &'a str,
    rest: &'a str,
    /// Where the latest token starts.
    offset: usize,
}

impl<'a> Lexer<'a> {
    fn new(text: &'a str) -> Self {
        Self { text, rest: text, offset: 0 }
    }

    fn next(&mut self) -> Result<Token<'a>> {
        self.rest = self.rest.trim_start();
        while self.rest.starts_with('#') {
            self.rest = self.rest.split_once('\n').map_or("", |(_, later)| later.trim_start());
        }
        let rest = self.rest;
        let Some(first) = rest.bytes().next() else { return Ok(Token::End) };
        self.offset = self.text.len() - rest.len();
        let (token, length) = match first {
            b'[' => (Token::Open, 1),
            b']' => (Token::Close, 1),
            b'"' => {
                let end = closing_quote(rest.as_bytes())
                    .ok_or_else(|| InputError::new("a string is never closed"))?;
                (Token::Quoted(&rest[1..end]), end + 1)
            }
            _ => {
                let ends_word = |c: char| c.is_whitespace() || matches!(c, '[' | ']' | '"' | '#');
                let length = rest.find(ends_word).unwrap_or(rest.len());
                (Token::Word(&rest[..length]), length)
            }
        };
        self.rest = &rest[length..];
        Ok(token)
    }

    /// Passes whatever stands before the next `graph [`, looking at no more than `tokens` tokens.
    fn seek_graph(&mut self, tokens: usize) -> Result<bool> {
        let (mut after_key, mut depth) = (false, 0usize);
        for _ in 0..tokens {
            let token = self.next()?;
            match token {
                Token::End => break,
                Token::Open if after_key && depth == 0 => return Ok(true),
                Token::Open => depth += 1,
                Token::Close => depth = depth.saturating_sub(1),
                _ => {}
            }
            after_key = matches!(token, Token::Word(key) if key.eq_ignore_ascii_case("graph"));
        }
        Ok(false)
    }

    /// The next key and value of the open list, or `None` at its end.
    fn pair(&mut self) -> Result<Option<(&'a str, Token<'a>)>> {
        let key = match self.next()? {
            Token::Close => return Ok(None),
            Token::End => return Err(unclosed()),
            Token::Word(key) if !key.starts_with(|first: char| first.is_ascii_digit()) => key,
            Token::Word(found) | Token::Quoted(found) => {
                return Err(InputError::new(format!("expected a key, found `{}`", excerpt(found))));
            }
            Token::Open => return Err(InputError::new("expected a key, found `[`")),
        };
        match self.next()? {
            Token::End => Err(unclosed()),
            Token::Close => Err(InputError::new(format!("`{}` has no value", excerpt(key)))),
            value => Ok(Some((key, value))),
        }
    }

    /// Passes a list that was just opened inside `outer` others.
    fn skip_list(&mut self, outer: u64, limits: &Limits) -> Result<()> {
        let mut depth = outer + 1;
        while depth > outer {
            limits.check(Limit::Nesting, depth)?;
            match self.next()? {
                Token::Open => depth += 1,
                Token::Close => depth -= 1,
                Token::End => return Err(unclosed()),
                _ => {}
            }
        }
        Ok(())
    }

    /// The keys and plain values of a node or an edge.
    fn fields(&mut self, limits: &Limits) -> Result<Vec<(&'a str, Token<'a>)>> {
        let mut fields = Vec::new();
        while let Some((key, value)) = self.pair()? {
            match value {
                Token::Open => self.skip_list(2, limits)?,
                _ if fields.len() < MOST_FIELDS => fields.push((key, value)),
                _ => return Err(InputError::new(format!("a list has over {MOST_FIELDS} keys"))),
            }
        }
        Ok(fields)
    }
}

impl<'a> Token<'a> {
    fn text(self) -> Result<Cow<'a, str>> {
        match self {
            Self::Word(word) => Ok(word.into()),
            Self::Quoted(string) => Entities::default().replace(string),
            _ => Ok("".into()),
        }
    }
}

/// Removes `key` from `fields`, and gives its value as an id. A key in another letter case counts
/// only where the exact one is absent, since `ID` may be a user's own attribute.
fn take<'a>(fields: &mut Vec<(&str, Token<'a>)>, key: &str) -> Result<Option<Cow<'a, str>>> {
    let loosely = || fields.iter().position(|(other, _)| other.eq_ignore_ascii_case(key));
    let found = fields.iter().position(|(other, _)| *other == key).or_else(loosely);
    let id = |value| match value {
        Token::Word(word) => Ok(canonical_number(word).map_or(word.into(), Cow::from)),
        other => other.text(),
    };
    found.map(|position| id(fields.remove(position).1)).transpose()
}

/// GML has no escapes, so `"C:\"` is a whole string. Some programs write `\"` all the same: it is
/// taken as an escape when a word goes on behind it, and so is its partner.
fn closing_quote(string: &[u8]) -> Option<usize> {
    let mut in_inner_quote = false;
    (1..string.len()).filter(|&at| string[at] == b'"').find(|&at| {
        let goes_on = string.get(at + 1).is_some_and(|&b| !b.is_ascii_whitespace() && b != b']');
        let escaped = string[at - 1] == b'\\' && (goes_on || in_inner_quote);
        in_inner_quote ^= escaped;
        !escaped
    })
}

fn unclosed() -> InputError {
    InputError::new("the file ends before every `[` is closed")
}

pub(crate) fn recognise(text: &str) -> bool {
    Lexer::new(text).seek_graph(10_000).unwrap_or(false)
}

pub(crate) fn parse(text: &str, limits: &Limits) -> Result<RawGraph> {
    let mut lexer = Lexer::new(text);
    let (roster, raw_graph) =
        graph(&mut lexer, limits).map_err(|error| error.at_line(line_at(text, lexer.offset)))?;
    roster.finish(raw_graph, text)
}

fn graph(lexer: &mut Lexer, limits: &Limits) -> Result<(Roster, RawGraph)> {
    if !lexer.seek_graph(usize::MAX)? {
        return Err(InputError::new("this is not GML: it has no `graph [`"));
    }
    let (mut roster, mut raw_graph) = (Roster::default(), RawGraph::default());
    while let Some((key, value)) = lexer.pair()? {
        let (text, offset) = (lexer.text, lexer.offset);
        let is = |known: &str| key.eq_ignore_ascii_case(known);
        let here = |error: InputError| error.at_line(line_at(text, offset));
        match value {
            Token::Open if is("node") => {
                let fields = &mut lexer.fields(limits)?;
                let [id, label, name] = ["id", "label", "name"].map(|key| take(fields, key));
                let (id, label, name) = (id?, label?, name?);
                let id = id.as_ref().or(label.as_ref()).or(name.as_ref());
                let id = id.cloned().ok_or_else(|| here(InputError::new("a node has no `id`")))?;
                let node = roster.declare(&id, offset, limits).map_err(here)?;
                if take(fields, "isGroup")?.is_some_and(|flag| flag == "1") {
                    raw_graph.groups.push(node);
                }
                // igraph writes `name`, and NetworkX adds a `label` that only repeats the id.
                let label = label.filter(|label| name.is_none() || *label != *id);
                [label, name].iter().flatten().for_each(|label| roster.label(node, label));
            }
            Token::Open if is("edge") => {
                let fields = &mut lexer.fields(limits)?;
                let ids = [take(fields, "source")?, take(fields, "target")?];
                let [Some(source), Some(target)] = ids else {
                    return Err(here(InputError::new("an edge needs a `source` and a `target`")));
                };
                let source = roster.mention(&source, offset, limits)?;
                let ends = [source, roster.mention(&target, offset, limits)?];
                let values =
                    fields.iter().filter_map(|(key, value)| Some((key, value.text().ok()?)));
                raw_graph.link_with(ends, values, limits)?;
            }
            Token::Open => lexer.skip_list(1, limits)?,
            Token::Word("1") if is("directed") => raw_graph.directed = true,
            _ => {}
        }
    }
    after_graph(lexer, &mut raw_graph, limits)?;
    Ok((roster, raw_graph))
}

/// Makes sure that no stray `]` has cut the graph short.
fn after_graph(lexer: &mut Lexer, raw_graph: &mut RawGraph, limits: &Limits) -> Result<()> {
    let mut key = "";
    loop {
        let is = |known: &str| key.eq_ignore_ascii_case(known);
        match lexer.next()? {
            Token::End => return Ok(()),
            Token::Word(word) => key = word,
            Token::Quoted(_) => key = "",
            Token::Open if !is("node") && !is("edge") => {
                if is("graph") {
                    raw_graph.note_later_graphs();
                }
                lexer.skip_list(0, limits)?;
            }
            Token::Open | Token::Close => {
                return Err(InputError::new("the graph is already closed: a `]` too many"));
            }
        }
    }
}
