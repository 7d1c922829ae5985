//! GraphML, read as a stream, so that neither depth nor unused data costs stack or memory.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::mem::take;

use backstitch_input::{Limit, excerpt, line_at};
use quick_xml::events::{BytesStart, Event};

use crate::attributes::{LONGEST_NAME, Values};
use crate::entities::Entities;
use crate::graph_file::RawGraph;
use crate::roster::Roster;
use crate::{InputError, Limits, Result, foreign};

/// What an open element means to us.
#[derive(Clone, Copy)]
enum Element {
    Root,
    Graph,
    Node(u32),
    /// With its ends, and where its values start among those of the open edges.
    Edge([u32; 2], usize),
    /// A key that edges may use.
    EdgeKey,
    /// The text of the last of the `values`.
    Value,
    /// With the ends met so far, and their number.
    Hyperedge([u32; 2], usize),
    /// Data of a node, or anything inside it, where yEd keeps the label.
    NodeData(u32),
    Label(u32),
    Ignored,
}

#[derive(Default)]
struct Reader {
    limits: Limits,
    /// Where the current event starts.
    offset: usize,
    open: Vec<Element>,
    seen_graph: bool,
    label_keys: HashSet<String>,
    /// The text of the open label or value.
    content: String,
    /// The name for each id of a key.
    key_names: HashMap<String, String>,
    /// The names and values of the open edges or, before the graph, of the keys' defaults.
    values: Vec<(String, String)>,
    key_name: String,
    defaults: Values,
    entities: Entities,
    roster: Roster,
    raw_graph: RawGraph,
}

pub(crate) fn parse(text: &str, limits: &Limits) -> Result<RawGraph> {
    let label_keys = HashSet::from(["label".to_owned()]);
    let mut reader = Reader { limits: *limits, label_keys, ..Reader::default() };
    reader.read(text).map_err(|error| error.at_line(line_at(text, reader.offset)))?;
    reader.roster.finish(reader.raw_graph, text)
}

impl Reader {
    fn read(&mut self, text: &str) -> Result<()> {
        let mut xml = quick_xml::Reader::from_str(text);
        xml.config_mut().expand_empty_elements = true;
        xml.config_mut().allow_dangling_amp = true;
        loop {
            self.offset = xml.buffer_position() as usize;
            let keeps_text = matches!(self.open.last(), Some(Element::Label(_) | Element::Value));
            match (xml.read_event().map_err(bad_xml)?, self.open.last()) {
                (Event::Start(tag), _) => {
                    self.limits.check(Limit::Nesting, self.open.len() as u64 + 1)?;
                    let element = self.start(&tag)?;
                    self.open.push(element);
                }
                (Event::End(_), _) => self.end()?,
                (Event::Text(part), _) if keeps_text => self.content.push_str(&part),
                (Event::CData(part), _) if keeps_text => self.content.push_str(&part),
                (Event::GeneralRef(name), _) if keeps_text => {
                    self.content.push_str(&self.entities.replace(&format!("&{};", &*name))?);
                }
                (Event::GeneralRef(name), Some(Element::Root | Element::Graph))
                    if !name.is_char_ref() =>
                {
                    let name = excerpt(&name);
                    return Err(InputError::new(format!(
                        "`&{name};` stands for a part of the graph; such entities are not expanded"
                    )));
                }
                (Event::DocType(doctype), None) if !self.seen_graph => {
                    self.entities = Entities::declared_in(&doctype, text.len());
                }
                (Event::Eof, Some(_)) => {
                    return Err(InputError::new("the file ends before `</graphml>`"));
                }
                (Event::Eof, None) if self.seen_graph => return Ok(()),
                (Event::Eof, None) => {
                    return Err(InputError::new("this is not GraphML: it has no `<graph>`"));
                }
                _ => {}
            }
        }
    }

