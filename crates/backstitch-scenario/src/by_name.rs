//! A request's settings by name. Those without a field of their own are kept as text.

use std::fmt::Display;
use std::str::FromStr;

use backstitch::{Against, Parameters};
use backstitch_input::excerpt;

use crate::settings::{self, Setting};
use crate::{Request, ScenarioError};

/// Ties the names of options to their fields, for reading and for writing.
macro_rules! fields {
    ($($name:literal => $field:ident),*) => {
        fn field(&self, name: &str) -> Option<&dyn OptionField> {
            match name { $($name => Some(&self.$field),)* _ => None }
        }

        fn field_mut(&mut self, name: &str) -> Option<&mut dyn OptionField> {
            match name { $($name => Some(&mut self.$field),)* _ => None }
        }
    };
}

impl Request {
    fields! {
        "topology" => topology, "largest-component" => largest_component,
        "protocol" => protocol, "inputs" => inputs,
        "scheme" => scheme, "without" => without,
        "noise" => noise, "tolerate" => tolerate, "adversarial" => adversarial,
        "hash-bits" => hash_bits, "probe-bits" => probe_bits, "chunk-bits" => chunk_bits,
        "iterations" => iterations, "hash-form" => hash_form, "generator" => generator
    }

    /// Sets the option `name`, such as `hash-bits`, as the command and plans do.
    ///
    /// A switch takes `true` or `false`, and `default` leaves an option out. What depends on files
    /// or on other options is checked by [`Scenario::load`](crate::Scenario::load). Setting
    /// `open-ended` makes `auto` the default scheme.
    pub fn set(&mut self, name: &str, text: &str) -> Result<(), ScenarioError> {
        let unknown =
            || ScenarioError::new(name, format!("there is no option `{}`", excerpt(name)));
        let setting = settings::named(name).ok_or_else(unknown)?;
        let value = parse(setting, text)?;
        if setting.name == "scheme" {
            self.states_scheme = value.is_some();
        }
        self.store(setting, value);
        if self.is_open_ended() && !self.states_scheme && self.scheme == "lean" {
            "auto".clone_into(&mut self.scheme);
        }
        Ok(())
    }

    /// The value of the option `name` as [`set`](Self::set) takes it, unless it is left out.
    pub fn get(&self, name: &str) -> Option<String> {
        let name = settings::named(name)?.name;
        self.field(name).map_or_else(|| self.newer.get(name).cloned(), OptionField::text)
    }

    /// The settings that it does not leave out, in the order of the table.
    #[doc(hidden)]
    pub fn given(&self) -> impl Iterator<Item = (&'static Setting, String)> {
        settings::all().filter_map(|setting| Some((setting, self.get(setting.name)?)))
    }

    /// The value of a setting that has no field, unless it is left out.
    pub(crate) fn parsed<T>(&self, name: &str) -> Result<Option<T>, ScenarioError>
    where
        T: FromStr<Err: Display>,
    {
        let parsed = self.get(name).map(|text| text.parse()).transpose();
        parsed.map_err(|cause| ScenarioError::new(name, format!("`{name}`: {cause}")))
    }

    /// The request with nothing left for the tuner to choose. A baseline has no `parameters`.
    pub(crate) fn resolved(&self, parameters: Option<&Parameters>) -> Self {
        let mut request = self.clone();
        for setting in settings::all() {
            let stated = parameters.and_then(|parameters| setting.stated_in(parameters));
            let is_left_to_tuner = setting.chosen.is_some() && setting.default.is_none();
            if stated.is_some() || setting.spent_by_tuning || is_left_to_tuner {
                request.store(setting, stated);
            }
        }
        if let Some(parameters) = parameters {
            parameters.variant.name().clone_into(&mut request.scheme);
            // It may have followed from the noise or the tolerance, and a script can take their place.
            if parameters.against > Against::Oblivious {
                request.newer.insert("against", parameters.against.name().to_owned());
            }
        }
        request
    }

    /// `value` has passed the setting's parser.
    fn store(&mut self, setting: &Setting, value: Option<String>) {
        match (self.field_mut(setting.name), value) {
            (Some(field), value) => field.store(value, setting),
            (None, Some(value)) => drop(self.newer.insert(setting.name, value)),
            (None, None) => drop(self.newer.remove(setting.name)),
        }
    }
}

/// [`Setting::parse`], with an error that names the setting and the text.
pub(crate) fn parse(setting: &Setting, text: &str) -> Result<Option<String>, ScenarioError> {
    setting.parse(text).map_err(|cause| {
        let (name, text) = (setting.name, excerpt(text));
        ScenarioError::new(name, format!("`{text}` is not a value for `{name}`: {cause}"))
    })
}

/// A field of a request, as text. `None` stands for an option that is left out.
trait OptionField {
    fn text(&self) -> Option<String>;
    fn store(&mut self, text: Option<String>, setting: &Setting);
}

impl OptionField for String {
    fn text(&self) -> Option<String> {
        Some(self.clone())
    }

    fn store(&mut self, text: Option<String>, setting: &Setting) {
        *self = text.unwrap_or_else(|| setting.default.unwrap_or_default().to_owned());
    }
}

impl OptionField for bool {
    fn text(&self) -> Option<String> {
        self.then(|| true.to_string())
    }

    fn store(&mut self, text: Option<String>, _: &Setting) {
        *self = text.is_some();
    }
}

impl OptionField for Vec<String> {
    fn text(&self) -> Option<String> {
        (!self.is_empty()).then(|| self.join(","))
    }

    fn store(&mut self, text: Option<String>, _: &Setting) {
        *self = text.iter().flat_map(|words| words.split(',')).map(str::to_owned).collect();
    }
}

impl<T: FromStr + Display> OptionField for Option<T> {
    fn text(&self) -> Option<String> {
        self.as_ref().map(T::to_string)
    }

    fn store(&mut self, text: Option<String>, _: &Setting) {
        *self = text.and_then(|text| text.parse().ok());
    }
}
