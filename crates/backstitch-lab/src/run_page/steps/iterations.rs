//! The steps of an iteration of `paper`, `lean` or `swift`.

use backstitch::{DirectedLink, LinkCode, Part, Phase, Symbol};

use super::Narrator;
use super::stage::{Caption, Check, EndPicture, NORMAL, WAITING};
use crate::run_page::recording::EndState;

const COMPARE: &str = "The two ends of each link compare hashes of their transcripts";

impl Narrator<'_> {
    pub(super) fn five_phases(&mut self) {
        let (before, after) = (&self.take.states[0], self.take.after());
        self.clear_checks();
        self.advance("check", self.phase_rounds(Phase::Check).end, Caption::routine(COMPARE));
        self.findings("check", before, after);
        self.flags();
        self.holds();
        self.chunk(after);
        self.rewinds(after, self.layout.timetable().iteration_start(self.take.end()));
    }

    pub(super) fn swift(&mut self) {
        let has_repaired =
            |end: &EndState| end.events.exchange.is_some() || end.events.probe_matched.is_some();
        for after in &self.take.states[1..] {
            self.clear_checks();
            let (rounds, mut links) =
                (self.phase_rounds(Phase::Check), self.stage.network.directed_links());
            let text = match links.any(|link| self.signal(link, rounds.start)[0] != Symbol::Silence)
            {
                true => "The ends of the links check their transcripts with a few bits",
                false => "No link has anything new to check",
            };
            self.advance("check", rounds.end, Caption::routine(text));
            self.flags();
            if self.take.after().iter().any(has_repaired) {
                return self.repair(has_repaired);
            }
            self.missed_differences("flags", after);
            self.chunk(after);
            self.stage.time += 1;
        }
    }

    fn repair(&mut self, has_repaired: impl Fn(&EndState) -> bool) {
        let (before, after) = (&self.take.states[0], self.take.after());
        let text = match after.iter().filter(|end| has_repaired(end)).count() {
            all if all == after.len() => {
                "A repair takes the place of the chunk, and each link compares hashes".to_owned()
            }
            some => format!("A repair starts at only {some} of the {} ends of links", after.len()),
        };
        self.advance("repair", self.rounds_of(Part::Rewind).start, Caption::notable(text, vec![]));
        self.findings("repair", before, after);
        self.rewinds(after, self.layout.timetable().iteration_start(self.take.end()));
        let has_run_chunks = |(end, now): (&EndState, &EndPicture)| {
            !has_repaired(end) && (end.length, end.shared) != (now.0, now.1)
        };
        if after.iter().zip(&self.stage.ends).any(has_run_chunks) {
            self.stage.set_lengths(after);
            let text = "Meanwhile, the parties that did not repair have gone on";
            self.stage.remark("rewind", Caption::notable(text, vec![]));
        }
    }

    /// Forgets what the last check found, but for the votes of a search that goes on.
    pub(super) fn clear_checks(&mut self) {
        for (end, before) in self.stage.ends.iter_mut().zip(self.take.states[0].iter()) {
            let search = end.2.and_then(|check| check.search).filter(|_| !before.search.is_idle());
            let check = Check { finding: "is searching", collision: false, search };
            end.2 = before.is_searching.then_some(check);
        }
        if !self.stage.run.jumps {
            self.stage.parties.fill(NORMAL);
        }
    }

    fn chunk(&mut self, after: &[EndState]) {
        let (network, rounds) = (self.stage.network, self.phase_rounds(Phase::Simulate));
        let mut spoilt: Vec<_> =
            network.upward_links().filter(|&it| !self.stage.differs(it)).collect();
        for link in network.upward_links() {
            self.append(link, after);
        }
        for party in network.parties() {
            let mut ports = 0..network.neighbours(party).len();
            if !ports.any(|port| after[network.outgoing(party, port).index()].events.appended) {
                self.stage.parties[party.index()] = WAITING;
            }
        }
        let running = after.iter().filter(|end| end.events.appended).count();
        let retrying = after.iter().filter(|end| end.events.retried).count();
        let (all, newest) = (after.len(), self.stage.ends[0].0);
        let is_level = self.stage.ends.iter().all(|end| end.0 == newest);
        let caption = match (running, retrying) {
            (0, _) => Caption::routine("No link runs a chunk, as the parties are waiting"),
            (_, 1..) if retrying == all => {
                Caption::notable("Every link drops its newest chunk, and runs it again", vec![])
            }
            (_, 1..) => Caption::notable(
                format!(
                    "The newest chunk runs again at only {retrying} of the {all} ends of links"
                ),
                vec![],
            ),
            _ if running < all => Caption::notable(
                format!(
                    "A chunk runs at {running} of the {all} ends of links, and the others wait"
                ),
                vec![],
            ),
            _ if !is_level => Caption::routine("Every link runs its next chunk"),
            _ if newest > self.chunks => Caption::routine("Every link adds a chunk of padding"),
            _ => Caption::routine(format!("Every link runs chunk {newest} of {}", self.chunks)),
        };
        self.advance("simulate", rounds.end, caption);
        spoilt.retain(|&link| self.stage.differs(link));
        self.new_differences(spoilt);
        let was_struck =
            network.directed_links().any(|it| self.take.log.is_damaged(it, rounds.clone()));
        if was_struck && self.take.is_calm {
            let text = "The noise has done no harm, and all transcripts still agree";
            self.stage.remark("simulate", Caption::routine(text));
        }
    }

    /// Sets both ends of `link` as they stood between the chunk and the rewinds.
    fn append(&mut self, link: DirectedLink, after: &[EndState]) {
        let ways = [link, self.stage.network.reverse(link)];
        let [near, far] = ways.map(|end| after[end.index()]);
        if !near.events.rewound && !far.events.rewound {
            for (end, state) in ways.into_iter().zip([near, far]) {
                let end = &mut self.stage.ends[end.index()];
                (end.0, end.1) = (state.length, state.shared);
            }
            return;
        }
        // The rewind has dropped the evidence. A link code is taken to have corrected any errors.
        let rounds = self.phase_rounds(Phase::Simulate);
        let is_spoilt = self.parameters.link_code == LinkCode::None
            && ways.iter().any(|&way| self.take.log.is_damaged(way, rounds.clone()));
        let both_append = near.events.appended && far.events.appended;
        let is_shared = both_append && !is_spoilt && !self.stage.differs(link);
        for (end, state) in ways.into_iter().zip([near, far]) {
            self.stage.ends[end.index()].0 += usize::from(state.events.appended);
            self.stage.ends[end.index()].1 += usize::from(is_shared);
        }
    }

    pub(super) fn new_differences(&mut self, links: Vec<DirectedLink>) {
        if !links.is_empty() {
            let place = self.stage.place(&links);
            let text = format!("{place}, the two ends now hold different transcripts");
            self.stage.remark("simulate", Caption::notable(text, links));
        }
    }
}
