//! The options that describe a run, shared by the commands that make one.

use backstitch_input::{Limit, Limits};
use backstitch_scenario::{Request, Scenario};

use crate::limits::LimitArgs;

/// What all parties know.
#[derive(clap::Args)]
pub(crate) struct SetupOptions {
    /// A file (GraphML, GML, DOT, node-link JSON or an edge list), or one of line:N, ring:N,
    /// star:N, clique:N, grid:RxC, tree:N, random:N:M, random:N:M:SEED.
    #[arg(long, value_name = "T")]
    topology: String,
    /// Of a disconnected graph, keep the component with most nodes.
    #[arg(long)]
    largest_component: bool,
    /// mix:ROUNDS, sum:BITS, bounce:LAPS or circuit:FILE.
    #[arg(long, value_name = "P")]
    protocol: String,
    /// lean or paper, or a baseline: uncoded or repeat:R.
    #[arg(long, default_value = "lean")]
    scheme: String,
    #[command(flatten)]
    limits: LimitArgs,
    /// What lean is tuned for: an error rate per sent bit such as 0.01/m, or a noise such as
    /// insert:1e-4. Default: the run's own noise, or else 0.001/m.
    #[arg(long, value_name = "P", help_heading = "Tuning")]
    tolerate: Option<String>,
    /// Tune for errors placed by an adversary. Default for placed noise, scripts and attacks.
    #[arg(long, help_heading = "Tuning")]
    adversarial: bool,
    /// Override the length of each of the five hashes, 1 to 64.
    #[arg(long, value_name = "BITS", help_heading = "Tuning")]
    hash_bits: Option<u32>,
    /// Override the length of the probe, 0 to 64.
    #[arg(long, value_name = "BITS", help_heading = "Tuning")]
    probe_bits: Option<u32>,
    /// Override the size of a chunk, for the whole network. For paper, a multiple of 5m.
    #[arg(long, value_name = "BITS", help_heading = "Tuning")]
    chunk_bits: Option<u64>,
    /// Override the number of iterations.
    #[arg(long, value_name = "N", help_heading = "Tuning")]
    iterations: Option<u64>,
    /// Leave out a phase: flags or rewind.
    #[arg(long, value_name = "PHASE", value_delimiter = ',', help_heading = "Tuning")]
    without: Vec<String>,
    /// two-level (the default), or literal: seeds as long as the transcript, in quadratic time.
    #[arg(long, value_name = "FORM", help_heading = "Tuning")]
    hash_form: Option<String>,
    /// What expands link keys into seeds: xoshiro (the default) or chacha.
    #[arg(long, value_name = "NAME", help_heading = "Tuning")]
    generator: Option<String>,
}

impl SetupOptions {
    /// The request with no noise and with inputs drawn from the seed.
    pub(crate) fn request(&self) -> Request {
        let mut request = Request::new(&self.topology, &self.protocol);
        request.largest_component = self.largest_component;
        request.scheme.clone_from(&self.scheme);
        request.without.clone_from(&self.without);
        request.tolerate.clone_from(&self.tolerate);
        request.adversarial = self.adversarial;
        request.hash_bits = self.hash_bits;
        request.probe_bits = self.probe_bits;
        request.chunk_bits = self.chunk_bits;
        request.iterations = self.iterations;
        request.hash_form.clone_from(&self.hash_form);
        request.generator.clone_from(&self.generator);
        request.limits = self.limits.limits();
        request
    }

    /// The arguments that give another process the same options.
    pub(crate) fn to_args(&self) -> Vec<String> {
        // Naming every field makes a new option fail to compile until it is passed on.
        let Self {
            topology,
            largest_component,
            protocol,
            scheme,
            limits,
            tolerate,
            adversarial,
            hash_bits,
            probe_bits,
            chunk_bits,
            iterations,
            without,
            hash_form,
            generator,
        } = self;
        let mut args = vec![format!("--topology={topology}"), format!("--protocol={protocol}")];
        args.push(format!("--scheme={scheme}"));
        args.extend(largest_component.then(|| "--largest-component".to_owned()));
        args.extend(adversarial.then(|| "--adversarial".to_owned()));
        args.extend(tolerate.iter().map(|noise| format!("--tolerate={noise}")));
        args.extend(hash_bits.map(|bits| format!("--hash-bits={bits}")));
        args.extend(probe_bits.map(|bits| format!("--probe-bits={bits}")));
        args.extend(chunk_bits.map(|bits| format!("--chunk-bits={bits}")));
        args.extend(iterations.map(|count| format!("--iterations={count}")));
        args.extend(without.iter().map(|phase| format!("--without={phase}")));
        args.extend(hash_form.iter().map(|form| format!("--hash-form={form}")));
        args.extend(generator.iter().map(|name| format!("--generator={name}")));
        let limits = limits.limits();
        let changed = Limit::ALL.iter().filter(|&&l| limits.get(l) != Limits::default().get(l));
        args.extend(changed.map(|&limit| format!("--limit={limit}={}", limits.get(limit))));
        args
    }
}

/// The set-up, and what only the one who starts all parties knows.
#[derive(clap::Args)]
pub(crate) struct RunOptions {
    /// Hex numbers joined by commas: one per party, or one per circuit input. Default: drawn from
    /// the seed.
    #[arg(long, value_name = "HEX,...")]
    inputs: Option<String>,
    /// Decides the link keys, the noise and the default inputs.
    #[arg(long, default_value_t = 0)]
    pub(crate) seed: u64,
    /// Print one JSON object.
    #[arg(long)]
    pub(crate) json: bool,
    #[command(flatten)]
    pub(crate) setup: SetupOptions,
}

impl RunOptions {
    /// The request with no noise.
    pub(crate) fn request(&self) -> Request {
        let mut request = self.setup.request();
        request.inputs.clone_from(&self.inputs);
        request
    }
}

/// Loads `request`, and tells the user how it was read.
pub(crate) fn load(request: &Request) -> anyhow::Result<Scenario> {
    let scenario = Scenario::load(request)?;
    scenario.notes().iter().for_each(|note| eprintln!("note: {note}"));
    Ok(scenario)
}
