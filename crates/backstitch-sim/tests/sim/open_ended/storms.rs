//! Short open-ended runs under random storms. `cargo xtask storms` makes a million of them.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use backstitch::{
    Generator, Inbox, Key, Minimise, Network, Outbox, Participant, PartyId, Protocol, Schedule,
    Scheduled, Scheme, Symbol, Symbols, Tolerance,
};
use backstitch_open_ended::{Endless, OpenEnded, OpenParty, OpenSetup};
use backstitch_sim::{Adversary, Arena, Hit, NoiseError, Op, Outcome, Pattern, Simulation};

const GRAPHS: [&str; 4] = ["line:2", "line:4", "ring:3", "star:4"];
const LAPS: u64 = 12;
/// Storms start before this round, and most runs would end soon after it.
const SEASON: u64 = 1500;
pub(crate) const PATIENCE: u64 = 50_000;

/// Each lap is two steps. In the first, each party tells its higher neighbours 3 bits of its word, and
/// in the second its lower ones. Every bit and every reading changes all later results.
pub(crate) struct Gossip {
    pub(crate) laps: u64,
}

fn stirred(word: u64, value: u64) -> u64 {
    (word ^ value).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(29).wrapping_add(1)
}

impl Protocol for Gossip {
    type Input = u64;
    type State = u64;
    type Output = u64;

    fn schedule(&self, network: &Network) -> Schedule {
        let mut lap = Schedule::new();
        lap.step(network.links().map(|(low, high)| (low, high, 3)));
        lap.step(network.links().map(|(low, high)| (high, low, 3)));
        lap.repeat(self.laps)
    }

    fn start(&self, _: PartyId, input: &u64) -> u64 {
        *input
    }

    fn send(&self, word: &u64, _: u64, outbox: &mut Outbox<'_>) {
        outbox.messages().for_each(|mut message| message.set_u64(word % 8));
    }

    fn receive(&self, word: &mut u64, step: u64, inbox: &Inbox<'_>) {
        *word =
            inbox.messages().map(|message| message.to_u64()).fold(stirred(*word, step), stirred);
    }

    fn output(&self, word: &u64) -> u64 {
        *word
    }
}

impl Endless for Gossip {
    type Reading = u64;

    fn begin_lap(&self, word: &mut u64, reading: &u64) {
        *word = word.wrapping_add(*reading);
    }
}

/// All parties' words after each lap, worked out without a schedule or a runner.
pub(crate) fn by_hand(
    network: &Network,
    laps: u64,
    reading: impl Fn(PartyId, u64) -> u64,
) -> Vec<Vec<u64>> {
    let mut words = vec![0u64; network.party_count()];
    let lap = |lap| {
        network
            .parties()
            .for_each(|me| words[me.index()] = words[me.index()].wrapping_add(reading(me, lap)));
        for step in [2 * lap, 2 * lap + 1] {
            let before = words.clone();
            for me in network.parties() {
                let speakers =
                    network.neighbours(me).iter().filter(|&&other| (other < me) == (step % 2 == 0));
                let heard = speakers.map(|other| before[other.index()] % 8);
                words[me.index()] = heard.fold(stirred(before[me.index()], step), stirred);
            }
        }
        words.clone()
    };
    (0..laps).map(lap).collect()
}

/// Up to four storms, each of one kind and rate, on all links, on one, or on those into one party.
pub(crate) struct Storms;

impl Adversary for Storms {
    fn pattern<'a>(&'a self, arena: &Arena<'a>, seed: u64) -> Result<Pattern<'a>, NoiseError> {
        let (network, mut word, mut hits) = (arena.network(), seed, Vec::new());
        let mut below = |bound: u64| {
            word = stirred(word, word >> 31);
            (word >> 8) % bound
        };
        for _ in 0..=below(4) {
            let (start, longest, rarity) = (below(SEASON), 4 << below(9), 1 << below(7));
            let (kind, place, reach) = (below(6), below(1 << 16) as usize, below(3));
            let struck = network.directed_links().filter(|&link| match reach {
                0 => link.index() == place % network.directed_link_count(),
                1 => network.destination(link).0.index() == place % network.party_count(),
                _ => true,
            });
            let rounds = start..=start + below(longest);
            for (link, round) in struck.flat_map(|link| rounds.clone().map(move |it| (link, it))) {
                let op = match kind {
                    0 => Op::Flip,
                    1 => Op::Delete,
                    2 => Op::fixing(Symbol::Zero),
                    3 => Op::fixing(Symbol::One),
                    4 => Op::fixing((below(2) == 1).into()),
                    _ => [Op::Add1, Op::Add2][below(2) as usize],
                };
                hits.extend((below(rarity) == 0).then_some(((round, link), op)));
            }
        }
        hits.sort_by_key(|&(slot, _)| slot);
        hits.dedup_by_key(|&mut (slot, _)| slot);
        Ok(Pattern::hits(hits.into_iter().map(|((round, link), op)| Hit::new(round, link, op))))
    }
}

