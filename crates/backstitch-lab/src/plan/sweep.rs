//! From a plan's lists to its combinations.

use std::collections::HashSet;

use backstitch_input::{InputError, excerpt};
use backstitch_scenario::Request;
use backstitch_scenario::settings::{Kind, Setting};

use super::keys::{self, KEYS};
use super::table::{Item, Table};
use crate::Labels;

pub(super) const MAX_COMBINATIONS: usize = 10_000;

const PROBE_NOTE: &str = "`probe_bits` is left out of paper's combinations, as this plan has format \
                          1; add `format = 2` to apply it to paper too";

/// A combination as the plan asks for it.
#[derive(Clone, Debug)]
pub(super) struct Planned {
    pub(super) labels: Labels,
    /// Its sweep's words for the scheme and its options.
    pub(super) label: Option<String>,
    pub(super) request: Request,
    /// For each option, where its value is in the plan's text.
    pub(super) offsets: Vec<(&'static str, usize)>,
}

/// One item of one list.
struct Entry<'a> {
    setting: &'static Setting,
    /// `None` leaves the setting out.
    value: Option<String>,
    item: Item<'a>,
}

/// Whether a setting goes into the combinations of a scheme. Others leave it out, so that one plan
/// can hold a tuned scheme and its baselines.
type Applies = fn(&Setting, &str) -> bool;

/// The combinations of a plan in `format`, and a note if that format changes them.
pub(super) fn combinations(
    top: &Table,
    format: u64,
) -> Result<(Vec<Planned>, Option<&'static str>), InputError> {
    let combinations = combine(top, |setting, scheme| setting.schemes.include(scheme))?;
    let has_probe = |scheme| {
        let mut labels = combinations.iter().map(|planned| &planned.labels);
        labels.any(|labels| labels.scheme() == scheme && labels.option("probe-bits").is_some())
    };
    if format > 1 || !has_probe("lean") || !has_probe("paper") {
        return Ok((combinations, None));
    }
    // The first release ran such a plan with no probe for paper, and its trials must stay valid.
    let as_released: Applies = |setting, scheme| {
        setting.schemes.include(scheme) && (setting.name, scheme) != ("probe-bits", "paper")
    };
    Ok((combine(top, as_released)?, Some(PROBE_NOTE)))
}

/// The combinations of each `[[sweep]]`, which takes from `top` the lists that it lacks; or with no
/// sweeps, those of `top`. A combination that comes up twice is run once.
fn combine(top: &Table, applies: Applies) -> Result<Vec<Planned>, InputError> {
    let items = top.read("sweep", Item::list)?.unwrap_or_default();
    let sweeps = items.iter().map(|&item| Some(item)).chain(items.is_empty().then_some(None));
    let (mut combinations, mut seen, mut room) = (Vec::new(), HashSet::new(), MAX_COMBINATIONS);
    let (mut stated, mut labelled) = (Vec::new(), HashSet::new());
    let keys: Vec<_> = ["label"].into_iter().chain(keys::spellings()).collect();
    for sweep in sweeps {
        let own = sweep.map(|sweep| sweep.table(&keys)).transpose()?;
        let lists = lists(top, sweep, own.as_ref())?;
        let label = own.and_then(|own| own.get("label"));
        let count = lists.iter().fold(1_usize, |count, list| count.saturating_mul(list.len()));
        room = room.checked_sub(count).ok_or_else(|| {
            let longest = lists.iter().max_by_key(|list| list.len()).expect("there are topologies");
            longest[0].item.fault(format!("the plan has more than {MAX_COMBINATIONS} combinations"))
        })?;
        for number in 0..count {
            let mut planned = numbered(&lists, number, applies)?;
            if seen.insert(planned.labels.clone()) {
                let claim = |label| claim_label(label, planned.labels.case(), &mut labelled);
                planned.label = label.map(claim).transpose()?;
                combinations.push(planned);
            }
        }
        let first_stated = |list: Vec<_>| list.into_iter().find(|it: &Entry| it.value.is_some());
        stated.extend(lists.into_iter().filter_map(first_stated));
    }
    for Entry { setting, item, .. } in stated {
        if combinations.iter().all(|planned| planned.request.get(setting.name).is_none()) {
            let schemes = setting.schemes.list();
            return Err(item.fault(format!("this setting has no effect: it is only for {schemes}")));
        }
    }
    Ok(combinations)
}

/// The text of `label`, which must tell a scheme from all the others that meet the same `case`.
fn claim_label<'a>(
    label: Item<'a>,
    case: String,
    taken: &mut HashSet<(&'a str, String)>,
) -> Result<String, InputError> {
    let text = label.text()?;
    if text.is_empty() {
        return Err(label.fault("`label` is empty"));
    }
    if !taken.insert((text, case.clone())) {
        let text = excerpt(text);
        let cause = format!("the label `{text}` names two schemes or settings for {case}");
        return Err(label.fault(format!("{cause}; give each a sweep and a label of its own")));
    }
    Ok(text.to_owned())
}

/// `own` is the table of `sweep`.
fn lists<'a>(
    top: &Table<'a>,
    sweep: Option<Item<'a>>,
    own: Option<&Table<'a>>,
) -> Result<Vec<Vec<Entry<'a>>>, InputError> {
    let version = own.and_then(|own| own.get(keys::VERSION_KEY));
    if let Some(version) = version.filter(|item| item.is_number()) {
        return Err(version.fault("the plan's version belongs above the sweeps"));
    }
    let mut lists = Vec::new();
    for key in KEYS.iter() {
        let own = own.map_or(Ok(None), |own| key.find(own))?;
        if let Some(list) = own.or(key.find(top)?) {
            let entry = |item| Ok(Entry { setting: key.setting, value: key.value(item)?, item });
            lists.push(list.list()?.into_iter().map(entry).collect::<Result<_, InputError>>()?);
        } else if key.setting.required {
            let cause = format!("`{}` is missing", key.name());
            return Err(sweep.map_or_else(|| InputError::new(&cause), |sweep| sweep.fault(&cause)));
        }
    }
    Ok(lists)
}

/// The combination whose items are the digits of `number`.
fn numbered(
    lists: &[Vec<Entry>],
    mut number: usize,
    applies: Applies,
) -> Result<Planned, InputError> {
    let mut entries = Vec::new();
    for list in lists.iter().rev() {
        entries.push(&list[number % list.len()]);
        number /= list.len();
    }
    let scheme =
        with_entries(&entries, |setting| ["scheme", "open-ended"].contains(&setting.name))?.scheme;
    let request = with_entries(&entries, |setting| applies(setting, &scheme))?;
    let offsets = entries.iter().map(|entry| (entry.setting.name, entry.item.offset())).collect();
    Ok(Planned { labels: labels(&request), label: None, request, offsets })
}

/// The request with those of the `entries` that `count`.
fn with_entries(
    entries: &[&Entry],
    count: impl Fn(&Setting) -> bool,
) -> Result<Request, InputError> {
    let mut request = Request::new("", "");
    for Entry { setting, value, item } in entries {
        if let Some(value) = value.as_ref().filter(|_| count(setting)) {
            request.set(setting.name, value).map_err(|error| item.fault(error))?;
        }
    }
    Ok(request)
}

fn labels(request: &Request) -> Labels {
    let labels = Labels::new(&request.topology, &request.protocol, &request.scheme, &request.noise);
    let named = labels.names().map(|(option, _)| option);
    let options = request.given().filter(|(setting, _)| !named.contains(&setting.name));
    options.fold(labels, |labels, (setting, value)| {
        labels.with_option(setting.name, if setting.kind == Kind::Switch { "" } else { &value })
    })
}
