//! The sizes of a network and a schedule.

use alloc::{collections::BTreeMap, vec::Vec};

use backstitch_protocol::Scheduled;

use crate::LinkCode;

/// Whether chunks cut through the messages.
#[derive(Clone, Copy)]
pub(crate) enum Cutting {
    /// They do not, as nothing lies above the code.
    Whole,
    /// A part of a message may then fill a longer block than its equal shares would.
    InChunks,
}

#[derive(Default)]
pub(crate) struct Profile {
    pub(crate) parties: f64,
    pub(crate) links: f64,
    pub(crate) bits: f64,
    pub(crate) rounds: f64,
    pub(crate) words: f64,
    /// The runs of consecutive rounds in which a directed link carries bits.
    pub(crate) runs: f64,
    /// The links that carry any bits, and how often one does so that did not in the step before.
    pub(crate) used_links: f64,
    pub(crate) visits: f64,
    /// The probability that two of the protocol's bits are on the same link.
    pub(crate) concentration: f64,
    /// How many messages there are, by the rounds of their step and their own bits.
    messages: BTreeMap<(u64, u64), f64>,
    /// How many steps there are, by their rounds.
    steps: BTreeMap<u64, f64>,
}

impl Profile {
    pub(crate) fn new<P>(scheduled: &Scheduled<P>) -> Self {
        let network = scheduled.network();
        let (mut messages, mut steps) = (BTreeMap::new(), BTreeMap::new());
        let (mut last_used, mut visits) = (vec![None; network.directed_link_count()], 0.0);
        for (index, (step, times)) in scheduled.steps().enumerate() {
            let times = times as f64;
            for &(link, _) in step {
                let last = last_used[link.min(network.reverse(link)).index()].replace(index);
                visits += if last.is_none_or(|last| last + 1 < index) { times } else { 0.0 };
            }
            let rounds = u64::from(step[0].1);
            *steps.entry(rounds).or_default() += times;
            for alike in step.chunk_by(|a, b| a.1 == b.1) {
                *messages.entry((rounds, alike[0].1.into())).or_default() +=
                    times * alike.len() as f64;
            }
        }
        let (bits, rounds) = (scheduled.bits() as f64, scheduled.rounds() as f64);
        let (load, directed) = (scheduled.bits_by_link(), network.directed_link_count() as f64);
        let share = |link: backstitch_network::DirectedLink| {
            (load[link.index()] + load[network.reverse(link).index()]) as f64 / bits.max(1.0)
        };
        Self {
            parties: network.party_count() as f64,
            links: network.link_count() as f64,
            bits,
            rounds,
            words: scheduled.words() as f64,
            runs: if bits == rounds * directed { directed } else { messages.values().sum() },
            concentration: network
                .directed_links()
                .map(|link| share(link) * share(link) / 2.0)
                .sum(),
            used_links: last_used.iter().flatten().count() as f64,
            visits,
            messages,
            steps,
        }
    }

    /// The different loads that directed links carry, and which of them each link has. A load tells
    /// only of its own link's messages, and nothing of the network or of time.
    pub(crate) fn of_links<P>(scheduled: &Scheduled<P>) -> (Vec<Self>, Vec<usize>) {
        let links = scheduled.network().directed_link_count();
        let mut by_link = vec![BTreeMap::<(u64, u64), u64>::new(); links];
        for (step, times) in scheduled.steps() {
            for &(link, bits) in step {
                *by_link[link.index()].entry((step[0].1.into(), bits.into())).or_default() += times;
            }
        }
        let (mut loads, mut known) = (Vec::new(), BTreeMap::new());
        let load_of = by_link.into_iter().map(|messages| {
            *known.entry(messages).or_insert_with_key(|messages| {
                loads.push(Self::of_messages(messages));
                loads.len() - 1
            })
        });
        let load_of = load_of.collect();
        (loads, load_of)
    }

    fn of_messages(messages: &BTreeMap<(u64, u64), u64>) -> Self {
        let mut load = Self::default();
        for (&(rounds, bits), &count) in messages {
            let count = count as f64;
            load.bits += count * bits as f64;
            load.words += count * bits.div_ceil(64) as f64;
            load.runs += count;
            load.messages.insert((rounds, bits), count);
            *load.steps.entry(rounds).or_default() += count;
        }
        load
    }

    /// The most bits in any message.
    pub(crate) fn longest_message(&self) -> u64 {
        self.steps.keys().next_back().copied().unwrap_or(0)
    }

    /// The data bits of the blocks into which `code` cuts the messages, and how many have each.
    pub(crate) fn blocks(
        &self,
        code: LinkCode,
        cutting: Cutting,
    ) -> impl Iterator<Item = (u64, f64)> + use<> {
        let mut blocks: BTreeMap<u64, f64> = BTreeMap::new();
        for (&(rounds, bits), &count) in &self.messages {
            let data = match (code.most_data_bits(), cutting) {
                (Some(most), Cutting::InChunks) => rounds.min(most.into()),
                _ => code.block_data(rounds),
            };
            *blocks.entry(data).or_default() += count * (bits / data) as f64;
            *blocks.entry(bits % data).or_default() += count;
        }
        blocks.into_iter().filter(|&(bits, count)| bits > 0 && count > 0.0)
    }

    /// The bits and the rounds of the protocol under `code`.
    pub(crate) fn coded(&self, code: LinkCode) -> (f64, f64) {
        let bits = self
            .blocks(code, Cutting::Whole)
            .map(|(bits, count)| count * code.block_rounds(bits) as f64);
        let rounds = self.steps.iter().map(|(&rounds, count)| count * code.rounds(rounds) as f64);
        (bits.sum(), rounds.sum())
    }
}