/// One network and one choice of settings, with a last step and without.
pub(crate) struct Case {
    pub(crate) finite: Simulation<Gossip>,
    endless: OpenSetup<Gossip>,
}

pub(crate) fn cases() -> Vec<Case> {
    let schemes = [Scheme::auto, Scheme::swift, Scheme::ripple];
    let case = |index: u64| {
        let (graph, scheme) = (GRAPHS[index as usize / 3], schemes[index as usize % 3]);
        let network = graph.parse::<Generator>().unwrap().build();
        let scheme =
            scheme(Tolerance::rate([3e-3, 1e-6][index as usize % 2])).minimising(Minimise::Rounds);
        // Segments of an odd length end within a lap.
        let settings = OpenEnded::new().with_scheme(scheme).with_commit_every(3 + index % 5);
        let settings = settings.with_patience(PATIENCE);
        let scheduled = |laps| Scheduled::new(Gossip { laps }, &network).unwrap();
        Case {
            finite: OpenSetup::new(scheduled(LAPS), &settings).unwrap().into(),
            endless: OpenSetup::endless(scheduled(1), &settings).unwrap(),
        }
    };
    (0..3 * GRAPHS.len() as u64).map(case).collect()
}

/// A party of an endless run, which leaves once all have had enough results.
struct UntilEnough(OpenParty<Gossip>, Arc<AtomicUsize>);

impl Participant for UntilEnough {
    type Output = u64;

    fn next_round(&self) -> Option<u64> {
        self.0.next_round()
    }

    fn act(&mut self, send: impl FnMut(usize, Symbols)) {
        self.0.act(send);
    }

    fn hear(&mut self, port: usize, round: u64, symbols: Symbols) {
        self.0.hear(port, round, symbols);
    }

    fn output(&self) -> Option<u64> {
        None
    }

    fn has_left(&self) -> bool {
        self.1.load(Relaxed) == 0 || self.0.has_left()
    }
}

impl Case {
    /// A run with a last step. It tells whether an attempt failed in it.
    pub(crate) fn run_finite(&self, seed: u64) -> Result<bool, String> {
        let network = self.endless.network();
        let input = |me: PartyId| Key::derived_seed(seed, me.index() as u64);
        let inputs: Vec<_> = network.parties().map(input).collect();
        let right = by_hand(network, LAPS, |me, lap| if lap == 0 { input(me) } else { 0 });
        let trial = self.finite.trial(&inputs, &Storms, seed).expecting(&right[LAPS as usize - 1]);
        let report = trial.run().map_err(|error| error.to_string())?;
        match (report.outcome, report.open_ended) {
            (Outcome::Correct, Some(counts)) => Ok(counts.attempts > counts.commits),
            _ => Err(format!("seed {seed}: {report}")),
        }
    }

    /// An endless run, in which each lap must be read once and each result of each commit be right.
    pub(crate) fn run_endless(&self, seed: u64) -> Result<(), String> {
        let (setup, network) = (self.endless.clone(), self.endless.network());
        let reading = move |me: PartyId, lap: u64| stirred(seed, lap << 8 | me.index() as u64);
        let right = Arc::new(by_hand(network, 4 * LAPS, reading));
        let (waiting, faults) =
            (Arc::new(AtomicUsize::new(network.party_count())), Arc::new(AtomicU64::new(0)));
        let (shared_waiting, shared_faults) = (waiting.clone(), faults.clone());
        let party = move |me: PartyId, _: &u64, keys: &[Key]| {
            let (right, waiting) = (right.clone(), shared_waiting.clone());
            let (misreads, faults) = (shared_faults.clone(), shared_faults.clone());
            let (mut to_read, mut to_deliver) = (0.., 0..);
            let read = move |lap| {
                misreads.fetch_add((to_read.next() != Some(lap)).into(), Relaxed);
                reading(me, lap)
            };
            let deliver = move |lap: u64, word| {
                let is_right =
                    to_deliver.next() == Some(lap) && right[lap as usize][me.index()] == word;
                faults.fetch_add((!is_right).into(), Relaxed);
                waiting.fetch_sub((lap == LAPS).into(), Relaxed);
            };
            let party = OpenParty::endless(&setup, me, &0, keys, read, deliver).unwrap();
            UntilEnough(party, shared_waiting.clone())
        };
        let simulation = Simulation::own(self.endless.scheduled().clone(), 10 * PATIENCE, party);
        let inputs = vec![0; network.party_count()];
        simulation.trial(&inputs, &Storms, seed).run().map_err(|error| error.to_string())?;
        match (faults.load(Relaxed), waiting.load(Relaxed)) {
            (0, 0) => Ok(()),
            (faults, behind) => {
                Err(format!("seed {seed}: {faults} faults, {behind} parties left behind"))
            }
        }
    }
}
