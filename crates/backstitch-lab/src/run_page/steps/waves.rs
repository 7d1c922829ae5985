//! The steps of an iteration of `ripple`. A party's k-th jump belongs to the k-th wave, which may
//! start in several places and become one.

use backstitch::petgraph::unionfind::UnionFind;
use backstitch::{DirectedLink, PartyId, Phase, Symbol};

use super::Narrator;
use super::stage::{Caption, NORMAL, Weight};
use crate::run_page::recording::EndState;
use crate::wording::counted;

/// The waves take turns with these letters, which are capitals while a party is silent.
const LETTERS: &[u8] = b"abc";

/// What the wire has shown of the jumps in one stretch. At its start, all parties have made equally many.
pub(super) struct Waves {
    /// By party, the source of each of its jumps.
    jumps: Vec<Vec<usize>>,
    was_speaking: Vec<bool>,
    /// Sources whose waves have met are in one set.
    sources: UnionFind<usize>,
}

impl Waves {
    /// Later in a run, silence at the start of a stretch is the tail of an earlier jump.
    pub(super) fn new(parties: usize, is_start_of_run: bool) -> Self {
        let (jumps, was_speaking) = (vec![Vec::new(); parties], vec![is_start_of_run; parties]);
        Self { jumps, was_speaking, sources: UnionFind::new_empty() }
    }
}

impl Narrator<'_> {
    pub(super) fn ripple(&mut self) {
        let (network, after) = (self.stage.network, self.take.after());
        let (check, data) = (self.phase_rounds(Phase::Check), self.phase_rounds(Phase::Simulate));
        let symbol = self.layout.symbol_rounds();
        self.clear_checks();
        if !check.is_empty() {
            let text = "On each link, one end sends a check bit of its transcript";
            self.advance("check", check.end, Caption::routine(text));
            self.missed_differences("check", after);
        }
        for round in data.clone().step_by(symbol as usize) {
            let signal = |link| self.signal(link, round);
            let is_silent = |party| signal(network.outgoing(party, 0))[0] == Symbol::Silence;
            let silent: Vec<_> = network.parties().map(is_silent).collect();
            let is_misheard =
                network.directed_links().map(signal).any(|[sent, heard]| sent != heard);
            if is_misheard || silent.contains(&true) {
                self.calm_rounds(round);
                let caption = self.jumps(&silent);
                self.show_waves(&silent);
                // Transcripts count whole frames, so they change with a frame's last step.
                if round + symbol == data.end {
                    self.stage.set_lengths(after);
                }
                self.advance("simulate", round + symbol, caption);
            }
            self.waves.was_speaking = silent.iter().map(|silent| !silent).collect();
            if self.stage.is_full() {
                return;
            }
        }
        self.stage.set_lengths(after);
        self.calm_rounds(data.end);
        // Within a wave the two lengths differ for a moment, which is no damage.
        let is_spoilt = |states: &[EndState], link: DirectedLink| {
            [link, network.reverse(link)].iter().all(|end| {
                let EndState { length, shared, .. } = states[end.index()];
                shared < length
            })
        };
        let is_new = |&link: &_| is_spoilt(after, link) && !is_spoilt(&self.take.states[0], link);
        self.new_differences(network.upward_links().filter(is_new).collect());
    }

    /// One step for the rounds before `end` that have had none, in which all parties spoke.
    fn calm_rounds(&mut self, end: u64) {
        let rounds = (end - self.stage.round) / self.layout.symbol_rounds();
        if rounds > 0 {
            self.show_waves(&vec![false; self.stage.parties.len()]);
            let text = format!("All parties speak for {}", counted(rounds, "round"));
            self.advance("simulate", end, Caption::routine(text));
        }
    }

    /// Takes in a round in which some parties are `silent`. Silence starts with a jump.
    fn jumps(&mut self, silent: &[bool]) -> Caption {
        let (network, Waves { jumps, was_speaking, sources }) =
            (self.stage.network, &mut self.waves);
        let has_jumped = |party: &PartyId| silent[party.index()] && was_speaking[party.index()];
        let jumpers: Vec<_> = network.parties().filter(has_jumped).collect();
        let sources_around = |jumps: &[Vec<usize>], party: PartyId, wave: usize| -> Vec<usize> {
            let neighbours = network.neighbours(party).iter();
            neighbours.filter_map(|other| jumps[other.index()].get(wave).copied()).collect()
        };
        let cause =
            |&party: &PartyId| sources_around(jumps, party, jumps[party.index()].len()).pop();
        let causes: Vec<_> = jumpers.iter().map(cause).collect();
        let (mut starters, mut merges) = (Vec::new(), 0);
        for (&party, cause) in jumpers.iter().zip(causes) {
            starters.extend(cause.is_none().then_some(party));
            let source = cause.unwrap_or_else(|| sources.new_set());
            for other in sources_around(jumps, party, jumps[party.index()].len()) {
                merges += usize::from(sources.union(source, other));
            }
            jumps[party.index()].push(source);
        }

        let mut clauses = Vec::new();
        match starters[..] {
            [] => {}
            [party] => clauses.push(format!(
                "a fault makes {} jump back and fall silent",
                self.stage.party(party)
            )),
            _ => clauses
                .push(format!("faults make {} parties jump back and fall silent", starters.len())),
        }
        match jumpers.len() - starters.len() {
            0 => {}
            1 => clauses.push("the wave reaches one more party, which jumps back too".into()),
            more => {
                clauses.push(format!("the wave reaches {more} more parties, which jump back too"))
            }
        }
        match merges {
            0 => {}
            1 => clauses.push("two waves merge".into()),
            _ => clauses.push("several waves merge".into()),
        }
        let mut text = match (clauses.is_empty(), silent.contains(&true)) {
            (false, _) => clauses.join(", and "),
            (true, true) => "the parties that have just jumped are still silent".into(),
            (true, false) => "all parties send their next bits".into(),
        };
        text[..1].make_ascii_uppercase();
        let is_notable = !starters.is_empty() || merges > 0;
        let weight = if is_notable { Weight::Notable } else { Weight::Routine };
        Caption { weight, ..Caption::routine(text) }
    }

    fn show_waves(&mut self, silent: &[bool]) {
        for (party, shown) in self.stage.parties.iter_mut().enumerate() {
            *shown = match self.waves.jumps[party].len().checked_sub(1) {
                None => NORMAL,
                Some(wave) if silent[party] => LETTERS[wave % LETTERS.len()].to_ascii_uppercase(),
                Some(wave) => LETTERS[wave % LETTERS.len()],
            };
        }
    }
}
