//! A request that has been read, checked and tuned.

use std::sync::Arc;

use backstitch::{Against, Network, Parameters, PartyId, Scheduled, Search, SetupError};
use backstitch_sim::{Adversary, Observer, Report, Script, Simulation};
use backstitch_workloads::{BitOrder, Circuit, Input, Output, Value, Workload, WorkloadSpec};
use sha2::{Digest, Sha256};

use crate::contents::Contents;
use crate::error::Blame;
use crate::interference::{Interference, with_tolerance_spelt_out};
use crate::{Field, Request, ScenarioError, coding, memory, tables, trial_key};

/// All of a run but its seed. It reads no more files.
#[derive(Debug)]
pub struct Scenario {
    request: Request,
    pub(crate) contents: Contents,
    values: Option<Vec<Value>>,
    pub(crate) noise: Interference,
    simulation: Simulation<Workload>,
}

impl Scenario {
    /// Reads the files that `request` names, and finds whatever would keep it from running.
    pub fn load(request: &Request) -> Result<Self, ScenarioError> {
        coding::check_options(request)?;
        Self::assemble(request, Contents::read(request)?)
    }

    pub(crate) fn assemble(
        request: &Request,
        mut contents: Contents,
    ) -> Result<Self, ScenarioError> {
        if contents.network.link_count() == 0 {
            return Err(Field::Topology.error(SetupError::NoLinks));
        }
        let workload = workload(request, &contents)?;
        let cut_bytes = memory::check_before_scheduling(request, &contents, &workload)?;
        let mut notes = std::mem::take(&mut contents.notes);
        if contents.circuit.is_none() && request.bit_order()? != BitOrder::default() {
            notes.push("`bit-order` is only for circuits".to_owned());
        }
        let (stated, table) = ((Field::Noise, &*request.noise), contents.noise.as_deref());
        let noise = Interference::parse(stated, table, request, &contents, &mut notes)?;
        let values = request.inputs.as_ref().map(|text| workload.parse_values(text));
        let values = values.transpose().blame(Field::Inputs)?;
        let scheduled = Scheduled::new(workload, &contents.network).blame(Field::Protocol)?;
        let scheduled = scheduled.with_cuts_of_at_most(cut_bytes);
        let tolerated = contents.tolerated.as_deref();
        let tuning =
            with_tolerance_spelt_out(request, tolerated, &contents, &scheduled, &mut notes)?;
        let simulation = coding::simulation(&tuning, scheduled, &noise, &mut notes)?;
        contents.notes = notes;
        let mut scenario = Self { request: request.clone(), contents, values, noise, simulation };
        scenario.check_memory(request.purpose)?;
        let fit = scenario.noise.fit(&scenario.simulation.arena())?;
        // Advice is about runs of other lengths.
        scenario.contents.notes.extend(fit.filter(|_| request.purpose.work != memory::Work::Tune));
        Ok(scenario)
    }

    /// The request that it was loaded from.
    pub fn request(&self) -> &Request {
        &self.request
    }

    /// What a user should know about how the request was read.
    pub fn notes(&self) -> &[String] {
        &self.contents.notes
    }

    /// The network.
    pub fn network(&self) -> &Network {
        &self.contents.network
    }

    /// The name of `party` in the topology file, or else its number.
    pub fn name(&self, party: PartyId) -> &str {
        &self.contents.names[party.index()]
    }

    /// The text of the circuit's file, if the protocol is a circuit.
    #[doc(hidden)]
    pub fn circuit_text(&self) -> Option<&str> {
        self.contents.circuit.as_deref()
    }

    /// The workload under its scheme or baseline.
    pub fn simulation(&self) -> &Simulation<Workload> {
        &self.simulation
    }

    /// The noise.
    pub fn adversary(&self) -> &dyn Adversary {
        self.noise.adversary()
    }

    /// Each party's input in the run with this seed.
    pub fn inputs(&self, seed: u64) -> Vec<Input> {
        self.simulation.scheduled().protocol().deal(&self.values(seed), seed)
    }

    pub(crate) fn values(&self, seed: u64) -> Vec<Value> {
        let drawn = || self.simulation.scheduled().protocol().random_values(seed);
        self.values.clone().unwrap_or_else(drawn)
    }

