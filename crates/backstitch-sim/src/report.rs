//! What a run comes to.

use std::fmt;

use backstitch::{NoOutput, PartyId};
use serde::Serialize;

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Outcome {
    /// Every party has its noiseless output.
    Correct,
    /// No output is wrong, but some party has none.
    Incomplete,
    /// Some party has a wrong output.
    Wrong,
}

impl Outcome {
    /// Compares the parties' `outputs` with those `expected` of them.
    pub fn judge<O: PartialEq>(outputs: &[Option<O>], expected: &[O]) -> Self {
        let mut pairs = outputs.iter().zip(expected);
        if pairs.any(|(output, expected)| output.as_ref().is_some_and(|got| got != expected)) {
            Self::Wrong
        } else if outputs.iter().any(Option::is_none) {
            Self::Incomplete
        } else {
            Self::Correct
        }
    }

    /// The outcome's name in lower case.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Correct => "correct",
            Self::Incomplete => "incomplete",
            Self::Wrong => "wrong",
        }
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// The result and the counts of one run.
///
/// It displays as one line, such as `correct after 12 errors, at rate 0.83 and slowdown 3.9`, and
/// serializes as its fields.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Report<O> {
    /// How the run ended.
    pub outcome: Outcome,
    /// Each party's output; `None` if it ended incomplete.
    pub outputs: Vec<Option<O>>,
    /// The parties that have none and know why, in ascending order. It is not serialized.
    #[serde(skip)]
    pub why_no_output: Vec<(PartyId, NoOutput)>,
    /// How many of those outputs were not [confirmed](backstitch::Party::is_confirmed), and so may
    /// be wrong for all that their parties know. A baseline confirms none.
    pub unconfirmed: u64,
    /// The protocol's length in chunks, |Π|; 0 for a baseline.
    pub chunks: u64,
    /// The iterations run; 0 for a baseline.
    pub iterations: u64,
    /// The chunks on which every link agrees at the end, G*; 0 for a baseline.
    pub agreed: u64,
    /// The rounds run. An open-ended run in which all get their outputs counts up to the last of those.
    pub rounds: u64,
    /// The rounds that the protocol takes over perfect links.
    pub protocol_rounds: u64,
    /// The bits of the protocol's schedule, without filler or padding.
    pub protocol_bits: u64,
    /// Those of them that it uses without noise: fewer, if it [has slots](backstitch::Protocol::has_slots).
    pub own_bits: u64,
    /// The bits sent, whether or not they arrived. Inserted bits do not count.
    pub sent_bits: u64,
    /// The symbols that were really changed.
    pub corruptions: u64,
    /// The slots that the adversary was charged for, changed or not.
    pub errors: u64,
    /// How far it came, if it is open-ended. Its fields are serialized beside the others.
    #[serde(flatten)]
    pub open_ended: Option<Commits>,
}

/// How far an open-ended run came.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Commits {
    /// The steps that every party has committed.
    pub committed_steps: u64,
    /// The fewest segments that any party committed. One that is run again counts again.
    pub commits: u64,
    /// The most segments that any party started.
    pub attempts: u64,
}

impl Commits {
    /// The counts of a run whose parties each have these steps, commits and attempts.
    #[doc(hidden)]
    pub fn of(parties: impl Iterator<Item = [u64; 3]>) -> Self {
        let worst = parties.reduce(|a, b| [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2])]);
        let [committed_steps, commits, attempts] = worst.unwrap_or_default();
        Self { committed_steps, commits, attempts }
    }
}

impl<O> Report<O> {
    /// The protocol's bits per bit sent; 0 if nothing was sent.
    pub fn rate(&self) -> f64 {
        ratio(self.protocol_bits, self.sent_bits)
    }

    /// The protocol's [own bits](Self::own_bits) per bit sent; 0 if nothing was sent.
    pub fn own_rate(&self) -> f64 {
        ratio(self.own_bits, self.sent_bits)
    }

    /// The rounds run per round of the protocol; 0 if the protocol has none.
    pub fn slowdown(&self) -> f64 {
        ratio(self.rounds, self.protocol_rounds)
    }

    /// The iterations that added no chunk to what every link agrees on.
    pub fn lost(&self) -> u64 {
        self.iterations - self.agreed
    }
}

impl<O> fmt::Display for Report<O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plural = if self.errors == 1 { "" } else { "s" };
        let [rate, slowdown] = [self.rate(), self.slowdown()].map(to_three_digits);
        write!(f, "{} after {} error{plural}", self.outcome, self.errors)?;
        write!(f, ", at rate {rate}")?;
        if self.own_bits != self.protocol_bits {
            write!(f, " ({} for its own bits)", to_three_digits(self.own_rate()))?;
        }
        write!(f, " and slowdown {slowdown}")?;
        match self.outputs.iter().filter(|output| output.is_none()).count() {
            0 => Ok(()),
            missing => write!(f, "; no output at {missing} of {} parties", self.outputs.len()),
        }
    }
}

/// Significant digits, since rates go down to 0.0004 and slowdowns up to 77,000.
fn to_three_digits(value: f64) -> f64 {
    format!("{value:.2e}").parse().unwrap_or(value)
}

/// A rate or a slowdown, which is 0 where there is nothing to divide by.
#[doc(hidden)]
pub fn ratio(count: u64, per: u64) -> f64 {
    if per == 0 { 0.0 } else { count as f64 / per as f64 }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn report(outcome: Outcome, outputs: [Option<u8>; 2], errors: u64) -> Report<u8> {
        Report {
            outcome,
            outputs: outputs.into(),
            why_no_output: Vec::new(),
            unconfirmed: 0,
            chunks: 5,
            iterations: 7,
            agreed: 6,
            rounds: 200,
            protocol_rounds: 30,
            protocol_bits: 60,
            own_bits: 60,
            sent_bits: 90_000,
            corruptions: 1,
            errors,
            open_ended: None,
        }
    }

    #[test]
    fn a_report_displays_as_one_line() {
        assert_eq!(
            report(Outcome::Correct, [Some(1), Some(2)], 1).to_string(),
            "correct after 1 error, at rate 0.000667 and slowdown 6.67"
        );
        assert_eq!(
            report(Outcome::Incomplete, [Some(1), None], 9).to_string(),
            "incomplete after 9 errors, at rate 0.000667 and slowdown 6.67; \
             no output at 1 of 2 parties"
        );
        let sparse = Report { own_bits: 9, ..report(Outcome::Correct, [Some(1), Some(2)], 1) };
        assert!(sparse.to_string().contains("0.000667 (0.0001 for its own bits) and"));
    }

    #[test]
    fn a_report_serializes_with_its_outcome_by_name() {
        let json = serde_json::to_value(report(Outcome::Wrong, [Some(1), None], 9)).unwrap();
        assert_eq!(json["outcome"], "wrong");
        assert_eq!(json["outputs"], serde_json::json!([1, null]));
        assert_eq!(json["sent_bits"], 90_000);
    }
}
