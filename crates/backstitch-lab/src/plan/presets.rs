//! The plans that are built in.

use backstitch_input::InputError;

use super::{Plan, table};

macro_rules! presets {
    ($($name:literal),* $(,)?) => {
        [$(($name, include_str!(concat!("../../presets/", $name, ".toml")))),*]
    };
}

const PRESETS: &[(&str, &str)] = &presets![
    "tour",
    "failure-against-noise",
    "failure-against-attacks",
    "threshold-against-links",
    "rate-against-length",
    "rate-against-links",
    "failure-against-length",
    "rate-against-noise",
    "without-phases",
    "overload",
    "threshold-by-adversary",
    "rate-by-adversary",
    "short-hashes",
    "cost-against-links",
    "open-ended",
];

impl Plan {
    /// The built-in plans. The first is a short tour.
    pub fn presets() -> impl Iterator<Item = Self> {
        PRESETS.iter().map(|(name, text)| Self::parse(text, name).expect("the presets are valid"))
    }

    /// The built-in plan of this name. The error suggests the nearest name.
    pub fn preset(name: &str) -> Result<Self, InputError> {
        let names: Vec<_> = PRESETS.iter().map(|preset| preset.0).collect();
        let name = table::choose("preset", name, &names).map_err(InputError::new)?;
        let plan = Self::presets().find(|plan| plan.name() == name);
        Ok(plan.expect("a preset's file is named after it"))
    }
}