    fn start(&mut self, tag: &BytesStart) -> Result<Element> {
        let name = tag.local_name().as_ref().to_ascii_lowercase();
        Ok(match (self.open.last().copied(), name.as_str()) {
            (None, "graphml") => Element::Root,
            (None, "gexf") => return Err(foreign::not_read("GEXF")),
            (None, "network") if tag.contains("sndlib") => return Err(foreign::not_read("SNDlib")),
            (None, other) => {
                return Err(InputError::new(format!(
                    "this XML is `<{}>`, not `<graphml>`; export the graph as GraphML",
                    excerpt(other)
                )));
            }
            (Some(Element::Root), "key") => self.key(tag)?,
            (Some(Element::Root), "graph") if self.seen_graph => {
                self.raw_graph.note_later_graphs();
                Element::Ignored
            }
            (Some(Element::Root | Element::Node(_) | Element::Edge(..)), "graph")
            | (Some(Element::Graph | Element::Hyperedge(..)), "graph") => {
                if !std::mem::replace(&mut self.seen_graph, true) {
                    self.defaults = self.raw_graph.attributes.store(self.values.drain(..))?;
                }
                self.raw_graph.directed |= self.says(tag, "edgedefault", &["directed"])?;
                Element::Graph
            }
            (Some(Element::Graph), "node") => {
                let id = self.required(tag, "id")?;
                let node = self.roster.declare(&id, self.offset, &self.limits)?;
                if self.says(tag, "yfiles.foldertype", &["group", "folder"])? {
                    self.raw_graph.groups.push(node);
                }
                Element::Node(node)
            }
            (Some(Element::Graph), "edge") => {
                let ends = [self.end_named(tag, "source")?, self.end_named(tag, "target")?];
                self.raw_graph.directed |= self.says(tag, "directed", &["true", "1"])?;
                self.raw_graph.link(ends, &self.limits)?;
                Element::Edge(ends, self.values.len())
            }
            (Some(Element::Edge(..)), "data") => {
                let key = self.attribute(tag, "key")?.unwrap_or_default();
                let name = self.key_names.get(&*key).cloned().unwrap_or_else(|| key.into_owned());
                self.values.push((name, String::new()));
                Element::Value
            }
            (Some(Element::EdgeKey), "default") => {
                self.values.push((take(&mut self.key_name), String::new()));
                Element::Value
            }
            (Some(Element::Graph), "hyperedge") => Element::Hyperedge([0; 2], 0),
            (Some(Element::Hyperedge(mut ends, count)), "endpoint") => {
                ends[count.min(1)] = self.end_named(tag, "node")?;
                self.open.pop();
                self.open.push(Element::Hyperedge(ends, count + 1));
                Element::Ignored
            }
            (Some(Element::Graph), "locator") => {
                return Err(InputError::new("a `<locator>` puts the graph in another file"));
            }
            (Some(Element::Node(node)), "data") => match self.attribute(tag, "key")? {
                Some(key) if self.label_keys.contains(&*key) => Element::Label(node),
                _ => Element::NodeData(node),
            },
            (Some(Element::NodeData(node)), "nodelabel") => Element::Label(node),
            (Some(Element::NodeData(node)), _) => Element::NodeData(node),
            _ => Element::Ignored,
        })
    }

    fn end(&mut self) -> Result<()> {
        match self.open.pop() {
            Some(Element::Label(node)) => self.roster.label(node, &take(&mut self.content)),
            Some(Element::Value) if let Some((_, value)) = self.values.last_mut() => {
                *value = take(&mut self.content)
            }
            Some(Element::Edge(ends, first)) => {
                let own = self.raw_graph.attributes.store(self.values.drain(first..))?;
                self.raw_graph.attributes.attach(ends, own, self.defaults);
            }
            Some(Element::Hyperedge(ends, 2)) => self.raw_graph.link(ends, &self.limits)?,
            Some(Element::Hyperedge(_, count)) => {
                return Err(InputError::new(format!("a hyperedge has {count} ends; a link has 2")));
            }
            _ => {}
        }
        Ok(())
    }

    fn key(&mut self, tag: &BytesStart) -> Result<Element> {
        let id = self.attribute(tag, "id")?.unwrap_or_default().into_owned();
        if self.says(tag, "attr.name", &["label", "name"])? {
            self.label_keys.insert(id.clone());
        }
        if !self.says(tag, "for", &["edge", "all", ""])? {
            return Ok(Element::Ignored);
        }
        let name = self.attribute(tag, "attr.name")?.unwrap_or(id.as_str().into());
        // The name is copied for each use.
        self.key_name = name[..name.floor_char_boundary(LONGEST_NAME)].to_owned();
        self.key_names.insert(id, self.key_name.clone());
        Ok(Element::EdgeKey)
    }

    fn end_named(&mut self, tag: &BytesStart, attribute: &str) -> Result<u32> {
        let id = self.required(tag, attribute)?;
        self.roster.mention(&id, self.offset, &self.limits)
    }

    fn says(&mut self, tag: &BytesStart, attribute: &str, values: &[&str]) -> Result<bool> {
        let value = self.attribute(tag, attribute)?.unwrap_or_default();
        Ok(values.iter().any(|known| value.trim().eq_ignore_ascii_case(known)))
    }

    fn required<'t>(&mut self, tag: &'t BytesStart, name: &str) -> Result<Cow<'t, str>> {
        self.attribute(tag, name)?.ok_or_else(|| {
            InputError::new(format!("`<{}>` has no `{name}`", excerpt(tag.name().as_ref())))
        })
    }

    /// The attribute of exactly this name, or else one that differs by a prefix or by case.
    fn attribute<'t>(&mut self, tag: &'t BytesStart, name: &str) -> Result<Option<Cow<'t, str>>> {
        let mut found = None;
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute.map_err(bad_xml)?;
            if attribute.key.as_ref() == name {
                found = Some(attribute.value);
                break;
            } else if attribute.key.local_name().as_ref().eq_ignore_ascii_case(name) {
                found.get_or_insert(attribute.value);
            }
        }
        match found {
            Some(value) if value.contains('&') => {
                Ok(Some(self.entities.replace(&value)?.into_owned().into()))
            }
            plain => Ok(plain),
        }
    }
}

fn bad_xml(error: impl ToString) -> InputError {
    // The parser quotes names from the file in full.
    let words: Vec<_> = error.to_string().split(' ').take(30).map(excerpt).collect();
    InputError::new(format!("bad XML: {}", words.join(" ")))
}
