//! What the picture shows at each step, and the steps as the page's script reads them.

use std::ops::Range;

use backstitch::{DirectedLink, Network, PartyId, Symbol};
use backstitch_sim::Report;
use serde::Serialize;

use crate::run_page::history::History;
use crate::run_page::map::Map;
use crate::run_page::recording::{EndState, Errors, Slot, WireLog};

/// With the longest names, the rest of the page takes up to 1.1 MB.
const MOST_BYTES: usize = 800_000;
const MOST_STEPS: usize = 2000;
/// The symbols shown of one link in one step, in a picture of few links and of many.
const MOST_SYMBOLS: [u64; 2] = [32, 8];
const FEW_LINKS: usize = 60;

/// `browser/player/types.d.ts` describes the fields that are serialized.
#[derive(Default, Serialize)]
pub(crate) struct Step {
    #[serde(skip)]
    pub(crate) heading: String,
    #[serde(skip)]
    pub(crate) sentence: String,
    /// Whether the short story of a setback tells it.
    #[serde(skip)]
    pub(crate) weight: Weight,
    pub(crate) time: u64,
    pub(crate) phase: &'static str,
    sent: String,
    has_errors: bool,
    errors: Vec<(usize, String)>,
    words: Vec<(usize, &'static str)>,
    marked: Vec<usize>,
    ends: Vec<(usize, EndPicture)>,
    parties: String,
}

#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub(crate) enum Weight {
    #[default]
    Routine,
    Notable,
    /// A search goes back, or a hash collides.
    TurningPoint,
    /// All is well again.
    Recovery,
}

/// One end of a link: its length, the chunks that it shares, and what its last check found.
#[derive(Clone, Copy, Default, PartialEq, Serialize)]
pub(super) struct EndPicture(pub(super) usize, pub(super) usize, pub(super) Option<Check>);

#[derive(Clone, Copy, Default, PartialEq, Serialize)]
pub(super) struct Check {
    pub(super) finding: &'static str,
    pub(super) collision: bool,
    pub(super) search: Option<SearchPicture>,
}

/// An exchange of meeting points, with the near point first.
#[derive(Clone, Copy, PartialEq, Serialize)]
pub(super) struct SearchPicture {
    pub(super) counter: u64,
    pub(super) points: [usize; 2],
    pub(super) votes: [u64; 2],
}

/// What a step says and points at.
#[derive(Default)]
pub(super) struct Caption {
    /// Without its full stop.
    pub(super) text: String,
    pub(super) weight: Weight,
    /// The links that it speaks of.
    pub(super) marked: Vec<DirectedLink>,
    /// What the signals on some links mean to those who hear them.
    pub(super) words: Vec<(DirectedLink, &'static str)>,
    /// Whether the text tells of the step's errors already.
    pub(super) tells_errors: bool,
}

impl Caption {
    pub(super) fn routine(text: impl Into<String>) -> Self {
        Self { text: text.into(), ..Self::default() }
    }

    pub(super) fn notable(text: impl Into<String>, marked: Vec<DirectedLink>) -> Self {
        Self { text: text.into(), weight: Weight::Notable, marked, ..Self::default() }
    }
}

pub(super) const NORMAL: u8 = b'.';
pub(super) const WAITING: u8 = b'w';
const NO_OUTPUT: u8 = b'x';

/// The whole network as it stands, of which each step keeps the part that is drawn.
pub(super) struct Stage<'a> {
    pub(super) run: &'a History,
    pub(super) network: &'a Network,
    map: &'a Map,
    /// The iteration, or in an open-ended run the round.
    pub(super) time: u64,
    /// The steps so far have covered the rounds before this one.
    pub(super) round: u64,
    /// Each at the directed link on which it sends.
    pub(super) ends: Vec<EndPicture>,
    /// A letter for each party.
    pub(super) parties: Vec<u8>,
    drawn_ends: Vec<EndPicture>,
    pub(super) steps: Vec<Step>,
    /// The errors in their rounds.
    pub(super) errors_told: u64,
    bytes: usize,
}