    /// The values as `Request::inputs` takes them.
    pub(crate) fn inputs_text(&self, seed: u64) -> String {
        self.values(seed).iter().map(Value::to_string).collect::<Vec<_>>().join(",")
    }

    /// The request with nothing left for the tuner to choose.
    pub(crate) fn resolved_request(&self) -> Request {
        let parameters = self.simulation.setup().map(|setup| setup.parameters());
        let mut request = self.request.resolved(parameters);
        // It may have followed from the noise or the tolerance, and a script can take their place.
        if let Some(Parameters { against, .. }) =
            parameters.filter(|it| it.against > Against::Oblivious)
        {
            request.newer.insert("against", against.name().to_owned());
        }
        request
    }

    /// The text of a file for `script`. It says which search the script is for, if that is by lengths,
    /// so that a run under it has this scenario's timetable.
    pub fn script_text(&self, script: &Script) -> String {
        let search = self.simulation.setup().map(|setup| setup.parameters().search);
        tables::script_for_search_to_csv(script, search.unwrap_or(Search::MeetingPoints))
    }

    /// The same scenario with the same parameters, but with `script` for noise, as if from `file`.
    pub fn with_script(&self, script: &Script, file: &str) -> Result<Self, ScenarioError> {
        let request = Request { noise: format!("script:{file}"), ..self.resolved_request() };
        let (noise, tolerated) = (Some(self.script_text(script)), None);
        Self::assemble(&request, Contents { noise, tolerated, ..self.contents.clone() })
    }

    /// Makes the run that `backstitch run --seed` makes.
    pub fn run(&self, seed: u64) -> Result<Report<Output>, ScenarioError> {
        self.run_observed(seed, ())
    }

    /// Makes the same run, and shows it to `observer`.
    pub fn run_observed(
        &self,
        seed: u64,
        observer: impl Observer<Workload>,
    ) -> Result<Report<Output>, ScenarioError> {
        let inputs = self.inputs(seed);
        let trial = self.simulation.trial(&inputs, self.adversary(), seed);
        trial.run_observed(observer).blame(Field::Noise)
    }

    /// A SHA-256 hash of all that decides the results, whatever the files are called.
    ///
    /// It holds within one [`backstitch_sim::VERSION`]. It leaves out whether unconfirmed outputs are
    /// withheld, which changes no symbol.
    pub fn digest(&self) -> [u8; 32] {
        let mut hash = Sha256::new();
        let mut add = |part: &str| {
            hash.update((part.len() as u64).to_le_bytes());
            hash.update(part);
        };
        add(&self.network().links().map(|(a, b)| format!("{a}-{b} ")).collect::<String>());
        add(self.contents.circuit.as_ref().unwrap_or(&self.request.protocol));
        add(&self.values.iter().flatten().map(|value| format!("{value},")).collect::<String>());
        add(&self.noise.key(self.simulation.setup()));
        add(&match self.simulation.setup() {
            Some(setup) => trial_key::of_scheme(setup.parameters()),
            None => trial_key::of_baseline(&self.request.scheme, self.simulation.arena().rounds()),
        });
        trial_key::of_newer_settings(&self.resolved_request()).iter().for_each(|part| add(part));
        hash.finalize().into()
    }
}

fn workload(request: &Request, contents: &Contents) -> Result<Workload, ScenarioError> {
    let (network, limits) = (&contents.network, &request.limits);
    match request.protocol.parse().blame(Field::Protocol)? {
        WorkloadSpec::Mix { rounds } => Workload::mix(rounds, network, limits),
        WorkloadSpec::Sum { bits } => Workload::sum(bits, network, limits),
        WorkloadSpec::Bounce { laps } => Workload::bounce(laps, network, limits),
        WorkloadSpec::Circuit(file) => {
            let text = contents.circuit.as_deref().unwrap_or_default();
            let circuit = Circuit::parse_with(text, request.bit_order()?, limits);
            let circuit = circuit.map_err(|error| error.in_file(request.base_dir.join(file)));
            Workload::circuit(Arc::new(circuit.blame(Field::Protocol)?), network, limits)
        }
        other => return Err(Field::Protocol.error(format!("`{other}` needs a newer release"))),
    }
    .blame(Field::Protocol)
}
