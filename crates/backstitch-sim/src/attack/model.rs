//! What attacks ask of the [model of one link](LinkModel). It only proposes: every script is scored
//! on real runs.

pub(crate) use backstitch::link_model::{CHUNK, Errors, HOLD, LinkModel, PROBE, REWIND};

/// The field that tells whether the ends are in step.
pub(crate) const COUNTER: u16 = 1;
/// Between equal transcripts, these fields give the votes for the near and the far point.
pub(crate) const SAME_NEAR: u16 = 1 << 1;
pub(crate) const SAME_FAR: u16 = 1 << 4;
/// The field in which an end finds that its far point is the other's near one.
pub(crate) const CROSSED: u16 = 1 << 2;
/// All the fields that can give a vote.
pub(crate) const VOTES: u16 = 0b11110;

/// Errors, each with its iteration.
pub(crate) type ErrorPlan = Vec<(u64, Errors)>;

/// The number of slots that `errors` hit.
pub(crate) fn cost(errors: Errors) -> u64 {
    u64::from(errors[0].count_ones() + errors[1].count_ones())
}

/// The iterations lost in all, if `link` is left alone from `iteration` on.
pub(crate) fn lost_in_the_end(mut link: LinkModel, mut iteration: u64) -> u64 {
    while !link.is_recovered() {
        link.step([0; 2], [0; 2]);
        iteration += 1;
    }
    iteration - link.agreed()
}

/// The most votes for one point that cause no jump at `scale`, found by asking an end of a `fresh` link.
pub(crate) fn harmless_votes(fresh: &LinkModel, scale: u64) -> u64 {
    let jumps = |votes: u64| {
        let mut end = fresh.ends[0];
        (0..scale).any(|exchange| {
            let voting = exchange >= scale - votes;
            let matches = |field, _| field == 0 || (voting && field == 4);
            end.receive(0, matches).truncate_to().is_some()
        })
    };
    let counts: Vec<_> = (1..=scale.div_ceil(2)).collect();
    counts.partition_point(|&votes| !jumps(votes)) as u64
}
