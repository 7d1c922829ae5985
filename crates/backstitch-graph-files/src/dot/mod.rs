//! Graphviz's DOT language. Subgraphs nest on a stack of our own, not on the call stack.

mod groups;
mod lexer;

use std::borrow::Cow;
use std::ops::Range;

use backstitch_input::{Limit, line_at};

use crate::attributes::Values;
use crate::graph_file::RawGraph;
use crate::roster::Roster;
use crate::{InputError, Limits, Result};
use groups::{Group, Groups, Scope};
use lexer::{Lexer, Token};

/// A subgraph whose `}` is still to come.
struct Body {
    scope: Scope,
    start: usize,
    /// The end before the edge operator that leads to this subgraph.
    tail: Option<Group>,
    /// The parser's `chain` and `defaults` outside this subgraph.
    outer: (Vec<Range<usize>>, Values),
}

#[derive(Default)]
struct Parser<'a> {
    limits: Limits,
    lexer: Lexer<'a>,
    /// The token that is looked at and not yet used.
    token: Token<'a>,
    open: Vec<Body>,
    /// The links of the current statement, whose attributes come at its end.
    chain: Vec<Range<usize>>,
    /// What `edge [...]` has set.
    defaults: Values,
    groups: Groups<'a>,
    roster: Roster,
    raw_graph: RawGraph,
}

pub(crate) fn recognise(text: &str) -> bool {
    let mut lexer = Lexer::new(text);
    let mut tokens = std::iter::from_fn(|| lexer.next().ok()).peekable();
    tokens.next_if_eq(&Token::Keyword("strict"));
    if !matches!(tokens.next(), Some(Token::Keyword("graph" | "digraph"))) {
        return false;
    }
    tokens.next_if(|name| matches!(name, Token::Id(_) | Token::RunOn(_)));
    // An edge list could start `graph theory {}` or `graph theory {'weight': 1}`.
    tokens.next() == Some(Token::Mark('{'))
        && match tokens.next() {
            Some(Token::Mark('}')) => tokens.next() == Some(Token::End),
            other => other != Some(Token::Mark('\'')),
        }
}

pub(crate) fn parse(text: &str, limits: &Limits) -> Result<RawGraph> {
    let mut parser = Parser { limits: *limits, lexer: Lexer::new(text), ..Parser::default() };
    parser.graph().map_err(|error| error.at_line(line_at(text, parser.lexer.offset)))?;
    parser.roster.finish(parser.raw_graph, text)
}

