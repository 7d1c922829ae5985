//! The phases in which a link carries one signal at a time: flags, holds and rewinds.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use backstitch::{DirectedLink, Part, Phase, Symbol, Target, Variant};

use super::Narrator;
use super::stage::{Caption, WAITING};
use crate::run_page::recording::EndState;
use crate::wording::listed;

/// On a deep tree, and in a longer wave, a step has several rounds.
const MOST_FLAG_STEPS: usize = 16;
const MOST_REWIND_STEPS: usize = 48;

/// A flag, as it was meant and as it was understood.
struct Flag {
    link: DirectedLink,
    /// The round after it.
    end: u64,
    meant: &'static str,
    heard: &'static str,
}

impl Narrator<'_> {
    /// The signal that starts in `round`, as it was sent and as its code was decoded.
    pub(super) fn signal(&self, link: DirectedLink, round: u64) -> [Symbol; 2] {
        let (code, mut counts) = (self.parameters.control_code, [[0; 2]; 2]);
        for slot in self.take.log.slots(link, round..round + self.layout.symbol_rounds()) {
            for ([ones, zeros], symbol) in counts.iter_mut().zip([slot.sent, slot.heard]) {
                *ones += u32::from(symbol == Symbol::One);
                *zeros += u32::from(symbol == Symbol::Zero);
            }
        }
        counts.map(|[ones, zeros]| code.decide(ones, zeros).map_or(Symbol::Silence, Symbol::from))
    }

    pub(super) fn flags(&mut self) {
        let (phase, is_swift) =
            (self.phase_rounds(Phase::Flag), self.parameters.variant == Variant::Swift);
        if phase.is_empty() {
            return;
        }
        let word = |symbol| match (is_swift, symbol) {
            (true, Symbol::Silence) | (false, Symbol::One) => "go",
            (true, Symbol::Zero) => "retry",
            (true, Symbol::One) => "repair",
            (false, _) => "stop",
        };
        let flag = |(offset, link): (u64, DirectedLink)| {
            let round = self.start() + offset;
            let [meant, heard] = self.signal(link, round).map(word);
            Flag { link, end: round + self.layout.symbol_rounds(), meant, heard }
        };
        let flags: Vec<_> = self.layout.slots(Target::Flag).slots.into_iter().map(flag).collect();
        if is_swift && flags.iter().all(|flag| [flag.meant, flag.heard] == ["go"; 2]) {
            let text = "No party objects, so no flag crosses the tree: here silence means go";
            return self.advance("flags", phase.end, Caption::routine(text));
        }
        let (up, down) = flags.split_at(flags.len() / 2);
        for (flags, direction) in [(up, "up"), (down, "down")] {
            let rounds: Vec<_> = flags.chunk_by(|a, b| a.end == b.end).collect();
            for group in rounds.chunks(rounds.len().div_ceil(MOST_FLAG_STEPS)) {
                let flags: Vec<_> = group.iter().copied().flatten().collect();
                let caption = self.flag_caption(&flags, direction);
                self.advance("flags", flags[flags.len() - 1].end, caption);
            }
        }
    }

    fn flag_caption(&self, flags: &[&Flag], direction: &str) -> Caption {
        let words = flags.iter().map(|flag| (flag.link, flag.heard)).collect();
        let forged: Vec<_> = flags.iter().filter(|flag| flag.meant != flag.heard).collect();
        if let Some(Flag { link, meant, heard, .. }) = forged.first() {
            let mut text = format!(
                "Noise forges the flag that goes {direction} the tree {}: \
                 “{meant}” arrives as “{heard}”",
                self.stage.way(*link)
            );
            if forged.len() > 1 {
                text += &format!(" (one of {} forged flags)", forged.len());
            }
            let marked = forged.iter().map(|flag| flag.link).collect();
            return Caption { words, tells_errors: true, ..Caption::notable(text, marked) };
        }
        let text = match flags {
            [Flag { link, meant, .. }] => {
                format!("The flag “{meant}” goes {direction} the tree, {}", self.stage.way(*link))
            }
            _ => {
                let mut counts = BTreeMap::<_, usize>::new();
                flags.iter().for_each(|flag| *counts.entry(flag.meant).or_default() += 1);
                let say = |(word, count)| match count {
                    1 => format!("1 says “{word}”"),
                    _ => format!("{count} say “{word}”"),
                };
                let says = match counts.len() {
                    1 => format!("each says “{}”", flags[0].meant),
                    _ => listed(&Vec::from_iter(counts.into_iter().map(say))),
                };
                format!("{} flags go {direction} the tree: {says}", flags.len())
            }
        };
        Caption { words, ..Caption::routine(text) }
    }

    pub(super) fn holds(&mut self) {
        let (network, rounds) = (self.stage.network, self.phase_rounds(Phase::Hold));
        let mut words = Vec::new();
        for link in network.directed_links() {
            let [sent, heard] = self.signal(link, rounds.start);
            if sent != Symbol::Silence {
                self.stage.parties[network.ends(link).0.index()] = WAITING;
            }
            words.extend((heard != Symbol::Silence).then_some((link, "hold")));
        }
        let waiting = self.stage.parties.iter().filter(|&&party| party == WAITING).count();
        let text = match waiting {
            0 => "Every party may go on, so none tells its neighbours to hold".to_owned(),
            1 => "One party must wait, and tells its neighbours to hold".to_owned(),
            _ => format!("{waiting} parties must wait, and tell their neighbours to hold"),
        };
        self.advance("hold", rounds.end, Caption { words, ..Caption::routine(text) });
    }

    /// The rewind wave, and the idle rounds from there to `end`.
    pub(super) fn rewinds(&mut self, after: &[EndState], end: u64) {
        let (wave, symbol) = (self.rounds_of(Part::Rewind), self.layout.symbol_rounds());
        let signals = self.signals_in(&wave);
        if signals.is_empty() && self.stage.round < end {
            self.advance("rewind", end, Caption::routine("No party asks for a rewind"));
        }
        let rounds = Vec::from_iter(signals);
        let mut is_due: Vec<_> = after.iter().map(|end| end.events.rewound).collect();
        let mut groups = rounds.chunks(rounds.len().div_ceil(MOST_REWIND_STEPS).max(1)).peekable();
        while let Some(group) = groups.next() {
            let signals = Vec::from_iter(group.iter().flat_map(|(_, signals)| signals).copied());
            let caption = self.rewind_round(&signals, &mut is_due);
            let until = groups.peek().map_or(end, |_| group[group.len() - 1].0 + symbol);
            self.advance("rewind", until, caption);
        }
    }

    /// An end that `is_due` rewinds with the first signal that it sends or hears.
    fn rewind_round(
        &mut self,
        signals: &[(DirectedLink, [Symbol; 2])],
        is_due: &mut [bool],
    ) -> Caption {
        let (network, mut words) = (self.stage.network, Vec::new());
        let (mut shortened, mut forged) = (BTreeSet::new(), Vec::new());
        for &(link, [sent, heard]) in signals {
            words.extend((heard != Symbol::Silence).then_some((link, "rewind")));
            forged.extend((sent == Symbol::Silence).then_some(link));
            for (end, symbol) in [(link, sent), (network.reverse(link), heard)] {
                if symbol != Symbol::Silence
                    && std::mem::take(&mut is_due[end.index()])
                    && let Some(length) = self.stage.ends[end.index()].0.checked_sub(1)
                {
                    self.stage.cut(end, length);
                    shortened.insert(end.min(network.reverse(end)));
                }
            }
        }
        let shortened = Vec::from_iter(shortened);
        let caption = match (&forged[..], &shortened[..]) {
            (&[link], _) if signals.len() == 1 => {
                let effect = if shortened.is_empty() {
                    "but no chunk is dropped"
                } else {
                    "and its receiver drops a chunk"
                };
                let text = format!("Noise forges a rewind {}, {effect}", self.stage.way(link));
                Caption { tells_errors: true, ..Caption::notable(text, forged) }
            }
            (_, []) => Caption::routine("A rewind is signalled, but no link can drop a chunk now"),
            _ => {
                let text = format!("{}, a rewind drops a chunk", self.stage.place(&shortened));
                Caption::notable(text, shortened)
            }
        };
        Caption { words, ..caption }
    }

    /// By their first round, the signals in `rounds` that are not silence at both ends.
    fn signals_in(&self, rounds: &Range<u64>) -> BTreeMap<u64, Vec<(DirectedLink, [Symbol; 2])>> {
        let (mut signals, symbol) = (BTreeMap::<_, Vec<_>>::new(), self.layout.symbol_rounds());
        for link in self.stage.network.directed_links() {
            let slots = self.take.log.slots(link, rounds.clone());
            let mut starts: Vec<_> =
                slots.map(|slot| slot.round - (slot.round - rounds.start) % symbol).collect();
            starts.dedup();
            for start in starts {
                let signal = self.signal(link, start);
                if signal != [Symbol::Silence; 2] {
                    signals.entry(start).or_default().push((link, signal));
                }
            }
        }
        signals
    }
}
