//! From a plan's lists to its combinations.

use std::collections::HashSet;

use backstitch_input::InputError;
use backstitch_network::Generator;

use super::table::{Item, Table};
use crate::Labels;

pub(super) const MAX_COMBINATIONS: usize = 10_000;

/// How a list's items are written.
#[derive(Clone, Copy)]
enum Kind {
    Topology,
    /// `kind:argument`, where only a file's name has a letter case.
    Spec,
    Count,
    Switch,
    Word(&'static [&'static str]),
}

/// The schemes that a setting means something to. Other schemes' combinations leave it out, so that
/// one plan can hold a tuned scheme and its baselines.
type Schemes = Option<&'static [&'static str]>;

const CODED: Schemes = Some(&["lean", "paper"]);
const LEAN: Schemes = Some(&["lean"]);

/// Each list's key, and its option of `backstitch run`. The last varies fastest in the results.
const LISTS: &[(&str, &str, Kind, Schemes)] = &[
    ("topologies", "topology", Kind::Topology, None),
    ("protocols", "protocol", Kind::Spec, None),
    ("noises", "noise", Kind::Spec, None),
    ("schemes", "scheme", Kind::Spec, None),
    ("tolerate", "tolerate", Kind::Spec, LEAN),
    ("adversarial", "adversarial", Kind::Switch, LEAN),
    ("without", "without", Kind::Word(&["none", "flags", "rewind", "flags,rewind"]), CODED),
    ("hash_bits", "hash-bits", Kind::Count, CODED),
    ("probe_bits", "probe-bits", Kind::Count, LEAN),
    ("chunk_bits", "chunk-bits", Kind::Count, CODED),
    ("iterations", "iterations", Kind::Count, CODED),
    ("hash_form", "hash-form", Kind::Word(&["two-level", "literal"]), CODED),
    ("generator", "generator", Kind::Word(&["xoshiro", "chacha"]), CODED),
    ("inputs", "inputs", Kind::Spec, None),
    ("largest_component", "largest-component", Kind::Switch, None),
];

pub(super) fn keys() -> impl Iterator<Item = &'static str> {
    LISTS.iter().map(|list| list.0)
}

/// A combination as the plan asks for it.
#[derive(Clone, Debug)]
pub(super) struct Choice {
    pub(super) labels: Labels,
    /// For each option, where its value is in the plan's text.
    pub(super) offsets: Vec<(&'static str, usize)>,
}

/// One item of one list.
#[derive(Clone)]
struct Setting<'a> {
    option: &'static str,
    /// `None` leaves the option out.
    value: Option<String>,
    schemes: Schemes,
    item: Item<'a>,
}

/// The combinations of each `[[sweep]]`, which takes from `top` the lists that it lacks; or with no
/// sweeps, those of `top`. A combination that comes up twice is run once.
pub(super) fn choices(top: &Table) -> Result<Vec<Choice>, InputError> {
    let items = top.read("sweep", Item::list)?.unwrap_or_default();
    let sweeps = items.iter().map(|&item| Some(item)).chain(items.is_empty().then_some(None));
    let (mut choices, mut seen, mut room) = (Vec::new(), HashSet::new(), MAX_COMBINATIONS);
    let mut set = Vec::new();
    for sweep in sweeps {
        let lists = lists(top, sweep)?;
        let count = lists.iter().fold(1_usize, |count, list| count.saturating_mul(list.len()));
        room = room.checked_sub(count).ok_or_else(|| {
            let longest = lists.iter().max_by_key(|list| list.len()).expect("there are topologies");
            longest[0].item.fault(format!("the plan has more than {MAX_COMBINATIONS} combinations"))
        })?;
        let all = (0..count).map(|number| choice(&lists, number));
        choices.extend(all.filter(|choice| seen.insert(choice.labels.clone())));
        set.extend(
            lists.iter().filter_map(|list| list.iter().find(|s| s.value.is_some()).cloned()),
        );
    }
    for Setting { option, schemes, item, .. } in set {
        let used = || choices.iter().any(|choice| choice.labels.option(option).is_some());
        if let Some(schemes) = schemes.filter(|_| !used()) {
            let schemes = schemes.join(" or ");
            return Err(item.fault(format!("this setting has no effect: it is only for {schemes}")));
        }
    }
    Ok(choices)
}

