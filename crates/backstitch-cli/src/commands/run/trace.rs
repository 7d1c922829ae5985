//! The file of `--trace`: a JSON object for each iteration, a line each.

use std::io;
use std::path::{Path, PathBuf};

use anyhow::Context;
use backstitch::{Network, Party, PartyId, Phase, Protocol};
use backstitch_sim::{Monitor, Reading};
use serde::{Serialize, Serializer};

use crate::output_file::{GrowingFile, unwritable};

pub(super) struct Trace {
    path: PathBuf,
    network: Network,
    /// The first failure to write takes the file's place.
    file: io::Result<GrowingFile>,
}

#[derive(Serialize)]
struct Line<'a> {
    iteration: u64,
    agreed: u64,
    longest: u64,
    lengths: Vec<Vec<usize>>,
    common: Vec<Vec<usize>>,
    phi: i128,
    search_potential: i128,
    errors: u64,
    collisions: u64,
    #[serde(serialize_with = "by_phase")]
    sent_bits: &'a Reading,
}

impl Trace {
    pub(super) fn create(path: &Path, network: &Network) -> anyhow::Result<Self> {
        let file = GrowingFile::create(path).with_context(|| unwritable(path))?;
        Ok(Self { path: path.to_owned(), network: network.clone(), file: Ok(file) })
    }

    pub(super) fn add<P: Protocol>(
        &mut self,
        iteration: u64,
        monitor: &Monitor<P>,
        parties: &[Party<P>],
    ) {
        let Ok(file) = &mut self.file else { return };
        let (network, reading) = (&self.network, monitor.reading());
        let by_port = |value: &dyn Fn(PartyId, usize) -> usize| {
            let of = |me| (0..network.neighbours(me).len()).map(|port| value(me, port)).collect();
            network.parties().map(of).collect()
        };
        let line = Line {
            iteration,
            agreed: reading.agreed,
            longest: reading.longest,
            lengths: by_port(&|me, port| parties[me.index()].link(port).length()),
            common: by_port(&|me, port| monitor.agreement().on(network.outgoing(me, port))),
            phi: reading.potential,
            search_potential: reading.search_potential,
            errors: reading.errors,
            collisions: reading.collisions,
            sent_bits: reading,
        };
        let written = serde_json::to_writer(file.writer(), &line).map_err(io::Error::from);
        if let Err(error) = written.and_then(|()| writeln!(file.writer())) {
            self.file = Err(error);
        }
    }

    pub(super) fn finish(self) -> anyhow::Result<()> {
        self.file.and_then(GrowingFile::finish).with_context(|| unwritable(&self.path))
    }
}

fn by_phase<S: Serializer>(reading: &Reading, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(Phase::ALL.iter().map(|&phase| (phase.name(), reading.sent_bits(phase))))
}