impl<'a> Parser<'a> {
    fn advance(&mut self) -> Result<Token<'a>> {
        Ok(std::mem::replace(&mut self.token, self.lexer.next()?))
    }

    fn accept(&mut self, token: Token) -> Result<bool> {
        let found = self.token == token;
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    fn expected(&self, what: &str) -> InputError {
        let hint = match self.token {
            Token::Mark('-' | '.' | '/' | '\'' | '(') | Token::Keyword("node" | "edge") => {
                "; such a name needs double quotes"
            }
            _ => "",
        };
        InputError::new(format!("expected {what}, found {}{hint}", self.token))
    }

    fn id(&mut self) -> Result<Option<Cow<'a, str>>> {
        let id = match &mut self.token {
            Token::Id(id) => std::mem::take(id),
            Token::RunOn(id) => Cow::from(*id),
            _ => return Ok(None),
        };
        self.advance()?;
        Ok(Some(id))
    }

    fn required_id(&mut self, what: &str) -> Result<Cow<'a, str>> {
        self.id()?.ok_or_else(|| self.expected(what))
    }

    fn header(&mut self) -> Result<()> {
        self.accept(Token::Keyword("strict"))?;
        self.raw_graph.directed = self.accept(Token::Keyword("digraph"))?;
        if !self.raw_graph.directed && !self.accept(Token::Keyword("graph"))? {
            return Err(self.expected("`graph` or `digraph`, with which DOT starts"));
        }
        self.id()?;
        if self.accept(Token::Mark('{'))? { Ok(()) } else { Err(self.expected("`{`")) }
    }

    fn graph(&mut self) -> Result<()> {
        self.advance()?;
        self.header()?;
        // The end before an edge operator whose other end is still to come.
        let mut tail = None;
        loop {
            let group = match self.token {
                Token::Mark('{') | Token::Keyword("subgraph") => self.subgraph(&mut tail)?,
                Token::Id(_) | Token::RunOn(_) => self.nodes_or_setting(tail.is_some())?,
                _ if tail.is_some() => return Err(self.expected("the other end of the edge")),
                Token::Mark('}') => {
                    self.advance()?;
                    let Some(body) = self.open.pop() else { return self.after_graph() };
                    (tail, (self.chain, self.defaults)) = (body.tail, body.outer);
                    Some(self.groups.close(body.scope, body.start))
                }
                _ => self.other_statement().map(|()| None)?,
            };
            let Some(group) = group else { continue };
            if let Some(tail) = tail.take() {
                let first = self.raw_graph.links.len();
                self.groups.join([&tail, &group], &mut self.raw_graph, &self.limits)?;
                self.chain.push(first..self.raw_graph.links.len());
            }
            if self.accept(Token::EdgeOp)? {
                tail = Some(group);
            } else {
                self.end_statement()?;
            }
        }
    }

    fn end_statement(&mut self) -> Result<()> {
        let values = self.attributes()?;
        if !self.chain.is_empty() {
            let RawGraph { links, attributes, .. } = &mut self.raw_graph;
            let own = attributes.store(values)?;
            for link in self.chain.drain(..).flatten() {
                attributes.attach(links[link], own, self.defaults);
            }
        }
        Ok(())
    }

    /// Opens a subgraph's body, or gives the subgraph that a bare `subgraph NAME` refers to.
    fn subgraph(&mut self, tail: &mut Option<Group>) -> Result<Option<Group>> {
        let name = if self.accept(Token::Keyword("subgraph"))? { self.id()? } else { None };
        let has_name = name.is_some();
        let scope = self.groups.open(self.open.last().map_or(0, |body| body.scope), name);
        let start = self.groups.log.len();
        if self.token != Token::Mark('{') {
            let group = has_name.then(|| self.groups.close(scope, start));
            return group.map(Some).ok_or_else(|| self.expected("`{`"));
        }
        self.limits.check(Limit::Nesting, self.open.len() as u64 + 2)?;
        let outer = (std::mem::take(&mut self.chain), self.defaults);
        self.open.push(Body { scope, start, tail: tail.take(), outer });
        self.advance().map(|_| None)
    }

    /// Reads `a:port, b, ...`, or passes `key = value`.
    fn nodes_or_setting(&mut self, ends_edge: bool) -> Result<Option<Group>> {
        let start = self.groups.log.len();
        loop {
            if let Token::RunOn(_) = self.token {
                self.raw_graph.note(
                    "unquoted names that start with a digit were kept whole; Graphviz splits them",
                );
            }
            let name = self.required_id("a node")?;
            if !ends_edge && self.accept(Token::Mark('='))? {
                return self.required_id("a value").map(|_| None);
            }
            self.groups.log.push(self.roster.mention(&name, self.lexer.offset, &self.limits)?);
            while self.accept(Token::Mark(':'))? {
                self.required_id("a port")?;
            }
            if !self.accept(Token::Mark(','))? {
                return Ok(Some(Group { mentions: start..self.groups.log.len(), subgraph: None }));
            }
        }
    }

    fn other_statement(&mut self) -> Result<()> {
        match self.token {
            Token::Mark(';' | ',') => self.advance().map(drop),
            Token::Keyword(keyword @ ("graph" | "node" | "edge")) => {
                self.advance()?;
                if self.token != Token::Mark('[') {
                    return Err(self.expected(&format!("`[` after the keyword `{keyword}`")));
                }
                let values = self.attributes()?;
                if keyword == "edge" {
                    let attributes = &mut self.raw_graph.attributes;
                    self.defaults = attributes.store_over(self.defaults, &values, &self.limits)?;
                }
                Ok(())
            }
            Token::End => Err(InputError::new("the file ends before every `{` is closed")),
            _ => Err(self.expected("a statement")),
        }
    }

    /// The names and values in attribute lists, the last first, as that one counts.
    fn attributes(&mut self) -> Result<Vec<(Cow<'a, str>, Cow<'a, str>)>> {
        let mut values = Vec::new();
        while self.accept(Token::Mark('['))? {
            while !self.accept(Token::Mark(']'))? {
                if let Token::End | Token::EdgeOp | Token::Mark('[' | '{' | '}') = self.token {
                    return Err(self.expected("`]`"));
                }
                let Some(name) = self.id()? else {
                    self.advance()?;
                    continue;
                };
                if self.accept(Token::Mark('='))?
                    && let Some(value) = self.id()?
                {
                    values.push((name, value));
                }
            }
        }
        values.reverse();
        Ok(values)
    }

    fn after_graph(&mut self) -> Result<()> {
        while self.accept(Token::Mark(';'))? {}
        if self.token != Token::End {
            let directed = self.raw_graph.directed;
            self.header().map_err(|_| self.expected("nothing after the graph's last `}`"))?;
            self.raw_graph.directed = directed;
            self.raw_graph.note_later_graphs();
        }
        Ok(())
    }
}
