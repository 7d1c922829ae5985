//! The faults, as patches to the scheme's sources.

/// Text put at an anchor, which occurs once in its file. `PLANTED` in it is true when it is chosen.
pub(super) struct Patch {
    pub(super) name: &'static str,
    /// From `crates/`.
    pub(super) file: &'static str,
    pub(super) anchor: &'static str,
    /// What replaces the anchor, with `ANCHOR` for the anchor itself.
    pub(super) text: &'static str,
    /// For a fault, the options of a run that shows it, and words of the first violation.
    pub(super) found_by: Option<(&'static str, &'static str)>,
}

const PREFIX: &str = "not the noiseless run's";
const LINK_POTENTIAL: &str = "below B";
const RISE: &str = "must rise by";
const LENGTHS_BOUND: &str = "must change by at least";

/// The faults that [`LOOSE_CONSTANTS`] must miss.
pub(super) const SUBTLE: [&str; 2] = ["silence-drops-chunks", "lost-hash-restarts"];

/// Constants that also hold, each several times the one before, as the paper suggests.
pub(super) const LOOSE_CONSTANTS: Patch = Patch {
    name: "loose-constants",
    file: "backstitch-sim/src/monitor/mod.rs",
    anchor: "Constants::SMALLEST",
    text: "if PLANTED { Constants { c1: 2, c2: 3, c3: 30, c4: 200, c5: 1000, c6: 10_000, \
           c7: 100_000, outside_hashes: 100_000 } } else { ANCHOR }",
    found_by: None,
};

const END: &str = "backstitch-meeting-points/src/end.rs";
const EXCHANGE: &str = "backstitch/src/steps/meeting_points.rs";
const LENGTHS: &str = "backstitch/src/steps/lengths.rs";
const REWIND: &str = "backstitch/src/steps/rewind.rs";
const FIVE_PHASES: &str = "backstitch/src/variant/five_phases/algorithm_1.rs";
const SWIFT: &str = "backstitch/src/variant/swift/iteration.rs";
const SWIFT_CHECKS: &str = "backstitch/src/variant/swift/checks.rs";

const PAPER_RUN: &str = "--scheme paper --hash-bits 32 --iterations 1000 --noise flip:0.003/m";
const LEAN_RUN: &str = "--scheme lean --chunk-bits 60 --iterations 1000 --noise flip:0.01/m";
const LENGTHS_RUN: &str =
    "--search lengths --chunk-bits 60 --iterations 1000 --noise random:0.003/m";
const DELETIONS_RUN: &str =
    "--scheme paper --hash-bits 32 --iterations 1000 --noise delete:0.0005/m";
const RARE_DELETIONS_RUN: &str =
    "--scheme paper --hash-bits 32 --iterations 1000 --noise delete:0.00003/m";
const SWIFT_RUN: &str = "--scheme swift --chunk-bits 6 --quick-bits 1 --deep-every 2 \
                         --repair-span 1 --iterations 1000 --noise flip:0.01/m";

pub(super) const FAULTS: &[Patch] = &[
    Patch {
        name: "replay-hears-zeros",
        file: "backstitch-protocol/src/rewindable.rs",
        anchor: "history.read(port, count)",
        text: "if PLANTED { 0 } else { ANCHOR }",
        found_by: Some((PAPER_RUN, PREFIX)),
    },
    Patch {
        name: "late-jump",
        file: END,
        anchor: "!self.exchanges.is_power_of_two()",
        text: "ANCHOR || PLANTED && self.exchanges < 16",
        found_by: Some((PAPER_RUN, LINK_POTENTIAL)),
    },
    Patch {
        name: "rewind-only-once",
        file: "backstitch/src/steps/state.rs",
        anchor: "take(&mut link.events);",
        text: "ANCHOR link.events.rewound = PLANTED && link.last_events.rewound;",
        found_by: Some((PAPER_RUN, RISE)),
    },
    Patch {
        name: "silence-drops-chunks",
        file: FIVE_PHASES,
        anchor: "self.confirmation.count_chunk(party);",
        text: "ANCHOR for port in 0..party.links.len() {
            let transcript = &party.links[port].transcript;
            if PLANTED && transcript.newest_has_silence() {
                party.truncate(port, transcript.len().saturating_sub(4));
            }
        }",
        found_by: Some((DELETIONS_RUN, RISE)),
    },
    Patch {
        name: "lost-hash-restarts",
        file: EXCHANGE,
        anchor: "link.events.exchange = Some(exchange);",
        text: "ANCHOR if PLANTED && !link.matched_early[0] && link.search.is_idle() {
            return self.truncate(port, 0);
        }",
        found_by: Some((RARE_DELETIONS_RUN, RISE)),
    },
    Patch {
        name: "hashes-on-settled-links",
        file: EXCHANGE,
        anchor: ".iter().enumerate().filter(|(_, link)| !link.settled",
        text: "ANCHOR || PLANTED",
        found_by: Some((LEAN_RUN, "the check phase sent")),
    },
    Patch {
        name: "verdict-sent-back",
        file: "backstitch-flag-passing/src/pass.rs",
        anchor: "for &child in &self.children {",
        text: "if PLANTED && !self.children.is_empty() && let Some(parent) = self.parent {
            send(parent, verdict);
        }
        ANCHOR",
        found_by: Some((PAPER_RUN, "the flag phase sent")),
    },
    Patch {
        name: "needless-hold",
        file: FIVE_PHASES,
        anchor: "if net_correct",
        text: "ANCHOR && !(PLANTED && party.iteration % 8 == 7)",
        found_by: Some((PAPER_RUN, "the hold phase sent")),
    },
    Patch {
        name: "verdict-ignored",
        file: FIVE_PHASES,
        anchor: "flags.verdict() == Some(true)",
        text: "ANCHOR || PLANTED && party.is_level()",
        found_by: Some((PAPER_RUN, "the simulate phase sent")),
    },
    Patch {
        name: "level-links-rewind",
        file: REWIND,
        anchor: "link.transcript.len() > shortest",
        text: "(ANCHOR || PLANTED)",
        found_by: Some((PAPER_RUN, "the rewind phase sent")),
    },
    Patch {
        name: "swift-always-deep",
        file: SWIFT_CHECKS,
        anchor: "chosen.deep_every.into())",
        text: "ANCHOR || PLANTED",
        found_by: Some((SWIFT_RUN, "the check phase sent")),
    },
    Patch {
        name: "swift-needless-retry",
        file: SWIFT_CHECKS,
        anchor: "(party.iteration_start(), Order::Go);",
        text: "ANCHOR if PLANTED && party.iteration % 8 == 7 { worst = Order::Retry; }",
        found_by: Some((SWIFT_RUN, "the flag phase sent")),
    },
    Patch {
        name: "swift-unordered-repair",
        file: SWIFT,
        anchor: "if order == Order::Retry {",
        text: "if PLANTED && party.iteration % 8 == 7 { return Next::MeetingPoints(Default::default()); }
               ANCHOR",
        found_by: Some((SWIFT_RUN, "the simulate phase sent")),
    },
    Patch {
        name: "report-drops-two-chunks",
        file: LENGTHS,
        anchor: "self.drop_chunk(port);",
        text: "ANCHOR if PLANTED { ANCHOR }",
        found_by: Some((LENGTHS_RUN, LENGTHS_BOUND)),
    },
    Patch {
        name: "shorter-end-drops-too",
        file: LENGTHS,
        anchor: "Ordering::Greater",
        text: "ANCHOR if !PLANTED",
        found_by: Some((LENGTHS_RUN, LENGTHS_BOUND)),
    },
];