impl<'a> Stage<'a> {
    pub(super) fn new(run: &'a History, map: &'a Map) -> Self {
        let network = &run.network;
        Self {
            run,
            network,
            map,
            time: 0,
            round: 0,
            ends: vec![EndPicture::default(); network.directed_link_count()],
            parties: vec![NORMAL; network.party_count()],
            drawn_ends: vec![EndPicture::default(); map.ways.len()],
            steps: Vec::new(),
            errors_told: 0,
            bytes: 0,
        }
    }

    pub(super) fn is_full(&self) -> bool {
        self.bytes > MOST_BYTES || self.steps.len() >= MOST_STEPS
    }

    /// Sets the transcripts, and keeps what the checks found.
    pub(super) fn set_lengths(&mut self, states: &[EndState]) {
        for (EndPicture(length, shared, _), state) in self.ends.iter_mut().zip(states) {
            (*length, *shared) = (state.length, state.shared);
        }
    }

    /// Cuts the transcript of the end that sends on `link`.
    pub(super) fn cut(&mut self, link: DirectedLink, length: usize) {
        self.ends[link.index()].0 = length;
        for end in [link, self.network.reverse(link)] {
            self.ends[end.index()].1 = self.ends[end.index()].1.min(length);
        }
    }

    pub(super) fn differs(&self, link: DirectedLink) -> bool {
        let ends = [link, self.network.reverse(link)].map(|end| self.ends[end.index()]);
        ends.iter().any(|EndPicture(length, shared, _)| length > shared)
    }

    pub(super) fn party(&self, party: PartyId) -> String {
        format!("party {}", self.run.name(party, 30))
    }

    pub(super) fn way(&self, link: DirectedLink) -> String {
        let (from, to) = self.network.ends(link);
        format!("from {} to {}", self.party(from), self.party(to))
    }

    /// "Between parties 1 and 2", or "On 5 links".
    pub(super) fn place(&self, links: &[DirectedLink]) -> String {
        match links {
            &[link] => {
                let upward = link.min(self.network.reverse(link));
                format!("Between {}", self.run.ends_in_words(upward, 30))
            }
            _ => format!("On {} links", links.len()),
        }
    }

    /// A step in which no round passes.
    pub(super) fn remark(&mut self, phase: &'static str, caption: Caption) {
        if !self.is_full() {
            let heading = format!("Iteration {}, {phase}", self.time);
            self.push(Step { heading, phase, ..Step::default() }, caption);
        }
    }

    /// A step for the rounds before `end`.
    pub(super) fn advance(&mut self, phase: &'static str, log: &WireLog, end: u64, says: Caption) {
        if !self.is_full() {
            self.advance_anyway(phase, log, end, says);
        }
    }

    pub(super) fn advance_anyway(
        &mut self,
        phase: &'static str,
        log: &WireLog,
        end: u64,
        mut caption: Caption,
    ) {
        let rounds = std::mem::replace(&mut self.round, end)..end;
        let clause = self.tell_errors(log, &rounds);
        let has_errors = clause.is_some();
        if let Some(clause) = clause {
            if !caption.tells_errors {
                caption.text += &clause;
            }
            if caption.weight == Weight::Routine {
                caption.weight = Weight::Notable;
            }
        }
        let when = match rounds.end - rounds.start {
            0 => String::new(),
            1 => format!(", round {}", rounds.start),
            _ => format!(", rounds {} to {}", rounds.start, end - 1),
        };
        let heading = match phase {
            "opening" | "closing" => format!("The {phase}{when}"),
            _ => format!("Iteration {}, {phase}{when}", self.time),
        };
        let most = MOST_SYMBOLS[usize::from(self.map.links.len() > FEW_LINKS)];
        let (mut all_sent, mut errors) = (Vec::new(), Vec::new());
        for (index, &link) in self.map.ways.iter().enumerate() {
            let [sent, heard] = excerpt(log, link, rounds.clone(), most);
            if sent != heard {
                errors.push((index, heard));
            }
            all_sent.push(sent);
        }
        let sent = all_sent.join(",");
        self.push(Step { heading, phase, sent, has_errors, errors, ..Step::default() }, caption);
    }

