//! What a party holds under any variant, and the steps that the variants are made of: a check by
//! meeting points or by lengths, a chunk, and a rewind wave.

mod chunk;
mod lengths;
mod meeting_points;
mod rewind;
mod state;

pub(crate) use lengths::LengthsCheck;
pub(crate) use meeting_points::MeetingPoints;
pub(crate) use state::PartyState;
