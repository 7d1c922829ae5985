//! `lean` above a link code.

use backstitch_protocol::Scheduled;

use crate::tuning::{DataNoise, Fitted, Profile, SymbolNoise, base_parameters, errors_to_spoil};
use crate::{LinkCode, Repetition, Scheme, Tolerance, Variant};

/// The codes under a run. The model sees only what lies above them.
pub(super) struct Codes {
    data: LinkCode,
    /// What is left of the scheme's noise under codes by link, of which `data` is the heaviest.
    by_link: Option<DataNoise>,
    control: Repetition,
    /// `None` without any code.
    profile: Option<Profile>,
    /// The rounds on the wire for each of the protocol's.
    pub(super) stretch: f64,
    /// What each chunk adds to the share of the protocol's bits that come to harm.
    pub(super) per_chunk: f64,
}

impl Codes {
    pub(super) fn new<P>(
        scheduled: &Scheduled<P>,
        scheme: &Scheme,
        table: Option<&Fitted>,
    ) -> Self {
        let base = base_parameters(scheme, Variant::Lean);
        let (data, control) = (base.link_code, base.control_code);
        let profile =
            (data != LinkCode::None || control.times() > 1).then(|| Profile::new(scheduled));
        let (stretch, per_chunk) = profile.as_ref().map_or((1.0, 0.0), |profile| {
            let (rounds, left) = match table {
                Some(table) => (table.rounds, table.left),
                None => (profile.coded(data).1, DataNoise::under(data, scheme.tolerance, profile)),
            };
            let per_cut = if scheme.tolerance.adversarial { 0.0 } else { left.per_cut };
            (rounds / profile.rounds.max(1.0), per_cut / profile.bits.max(1.0))
        });
        Self { data, by_link: table.map(|it| it.left), control, profile, stretch, per_chunk }
    }

    /// The fewest errors that change anything above the codes.
    pub(super) fn price(&self) -> f64 {
        // One flip spoils a linear code's block, and a link with its own code may have none at all.
        let is_fragile = self.by_link.is_some() || matches!(self.data, LinkCode::Linear { .. });
        let in_data = if is_fragile { 1 } else { self.data.lone_bit().times().div_ceil(2) };
        errors_to_spoil(self.control).min(in_data.into()) as f64
    }

    /// What is left of `noise` above the codes.
    pub(super) fn leave(&self, noise: Tolerance) -> Tolerance {
        let Some(profile) = &self.profile else { return noise };
        if noise.adversarial {
            // His budget grows with the bits sent, and a code's weakest symbol sets his price.
            let copies = self.control.times().max(self.data.lone_bit().times());
            return noise.scaled(f64::from(copies) / self.price());
        }
        let symbol = SymbolNoise::under(self.control, noise);
        let data = self.by_link.unwrap_or_else(|| DataNoise::under(self.data, noise, profile));
        let data = data.in_whole(profile) / profile.bits.max(1.0);
        Tolerance::mixture(data.max(symbol.spoilt()).min(1.0), 0.0, symbol.forged, None)
    }
}
