//! Character references and entities, as in XML and GML.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::LazyLock;

use crate::{InputError, Result};

/// The names of U+00A0 to U+00FF.
const LATIN_1: &str = "nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy \
    reg macr deg plusmn sup2 sup3 acute micro para middot cedil sup1 ordm raquo frac14 frac12 \
    frac34 iquest Agrave Aacute Acirc Atilde Auml Aring AElig Ccedil Egrave Eacute Ecirc Euml \
    Igrave Iacute Icirc Iuml ETH Ntilde Ograve Oacute Ocirc Otilde Ouml times Oslash Ugrave Uacute \
    Ucirc Uuml Yacute THORN szlig agrave aacute acirc atilde auml aring aelig ccedil egrave eacute \
    ecirc euml igrave iacute icirc iuml eth ntilde ograve oacute ocirc otilde ouml divide oslash \
    ugrave uacute ucirc uuml yacute thorn yuml";
const LONGEST_NAME: usize = 40;

/// Replaces references. One that is unknown, and a bare `&`, stay as they are.
#[derive(Default)]
pub(crate) struct Entities {
    declared: HashMap<String, String>,
    /// The bytes that declared entities may still expand to, over the whole file.
    allowance: usize,
}

impl Entities {
    /// Takes the internal entities of a DOCTYPE. External ones are never fetched.
    pub(crate) fn declared_in(doctype: &str, file_bytes: usize) -> Self {
        let declarations = doctype.split("<!ENTITY").skip(1).filter_map(|declaration| {
            let (name, rest) = declaration.trim_start().split_once(char::is_whitespace)?;
            let rest = rest.trim_start();
            let quote = rest.chars().next().filter(|quote| matches!(quote, '"' | '\''))?;
            Some((name.to_owned(), rest[1..].split_once(quote)?.0.to_owned()))
        });
        Self { declared: declarations.collect(), allowance: file_bytes + (1 << 16) }
    }

    pub(crate) fn replace<'a>(&mut self, text: &'a str) -> Result<Cow<'a, str>> {
        if !text.contains('&') {
            return Ok(text.into());
        }
        let mut replaced = String::with_capacity(text.len());
        let mut pending = vec![text];
        while let Some(piece) = pending.pop() {
            let Some((plain, rest)) = piece.split_once('&') else {
                replaced.push_str(piece);
                continue;
            };
            replaced.push_str(plain);
            let end = rest.bytes().take(LONGEST_NAME).position(|byte| byte == b';');
            let (name, after) = end.map_or(("", rest), |end| (&rest[..end], &rest[end + 1..]));
            if let Some(value) = self.declared.get(name) {
                self.allowance = self.allowance.checked_sub(value.len()).ok_or_else(|| {
                    InputError::new("the DOCTYPE's entities expand to more than the file's size")
                })?;
                pending.extend([after, value].into_iter().filter(|piece| !piece.is_empty()));
            } else if let Some(character) = character(name) {
                replaced.push(character);
                pending.push(after);
            } else {
                replaced.push('&');
                pending.push(rest);
            }
        }
        Ok(replaced.into())
    }
}

fn character(name: &str) -> Option<char> {
    static NAMED: LazyLock<HashMap<&str, u32>> =
        LazyLock::new(|| LATIN_1.split(' ').zip(0xA0..).collect());
    let code = match name.as_bytes() {
        [] => return None,
        b"amp" => '&'.into(),
        b"lt" => '<'.into(),
        b"gt" => '>'.into(),
        b"quot" => '"'.into(),
        b"apos" => '\''.into(),
        [b'#', b'x' | b'X', ..] => u32::from_str_radix(&name[2..], 16).ok()?,
        [b'#', ..] => name[1..].parse().ok()?,
        _ => *NAMED.get(name)?,
    };
    char::from_u32(code)
}
