//! The sizes that memory depends on, as far as they are known at each stage of loading.

use std::collections::HashSet;

use backstitch::{LinkCode, Phase, Variant};
use backstitch_input::Limit;
use backstitch_open_ended::{OpenEnded, OpenParty};
use backstitch_protocol::Chunks;
use backstitch_ripple::Tape;
use backstitch_sim::Simulation;
use backstitch_workloads::{Dimensions, Workload};

use super::model::{Coded, Sizes};
use crate::contents::Contents;
use crate::settings::Schemes;
use crate::{Request, Task};

impl Sizes {
    pub(super) fn new(request: &Request, parties: u64, links: u64, protocol: Dimensions) -> Self {
        let (parties, ends, bits) = (parties as f64, 2.0 * links as f64, protocol.bits as f64);
        let is_paper = !Schemes::Tuned.include(&request.scheme);
        let coded = Schemes::Coded.include(&request.scheme).then(|| {
            if request.is_open_ended() {
                return Coded::open_ended(request, parties, protocol);
            }
            let size =
                request.chunk_bits.map(|bits| bits as f64).or(is_paper.then_some(2.5 * ends));
            let chunks = (bits / size.unwrap_or(Chunks::MAX_BITS as f64).max(ends)).ceil();
            let iterations = if is_paper { 100.0 * chunks } else { chunks };
            let iterations = request.iterations.map_or(iterations, |given| given as f64);
            let padded = size.filter(|_| is_paper).map(|size| size * iterations);
            // The limits on iterations and bits have more to say about a run that is past them.
            let within = |limit, count: f64| count <= request.limits.get(limit) as f64;
            let is_allowed = within(Limit::Iterations, chunks.max(iterations))
                && within(Limit::SentBits, iterations * ends)
                && within(Limit::ProtocolBits, padded.unwrap_or(0.0));
            if !is_allowed {
                return Coded::default();
            }
            let cut_bytes = Chunks::least_bytes(chunks as u64, protocol.laps, 2 * links) as f64;
            let recorded_bits = padded.unwrap_or(bits);
            Coded { chunks, iterations, cut_bytes, recorded_bits, ..Coded::default() }
        });
        Self {
            parties,
            ends,
            most_ports: ends / parties,
            protocol,
            coded,
            text_bytes: 0.0,
            script_bytes: 0.0,
            block_rounds: request.scheme.parse().map_or(1.0, |code| block_rounds(code, &protocol)),
            link_code_bytes: 0.0,
            noisy_share: 0.0,
        }
    }

    pub(crate) fn before_tuning(task: Task<'_>, protocol: Dimensions) -> Self {
        let Contents { network, names, circuit, noise, tolerated, .. } = task.contents;
        let (parties, links) = (network.party_count() as u64, network.link_count() as u64);
        let ports = network.parties().map(|party| network.neighbours(party).len());
        Self {
            most_ports: ports.max().unwrap_or(0) as f64,
            text_bytes: names.iter().chain(circuit).map(String::len).sum::<usize>() as f64,
            script_bytes: noise.iter().chain(tolerated).map(String::len).sum::<usize>() as f64,
            ..Self::new(task.request, parties, links, protocol)
        }
    }

    pub(crate) fn tuned<P>(mut self, simulation: &Simulation<P>, noisy_share: f64) -> Self {
        self.noisy_share = noisy_share.min(1.0);
        let scheduled = simulation.scheduled();
        if let Some(codes) = simulation.link_codes() {
            self = self.with_link_codes(codes.codes());
        }
        let Some(setup) = simulation.setup() else { return self };
        let (parameters, iterations) = (setup.parameters(), setup.timetable().iterations() as f64);
        if setup.link_codes().is_none() {
            self.block_rounds = block_rounds(parameters.link_code, &self.protocol);
        }
        let check_bits = (5 * parameters.hash_bits).max(parameters.quick_bits).min(64);
        let words = setup.network().directed_links().map(|it| setup.layout().closing_word(it));
        self.coded = Some(Coded {
            chunks: setup.chunks().count() as f64,
            iterations,
            cut_bytes: setup.chunks().bytes() as f64,
            recorded_bits: match parameters.variant {
                Variant::Paper => iterations * parameters.chunk_bits as f64,
                _ => scheduled.bits() as f64,
            },
            coded_chunk_bits: parameters.chunk_bits.min(scheduled.bits()) as f64
                * f64::from(parameters.control_code.times()),
            tape_bytes: match parameters.variant {
                Variant::Ripple => Tape::bytes(scheduled.rounds()) as f64,
                _ => 0.0,
            },
            check_rounds: f64::from(check_bits * parameters.control_code.times()),
            opening_rounds: setup.timetable().phase(Phase::Opening).end,
            closing_words: words.filter(|word| !word.is_empty()).count() as f64,
        });
        self
    }

    fn with_link_codes(self, codes: &[LinkCode]) -> Self {
        let data = self.protocol.longest_message.min(LinkCode::DEFAULT_DATA_BITS.into());
        let distinct: HashSet<_> = codes.iter().collect();
        let longest = distinct.iter().map(|code| code.block_rounds(data)).max().unwrap_or(1);
        // A BCH code has 16 KiB for each 64 checks in each field, and uses about three fields.
        let bch = distinct.iter().filter(|code| matches!(code, LinkCode::Bch { .. }));
        let words = bch.map(|code| (code.block_rounds(data) - data).div_ceil(64)).sum::<u64>();
        let tables = if data > 1 { 3 * 16_384 * words } else { 0 };
        // Each step keeps a short list of its slowest links.
        let lists = 96.0 * self.protocol.steps as f64 + size_of_val(codes) as f64;
        Self { block_rounds: longest as f64, link_code_bytes: lists + tables as f64, ..self }
    }
}

impl Coded {
    /// An open-ended run holds one segment at a time, and the set-ups of the last few.
    fn open_ended(request: &Request, parties: f64, protocol: Dimensions) -> Self {
        let steps =
            request.parsed("commit-every").ok().flatten().unwrap_or(OpenEnded::COMMIT_EVERY);
        let laps = (steps as f64 / protocol.steps.max(1) as f64).ceil().min(protocol.laps as f64);
        let setup = 150.0 * protocol.messages as f64 + 250.0 * parties;
        Self {
            chunks: (steps as f64).min(laps * protocol.steps as f64),
            cut_bytes: 1e7 + 5.0 * setup + parties * size_of::<OpenParty<Workload>>() as f64,
            recorded_bits: laps * protocol.bits as f64 / protocol.laps.max(1) as f64,
            ..Self::default()
        }
    }
}

/// The most rounds that a party sends in one go under `code`.
fn block_rounds(code: LinkCode, protocol: &Dimensions) -> f64 {
    let longest = protocol.longest_message as f64;
    match code {
        LinkCode::Repeat(times) => {
            let times = f64::from(times.get());
            (times * longest.min(64.0)).min(times.max(1024.0))
        }
        LinkCode::Bch { errors, data_bits, .. } => {
            let data = longest.min(f64::from(data_bits));
            data + f64::from(errors) * (2.0 * data).log2().ceil().max(2.0)
        }
        LinkCode::Linear { .. } => code
            .block_rounds(protocol.longest_message.min(LinkCode::DEFAULT_DATA_BITS.into()))
            as f64,
        _ => longest.min(64.0),
    }
}