    /// A step of which only the links with errors are known.
    pub(super) fn summarise(&mut self, heading: String, errors: &Errors, text: String) {
        self.errors_told += errors.count;
        let has_errors = errors.count > 0;
        let drawn = errors.links.iter().filter_map(|&link| self.map.way(link));
        let errors = drawn.map(|way| (way, String::new())).collect();
        self.push(Step { heading, has_errors, errors, ..Step::default() }, Caption::routine(text));
    }

    /// Marks the parties without an output, and says how many they are.
    pub(super) fn show_outputs<O>(&mut self, report: &Report<O>) -> String {
        for (shown, output) in self.parties.iter_mut().zip(&report.outputs) {
            *shown = if output.is_some() { NORMAL } else { NO_OUTPUT };
        }
        match report.outputs.iter().filter(|output| output.is_none()).count() {
            0 => "every party gives its output".to_owned(),
            missing => {
                format!("there is no output at {missing} of the {} parties", self.parties.len())
            }
        }
    }

    fn tell_errors(&mut self, log: &WireLog, rounds: &Range<u64>) -> Option<String> {
        let (mut first, mut count) = (None::<(DirectedLink, Slot)>, 0);
        for link in self.network.directed_links() {
            for slot in log.errors(link, rounds.clone()) {
                count += 1;
                if first.is_none_or(|(_, earliest)| slot.round < earliest.round) {
                    first = Some((link, slot));
                }
            }
        }
        self.errors_told += count;
        let (link, slot) = first?;
        let verb = match (slot.sent, slot.heard) {
            (Symbol::Silence, _) => "inserts",
            (_, Symbol::Silence) => "deletes",
            _ => "flips",
        };
        let others = if count > 1 { format!(" (the first of {count} errors)") } else { "".into() };
        Some(format!(", while noise {verb} a bit on its way {}{others}", self.way(link)))
    }

    fn push(&mut self, mut step: Step, caption: Caption) {
        let (map, Caption { text, weight, marked, words, .. }) = (self.map, caption);
        (step.sentence, step.weight, step.time) = (text + ".", weight, self.time);
        step.marked = marked.iter().filter_map(|&link| Some(map.way(link)? / 2)).collect();
        step.words = words.iter().filter_map(|&(link, it)| Some((map.way(link)?, it))).collect();
        for (index, (link, drawn)) in map.ways.iter().zip(&mut self.drawn_ends).enumerate() {
            if *drawn != self.ends[link.index()] {
                *drawn = self.ends[link.index()];
                step.ends.push((index, *drawn));
            }
        }
        step.parties = map.parties.iter().map(|it| self.parties[it.id.index()] as char).collect();
        let escapes = 5 * step.sentence.matches(['<', '>', '&', '"', '\'']).count();
        let json = serde_json::to_string(&step).expect("a step serializes");
        self.bytes += json.len() + step.heading.len() + step.sentence.len() + escapes;
        self.steps.push(step);
    }
}

/// What was sent and what was heard in the `most` rounds around the first error, or else from the first
/// symbol on. A `-` is silence, and a `~` stands for symbols that are left out.
fn excerpt(log: &WireLog, link: DirectedLink, rounds: Range<u64>, most: u64) -> [String; 2] {
    let Some(first) = log.slots(link, rounds.clone()).next() else {
        return Default::default();
    };
    let error = log.errors(link, rounds.clone()).next().unwrap_or(first);
    let start = if error.round < first.round + most { first.round } else { error.round - most / 2 };
    let slots: Vec<_> = log.slots(link, start..rounds.end.min(start + most)).collect();
    let end = slots.last().map_or(start, |last| last.round + 1);
    let (before, after) = (start > first.round, log.slots(link, end..rounds.end).next().is_some());
    let sides: [fn(&Slot) -> Symbol; 2] = [|slot| slot.sent, |slot| slot.heard];
    sides.map(|side| {
        let letter = |round| {
            let found = slots.binary_search_by_key(&round, |slot| slot.round);
            match found.map_or(Symbol::Silence, |index| side(&slots[index])) {
                Symbol::Silence => '-',
                Symbol::Zero => '0',
                Symbol::One => '1',
            }
        };
        let letters = before.then_some('~').into_iter().chain((start..end).map(letter));
        letters.chain(after.then_some('~')).collect()
    })
}
