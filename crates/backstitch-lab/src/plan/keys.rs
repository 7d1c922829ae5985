//! The settings of `backstitch run` as a plan's keys and values.

use std::sync::LazyLock;

use backstitch_input::InputError;
use backstitch_network::Generator;
use backstitch_scenario::Request;
use backstitch_scenario::settings::{self, FIRST_RELEASE, Kind, KnownTo, Setting};

use super::table::{Item, Table};

/// With a number it is the plan's version, and with text the setting of that name.
pub(super) const VERSION_KEY: &str = "format";

/// A setting, with its key and then the keys of its aliases.
pub(super) struct Key {
    pub(super) setting: &'static Setting,
    spellings: Vec<String>,
}

/// The last varies fastest in the results, so the first release's keep their order.
pub(super) static KEYS: LazyLock<Vec<Key>> = LazyLock::new(|| {
    let released = FIRST_RELEASE.into_iter().filter_map(settings::named);
    let key = |setting: &'static Setting| {
        let own = [setting.plan_key.unwrap_or(setting.name)];
        let shared = (setting.name == VERSION_KEY).then_some(&VERSION_KEY);
        let spellings =
            own.iter().chain(setting.aliases).chain(shared).map(|name| name.replace('-', "_"));
        Key { setting, spellings: spellings.collect() }
    };
    released.chain(settings::all().filter(|setting| setting.is_newer())).map(key).collect()
});

pub(super) fn spellings() -> impl Iterator<Item = &'static str> {
    KEYS.iter().flat_map(|key| &key.spellings).map(String::as_str)
}

impl Key {
    pub(super) fn name(&self) -> &str {
        &self.spellings[0]
    }

    /// Whether its values are amounts that a plot can have along its x axis.
    pub(super) fn is_axis(&self) -> bool {
        let Setting { kind, known_to, required, .. } = *self.setting;
        let is_amount = matches!(kind, Kind::Count | Kind::Number | Kind::Spec { .. });
        is_amount && known_to == KnownTo::Parties && !required
    }

    pub(super) fn find<'a>(&self, table: &Table<'a>) -> Result<Option<Item<'a>>, InputError> {
        let item =
            |spelling| table.get(spelling).filter(|it| spelling != VERSION_KEY || !it.is_number());
        let mut items = self.spellings.iter().map(String::as_str).filter_map(item);
        match (items.next(), items.next()) {
            (_, Some(again)) => Err(again.fault(format!("`{}` is given twice", self.name()))),
            (item, None) => Ok(item),
        }
    }

    /// An item's one spelling, so that letter case and stray spaces change neither labels nor
    /// seeds. `None` leaves the setting out.
    pub(super) fn value(&self, item: Item) -> Result<Option<String>, InputError> {
        let Setting { name, kind, .. } = *self.setting;
        let text = match kind {
            Kind::Verbatim if name == "topology" => topology(item.text()?),
            Kind::Switch => item.switch()?.to_owned(),
            // TOML has its own ways to write a number, such as 0xff.
            Kind::Count if item.text().is_err() => item.count(0..=u64::MAX)?.to_string(),
            _ => item.text_or_number()?.to_owned(),
        };
        let refusal = Request::new("", "").set(name, &text).err().map(|error| item.fault(error));
        match (refusal, kind) {
            (None, _) => Ok(self.setting.parse(&text).ok().flatten()),
            (Some(refusal), Kind::Word(words) | Kind::Words(words)) if !text.contains(',') => {
                // This error has the likely word.
                Err(item.word(words).err().unwrap_or(refusal))
            }
            (Some(refusal), _) => Err(refusal),
        }
    }
}

/// A generator in its one spelling, or any other name as it is.
pub(super) fn topology(text: &str) -> String {
    text.parse::<Generator>().map_or_else(|_| text.to_owned(), |it| it.to_string())
}
