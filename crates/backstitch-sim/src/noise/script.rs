//! Noise listed slot by slot.

use backstitch::{DirectedLink, Moment, Network, PartyId, Timetable};

use crate::{Adversary, Arena, Hit, NoiseError, Op, Pattern};

/// One error of a [`Script`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ScriptRow {
    /// When it happens.
    pub moment: Moment,
    /// The sender on the link that it hits.
    pub from: PartyId,
    /// The receiver on that link.
    pub to: PartyId,
    /// What it does.
    pub op: Op,
}

/// Errors named by their place in the timetable, in any order.
///
/// A run refuses a script that names a slot twice or names one that does not exist.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Script(Vec<ScriptRow>);

impl Script {
    /// The rows, in the order given.
    pub fn rows(&self) -> &[ScriptRow] {
        &self.0
    }
}

impl FromIterator<ScriptRow> for Script {
    fn from_iter<I: IntoIterator<Item = ScriptRow>>(rows: I) -> Self {
        Self(rows.into_iter().collect())
    }
}

impl Adversary for Script {
    fn pattern<'a>(&'a self, arena: &Arena<'a>, _seed: u64) -> Result<Pattern<'a>, NoiseError> {
        let baseline = "a noise script names phases, and open-ended runs and the baselines have none; a trace names rounds";
        let timetable = arena.timetable().ok_or_else(|| NoiseError::new(baseline))?;
        let hit = |&ScriptRow { moment, from, to, op }| {
            let link = link(arena.network(), from, to)?;
            let round = timetable.round(moment).ok_or_else(|| why_absent(moment, timetable))?;
            Ok(Hit::new(round, link, op))
        };
        Ok(Pattern::hits(in_order(self.0.iter().map(hit))?))
    }
}

/// The hits of a table's rows, or the fault of the first row that has one or repeats a slot.
pub(super) fn in_order(
    rows: impl Iterator<Item = Result<Hit, String>>,
) -> Result<Vec<Hit>, NoiseError> {
    let mut hits = Vec::with_capacity(rows.size_hint().0);
    for (index, hit) in rows.enumerate() {
        hits.push((hit.map_err(|cause| NoiseError::new(cause).in_row(index))?, index));
    }
    hits.sort_by_key(|(hit, _)| (hit.round, hit.link));
    let same_slot = |a: &Hit, b: &Hit| (a.round, a.link) == (b.round, b.link);
    let repeats = hits.windows(2).filter(|pair| same_slot(&pair[0].0, &pair[1].0));
    if let Some(index) = repeats.map(|pair| pair[1].1).min() {
        return Err(NoiseError::new("an earlier row already names this slot").in_row(index));
    }
    Ok(hits.into_iter().map(|(hit, _)| hit).collect())
}

pub(super) fn link(network: &Network, from: PartyId, to: PartyId) -> Result<DirectedLink, String> {
    network
        .link(from, to)
        .ok_or_else(|| format!("there is no link from party {from} to party {to}, counting from 0"))
}

/// Why `timetable` has no round at `moment`.
fn why_absent(moment: Moment, timetable: &Timetable) -> String {
    let Moment { iteration, phase, round } = moment;
    let (iterations, rounds) = (timetable.iterations(), timetable.phase(phase).count());
    if iteration >= iterations {
        format!("there is no iteration {iteration}: the run has {iterations}, from 0")
    } else if round < rounds as u64 {
        format!("iteration {iteration} has no {phase} rounds")
    } else {
        format!("there is no round {round}: the {phase} phase has {rounds}, from 0")
    }
}