fn lists<'a>(
    top: &Table<'a>,
    sweep: Option<Item<'a>>,
) -> Result<Vec<Vec<Setting<'a>>>, InputError> {
    let own = sweep.map(|sweep| sweep.table(&Vec::from_iter(keys()))).transpose()?;
    let mut lists = Vec::new();
    for &(key, option, kind, schemes) in LISTS {
        match own.as_ref().and_then(|own| own.get(key)).or_else(|| top.get(key)) {
            Some(list) => {
                let setting =
                    |item| Ok(Setting { option, value: value(kind, item)?, schemes, item });
                lists.push(
                    list.list()?.into_iter().map(setting).collect::<Result<_, InputError>>()?,
                );
            }
            None if matches!(key, "topologies" | "protocols") => {
                let cause = format!("`{key}` is missing");
                return Err(
                    sweep.map_or_else(|| InputError::new(&cause), |sweep| sweep.fault(&cause))
                );
            }
            None => {}
        }
    }
    Ok(lists)
}

/// An item's one spelling, so that letter case and stray spaces change neither labels nor seeds.
fn value(kind: Kind, item: Item) -> Result<Option<String>, InputError> {
    let is_default = item.text().is_ok_and(|text| text.eq_ignore_ascii_case("default"));
    Ok(match kind {
        Kind::Topology => {
            let text = item.text()?;
            Some(text.parse::<Generator>().map_or_else(|_| text.to_owned(), |g| g.to_string()))
        }
        _ if is_default => None,
        Kind::Spec => Some(spec(item.text_or_number()?)),
        Kind::Count => Some(item.count(0..=u64::MAX)?.to_string()),
        Kind::Switch => item.switch()?.then(String::new),
        Kind::Word(words) => {
            Some(item.word(words)?).filter(|&word| word != "none").map(str::to_owned)
        }
    })
}

fn spec(text: &str) -> String {
    let parts = text.split_once(':').map(|(kind, rest)| (kind.trim().to_ascii_lowercase(), rest));
    match parts {
        Some((kind, file)) if kind == "circuit" || kind == "script" => {
            format!("{kind}:{}", file.trim())
        }
        _ => {
            let pieces = text.split_inclusive([':', '/', ',']);
            let trimmed = pieces.flat_map(|piece| {
                let body = piece.trim_end_matches([':', '/', ',']);
                [body.trim(), &piece[body.len()..]]
            });
            trimmed.collect::<String>().to_ascii_lowercase()
        }
    }
}

/// The combination whose items are the digits of `number`.
fn choice(lists: &[Vec<Setting>], mut number: usize) -> Choice {
    let mut settings = Vec::new();
    for list in lists.iter().rev() {
        settings.push(&list[number % list.len()]);
        number /= list.len();
    }
    let name = |option, default| {
        let setting = settings.iter().find(|setting| setting.option == option);
        setting.and_then(|setting| setting.value.as_deref()).unwrap_or(default)
    };
    let scheme = name("scheme", "lean");
    let mut labels =
        Labels::new(name("topology", ""), name("protocol", ""), scheme, name("noise", "none"));
    let named = labels.names().map(|(option, _)| option);
    for Setting { option, value, schemes, .. } in &settings {
        let applies = schemes.is_none_or(|schemes| schemes.contains(&scheme));
        if let Some(value) = value.as_ref().filter(|_| applies && !named.contains(option)) {
            labels = labels.with_option(option, value);
        }
    }
    let offsets = settings.iter().map(|setting| (setting.option, setting.item.offset())).collect();
    Choice { labels, offsets }
}
