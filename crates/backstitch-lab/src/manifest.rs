//! An experiment without its code: enough to tell whose trials are whose, and to write the report.

use std::collections::{HashMap, HashSet};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::ledger::Ledger;
use crate::{Error, Labels, Plot, Shard};

pub(crate) const MAX_TRIALS: u64 = 1_000_000_000_000;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Manifest {
    pub(crate) name: String,
    pub(crate) description: String,
    pub(crate) simulator: u32,
    pub(crate) seed: u64,
    pub(crate) trials: u64,
    pub(crate) max_failures: Option<u64>,
    pub(crate) combinations: Vec<Entry>,
    pub(crate) plots: Vec<Plot>,
    /// The plan's text. With one, the labels are arguments of `backstitch run`.
    pub(crate) plan: Option<String>,
    /// Whether the plan was given a protocol or a network that `backstitch run` does not have.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) needs_program: bool,
    pub(crate) command: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Entry {
    pub(crate) labels: Labels,
    /// Stands for whatever else decides the results, such as the content of files.
    pub(crate) revision: String,
    /// Known where a plan fixes it. It serves the trials that were saved without their rounds.
    pub(crate) timing: Option<Timing>,
    /// What the tuner chose, where a plan's scheme has one.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub(crate) chosen: String,
    /// The plan's words for the scheme and its options.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) label: Option<String>,
    /// Why the tuner refused it. It then has no trials.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) refused: Option<String>,
}

/// How long every run of a combination takes, and how long its protocol does without noise.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Timing {
    pub(crate) rounds: u64,
    pub(crate) protocol_rounds: u64,
}

impl Manifest {
    pub(crate) fn new(name: &str, trials: u64) -> Self {
        Self { name: name.into(), simulator: backstitch_sim::VERSION, trials, ..Self::default() }
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
        let invalid = |cause: String| Err(Error::Invalid(cause));
        if !(1..=MAX_TRIALS).contains(&self.trials) {
            return invalid(format!("an experiment has 1 to {MAX_TRIALS} trials per combination"));
        }
        if self.max_failures == Some(0) {
            return invalid("`max_failures` must be at least 1".into());
        }
        if self.combinations.is_empty() {
            return invalid("the experiment has no combinations".into());
        }
        let mut seen = HashSet::new();
        match self.combinations.iter().find(|entry| !seen.insert(&entry.labels)) {
            Some(entry) => invalid(format!("two combinations are called `{}`", entry.labels)),
            None => Ok(()),
        }
    }

    /// Whether `backstitch run` can repeat its trials.
    pub(crate) fn has_commands(&self) -> bool {
        self.plan.is_some() && !self.needs_program
    }

    /// A trial's seed. It has 48 bits, which a spreadsheet's 15 digits hold exactly.
    pub(crate) fn trial_seed(&self, labels: &Labels, index: u64) -> u64 {
        self.digest(labels, &["seed", &index.to_string()]) >> 16
    }

    /// What a combination's trials are stored under. It covers all that decides their results.
    pub(crate) fn key(&self, entry: &Entry) -> u64 {
        self.digest(&entry.labels, &["key", &entry.revision, &self.simulator.to_string()])
    }

    pub(crate) fn ledger(&self, entry: &Entry, shard: Shard) -> Ledger {
        // Combinations start at different shards, in case there are few trials. The hashed word is
        // part of the stored format.
        let rotation = self.digest(&entry.labels, &["dealer"]);
        let trials = if entry.refused.is_some() { 0 } else { self.trials };
        Ledger::new(trials, self.max_failures, rotation, shard)
    }

    fn digest(&self, labels: &Labels, purpose: &[&str]) -> u64 {
        let mut hasher = Sha256::new_with_prefix(self.seed.to_le_bytes());
        let names = labels.names().into_iter().chain(labels.settings()).flat_map(<[&str; 2]>::from);
        for part in purpose.iter().copied().chain(names) {
            hasher.update((part.len() as u64).to_le_bytes());
            hasher.update(part);
        }
        hasher.finalize()[..8].iter().fold(0, |word, &byte| word << 8 | u64::from(byte))
    }

    /// Takes the timings and choices that we lack from the combinations of `other` that have the same trials.
    pub(crate) fn learn_from(&mut self, other: &Self) {
        let theirs: HashMap<_, _> =
            other.combinations.iter().map(|it| (other.key(it), it)).collect();
        let keys: Vec<_> = self.combinations.iter().map(|entry| self.key(entry)).collect();
        for (entry, key) in self.combinations.iter_mut().zip(keys) {
            let Some(known) = theirs.get(&key) else { continue };
            entry.timing = entry.timing.or(known.timing);
            if entry.chosen.is_empty() {
                entry.chosen.clone_from(&known.chosen);
            }
        }
    }

    fn revisions(&self) -> HashMap<&Labels, &str> {
        self.combinations.iter().map(|entry| (&entry.labels, entry.revision.as_str())).collect()
    }

    /// Why the trials of `other` would not give our results under the same labels, as a phrase
    /// that follows "made".
    pub(crate) fn conflict(&self, other: &Self) -> Option<String> {
        if other.simulator != self.simulator {
            let (theirs, ours) = (other.simulator, self.simulator);
            return Some(format!("by simulator version {theirs}, not {ours}"));
        }
        if other.seed != self.seed {
            return Some(format!("with seed {}, not {}", other.seed, self.seed));
        }
        let ours = self.revisions();
        let changed = other.combinations.iter().find(|entry| {
            ours.get(&entry.labels).is_some_and(|&revision| revision != entry.revision)
        })?;
        let causes = "a file, the tuning or the code has changed";
        Some(format!("from other content for `{}`: {causes}", changed.labels))
    }

    /// Why `other` does not call for exactly the same trials, as a phrase that follows "made".
    pub(crate) fn difference(&self, other: &Self) -> Option<String> {
        let stop = |limit: Option<u64>| limit.map_or("unset".into(), |limit| limit.to_string());
        self.conflict(other).or_else(|| {
            if other.trials != self.trials {
                Some(format!("with `trials` {}, not {}", other.trials, self.trials))
            } else if other.max_failures != self.max_failures {
                let (theirs, ours) = (stop(other.max_failures), stop(self.max_failures));
                Some(format!("with `max_failures` {theirs}, not {ours}"))
            } else if let Some(labels) = other.lacking_from(self).first() {
                Some(format!("with the further combination `{labels}`"))
            } else {
                let lacking = self.lacking_from(other);
                lacking.first().map(|labels| format!("without the combination `{labels}`"))
            }
        })
    }

    /// Our combinations that `other` does not have.
    pub(crate) fn lacking_from(&self, other: &Self) -> Vec<&Labels> {
        let theirs = other.revisions();
        let ours = self.combinations.iter().map(|entry| &entry.labels);
        ours.filter(|labels| !theirs.contains_key(labels)).collect()
    }
}
