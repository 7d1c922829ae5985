//! `lean` above a link code.

use backstitch_protocol::Scheduled;

use crate::tuning::{DataNoise, Profile, SymbolNoise, errors_to_spoil};
use crate::{LinkCode, Parameters, Repetition, Tolerance};

/// The codes under a run. The model sees only what lies above them.
pub(super) struct Codes {
    data: LinkCode,
    control: Repetition,
    /// `None` without any code.
    profile: Option<Profile>,
    /// The rounds on the wire for each of the protocol's.
    pub(super) stretch: f64,
}

impl Codes {
    pub(super) fn new<P>(scheduled: &Scheduled<P>, base: &Parameters) -> Self {
        let (data, control) = (base.link_code, base.control_code);
        let profile =
            (data != LinkCode::None || control.times() > 1).then(|| Profile::new(scheduled));
        let stretch = profile.as_ref().map_or(1.0, |it| it.coded(data).1 / it.rounds.max(1.0));
        Self { data, control, profile, stretch }
    }

    /// The fewest errors that change anything above the codes.
    pub(super) fn price(&self) -> f64 {
        let in_data = self.data.lone_bit().times().div_ceil(2);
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
        let data =
            DataNoise::under(self.data, noise, profile).in_whole(profile) / profile.bits.max(1.0);
        Tolerance::mixture(data.max(symbol.spoilt()).min(1.0), 0.0, symbol.forged, None)
    }
}
