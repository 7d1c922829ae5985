//! A workload's name on the command line.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use backstitch_input::excerpt;

use crate::WorkloadError;

/// A workload as users write it: `mix:ROUNDS`, `sum:BITS`, `bounce:LAPS`, `circuit:FILE`, or `bfs` or
/// `leader` with an optional `:STEPS`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WorkloadSpec {
    /// See [`Workload::mix`](crate::Workload::mix).
    Mix {
        /// The number of rounds.
        rounds: u64,
    },
    /// See [`Workload::sum`](crate::Workload::sum).
    Sum {
        /// The width of the inputs and of the sum.
        bits: u64,
    },
    /// See [`Workload::bounce`](crate::Workload::bounce).
    Bounce {
        /// The number of walks through the tree.
        laps: u64,
    },
    /// See [`Workload::circuit`](crate::Workload::circuit).
    Circuit(PathBuf),
    /// See [`Workload::bfs`](crate::Workload::bfs).
    Bfs {
        /// The steps, if they are stated.
        steps: Option<u64>,
    },
    /// See [`Workload::leader`](crate::Workload::leader).
    Leader {
        /// The steps, if they are stated.
        steps: Option<u64>,
    },
}

impl FromStr for WorkloadSpec {
    type Err = WorkloadError;

    fn from_str(text: &str) -> Result<Self, WorkloadError> {
        let (name, argument) = text.split_once(':').unwrap_or((text, ""));
        let argument = argument.trim();
        let size = || {
            let size = argument.parse().ok().filter(|&size| size > 0);
            size.ok_or_else(|| WorkloadError::BadSize(excerpt(text)))
        };
        match name.trim().to_ascii_lowercase().as_str() {
            "mix" => Ok(Self::Mix { rounds: size()? }),
            "sum" => Ok(Self::Sum { bits: size()? }),
            "bounce" => Ok(Self::Bounce { laps: size()? }),
            "bfs" => Ok(Self::Bfs { steps: text.contains(':').then(size).transpose()? }),
            "leader" => Ok(Self::Leader { steps: text.contains(':').then(size).transpose()? }),
            "circuit" if argument.is_empty() => Err(WorkloadError::NoFile),
            "circuit" => Ok(Self::Circuit(argument.into())),
            _ => Err(WorkloadError::UnknownName(excerpt(text))),
        }
    }
}

impl fmt::Display for WorkloadSpec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Mix { rounds } => write!(f, "mix:{rounds}"),
            Self::Sum { bits } => write!(f, "sum:{bits}"),
            Self::Bounce { laps } => write!(f, "bounce:{laps}"),
            Self::Circuit(file) => write!(f, "circuit:{}", file.display()),
            Self::Bfs { steps: None } => f.write_str("bfs"),
            Self::Bfs { steps: Some(steps) } => write!(f, "bfs:{steps}"),
            Self::Leader { steps: None } => f.write_str("leader"),
            Self::Leader { steps: Some(steps) } => write!(f, "leader:{steps}"),
        }
    }
}
