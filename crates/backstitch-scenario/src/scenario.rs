//! A request that has been read, checked and tuned.

use std::fmt;

use backstitch::{Network, PartyId, Protocol, Scheduled, Search, SetupError};
use backstitch_sim::{Adversary, Observer, Report, Script, Simulation};
use backstitch_workloads::{BitOrder, Dimensions, Input};
use sha2::{Digest, Sha256};

use crate::contents::{Contents, Origin};
use crate::error::Blame;
use crate::interference::{Interference, with_tolerance_spelt_out};
use crate::memory::{self, Memory, Purpose, Sizes};
use crate::settings::{self, Setting};
use crate::source::{self, InputOf, OutputOf};
use crate::{
    Field, Ready, Request, ScenarioError, Source, Task, coding, files, open_ended, tables,
    trial_key,
};

/// All of a run but its seed, with a protocol from the source `S`. It reads no more files.
pub struct Scenario<S: Source = Ready> {
    request: Request,
    pub(crate) source: S,
    pub(crate) contents: Contents,
    pub(crate) noise: Interference,
    pub(crate) simulation: Simulation<S::Protocol>,
    sizes: Sizes,
}

impl Scenario {
    /// Reads the files that `request` names, and finds whatever would keep it from running.
    pub fn load(request: &Request) -> Result<Self, ScenarioError> {
        Self::load_with(request, &Ready)
    }

    /// Each party's input in the run with this seed.
    pub fn inputs(&self, seed: u64) -> Vec<Input> {
        self.try_inputs(seed).expect("loading has checked the inputs")
    }

    /// The text of the circuit's file, if the protocol is a circuit.
    #[doc(hidden)]
    pub fn circuit_text(&self) -> Option<&str> {
        self.contents.circuit.as_deref()
    }
}

impl<S: Source> Scenario<S> {
    /// As [`load`](Scenario::load), for a protocol from `source`.
    pub fn load_with(request: &Request, source: &S) -> Result<Self, ScenarioError> {
        coding::check_options(request)?;
        let (mut request, origin) = (request.clone(), source::origin(source));
        // A source must see the same text here as from a plan or a record, which use `set`.
        for name in ["protocol", "inputs"].into_iter().filter(|_| origin.is_some()) {
            request.get(name).map_or(Ok(()), |text| request.set(name, &text))?;
        }
        let contents = files::read(&request, origin)?;
        Self::assemble(request, source.clone(), contents)
    }

    pub(crate) fn assemble(
        request: Request,
        source: S,
        mut contents: Contents,
    ) -> Result<Self, ScenarioError> {
        if contents.network.link_count() == 0 {
            return Err(Field::Topology.error(SetupError::NoLinks));
        }
        let mut notes = std::mem::take(&mut contents.notes);
        let task = Task { request: &request, contents: &contents };
        let protocol = source.protocol(&task).blame(Field::Protocol)?;
        let foreseen = S::dimensions(&protocol);
        if let Some(dimensions) = foreseen {
            memory::check_before_tuning(&request, &Sizes::before_tuning(task, dimensions))?;
        }
        if contents.circuit.is_none() && request.bit_order()? != BitOrder::default() {
            notes.push("`bit-order` is only for circuits".to_owned());
        }
        let noise = Interference::of(task, &mut notes)?;
        // Ready inputs that can be stated are sound. Dealing them may take much memory.
        if let Some(text) = &request.inputs
            && !(S::IS_READY && S::stated_inputs(&protocol, Some(text), 0).is_some())
        {
            inputs(&source, &protocol, &task, 0)?;
        }

        let scheduled = Scheduled::new(protocol, &contents.network).blame(Field::Protocol)?;
        let dimensions = foreseen.unwrap_or_else(|| Dimensions::of(&scheduled));
        dimensions.check(&request.limits).blame(Field::Protocol)?;
        let sizes = Sizes::before_tuning(task, dimensions);
        let cut_bytes = memory::check_before_tuning(&request, &sizes)?;
        let scheduled = scheduled.with_cuts_of_at_most(cut_bytes);
        let simulation = if request.is_open_ended() {
            notes.extend(coding::idle_settings(&request));
            open_ended::simulation(&request, scheduled, &noise)?
        } else {
            let (tuning, by_link) = with_tolerance_spelt_out(task, &noise, &scheduled, &mut notes)?;
            notes.extend(coding::idle_settings(&request));
            coding::simulation(tuning, scheduled, &noise, &by_link, &mut notes)?
        };

        let noisy_share = noise.random_share(&contents.network, simulation.arena().rounds());
        let sizes = sizes.tuned(&simulation, noisy_share);
        memory::check(&request, sizes.memory(request.purpose).peak)?;
        let fit = noise.fit(&simulation)?;
        // Advice is about runs of other lengths.
        notes.extend(fit.filter(|_| request.purpose.work != memory::Work::Tune));
        contents.notes = notes;
        Ok(Self { request, source, contents, noise, simulation, sizes })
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

    /// The protocol under its scheme or baseline.
    pub fn simulation(&self) -> &Simulation<S::Protocol> {
        &self.simulation
    }

    /// The noise.
    pub fn adversary(&self) -> &dyn Adversary {
        self.noise.adversary()
    }

    /// Each party's input in the run with this seed, or why the source could not make them.
    pub fn try_inputs(&self, seed: u64) -> Result<Vec<InputOf<S>>, ScenarioError> {
        let task = Task { request: &self.request, contents: &self.contents };
        inputs(&self.source, self.simulation.scheduled().protocol(), &task, seed)
    }

    /// The `inputs` of a request that repeats the run with this seed.
    pub(crate) fn stated_inputs(&self, seed: u64) -> Option<String> {
        let protocol = self.simulation.scheduled().protocol();
        S::stated_inputs(protocol, self.request.inputs.as_deref(), seed)
    }

    /// The request with nothing left for the tuner to choose. An open-ended run tunes as it goes.
    pub(crate) fn resolved_request(&self) -> Request {
        if self.request.is_open_ended() {
            return self.request.clone();
        }
        let mut request =
            self.request.resolved(self.simulation.setup().map(|setup| setup.parameters()));
        // The table stands for the heaviest code too, and a scheme that has none must not state one.
        request.newer.remove("link-codes");
        if let Some(codes) = self.simulation.link_codes() {
            request.newer.remove("link-code");
            request.newer.insert("link-codes", codes.to_string());
        }
        request
    }

    /// What the scheme runs with, as `name=value` for each parameter that is not at its default. A
    /// baseline and an open-ended run have nothing.
    #[doc(hidden)]
    pub fn chosen(&self) -> String {
        let Some(parameters) = self.simulation.setup().map(|setup| setup.parameters()) else {
            return String::new();
        };
        let stated = |row: &Setting| Some(format!(" {}={}", row.name, row.stated_in(parameters)?));
        let by_link = self.simulation.link_codes().map(|_| " link-codes=fitted".to_owned());
        let parts = settings::all().filter_map(stated).chain(by_link);
        format!("scheme={}{}", parameters.variant.name(), String::from_iter(parts))
    }

    /// How its source spells an output.
    #[doc(hidden)]
    pub fn output_text(&self, output: &OutputOf<S>) -> String {
        self.source.output_text(output)
    }

    /// If it is open-ended, all its settings that the parties must share.
    #[doc(hidden)]
    pub fn open_ended_terms(&self) -> Option<String> {
        Some(trial_key::of_open_ended(&self.request, self.simulation.open_ended()?))
    }

    /// An estimate of its memory.
    #[doc(hidden)]
    pub fn memory(&self, purpose: Purpose) -> Memory {
        self.sizes.memory(purpose)
    }

    /// Refuses a `purpose` that would pass the limit on memory.
    #[doc(hidden)]
    pub fn check_memory(&self, purpose: Purpose) -> Result<(), ScenarioError> {
        memory::check(&self.request, self.memory(purpose).peak)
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
        let contents = Contents { noise, tolerated, ..self.contents.clone() };
        Self::assemble(request, self.source.clone(), contents)
    }

    /// Makes the run that `backstitch run --seed` makes.
    pub fn run(&self, seed: u64) -> Result<Report<OutputOf<S>>, ScenarioError> {
        self.run_observed(seed, ())
    }

    /// Makes the same run, and shows it to `observer`.
    pub fn run_observed(
        &self,
        seed: u64,
        observer: impl Observer<S::Protocol>,
    ) -> Result<Report<OutputOf<S>>, ScenarioError> {
        let inputs = self.try_inputs(seed)?;
        let trial = self.simulation.trial(&inputs, self.adversary(), seed);
        trial.run_observed(observer).map_err(|cause| self.breakdown(cause))
    }

    /// The error of a run that could not be made.
    pub(crate) fn breakdown(&self, cause: impl fmt::Display) -> ScenarioError {
        let has_aborted = self.simulation.scheduled().protocol().abort_cause().is_some();
        if has_aborted { Field::Protocol } else { Field::Noise }.error(cause)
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
        let given = self.request.inputs.as_ref().and_then(|_| self.stated_inputs(0));
        // A circuit without inputs has the same digest whether or not they are given.
        let given = given.filter(|text| !text.is_empty() || self.contents.origin.is_some());
        add(&given.map(|text| text + ",").unwrap_or_default());
        add(&self.noise.key(self.simulation.setup()));
        add(&match (self.simulation.setup(), self.open_ended_terms()) {
            (Some(setup), _) => trial_key::of_scheme(setup.parameters()),
            (None, Some(terms)) => terms,
            (None, None) => {
                trial_key::of_baseline(&self.request.scheme, self.simulation.arena().rounds())
            }
        });
        trial_key::of_newer_settings(&self.resolved_request()).iter().for_each(|part| add(part));
        if let Some(Origin { name, revision }) = &self.contents.origin {
            add(&format!("source={name}"));
            add(revision);
            // Only a user's protocol can see the names.
            self.contents.names.iter().for_each(|name| add(name));
        }
        hash.finalize().into()
    }
}

impl<S: Source> fmt::Debug for Scenario<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Scenario");
        fields.field("request", &self.request).field("contents", &self.contents);
        fields.field("noise", &self.noise).field("simulation", &self.simulation).finish()
    }
}

fn inputs<S: Source>(
    source: &S,
    protocol: &S::Protocol,
    task: &Task<'_>,
    seed: u64,
) -> Result<Vec<InputOf<S>>, ScenarioError> {
    let inputs = match &task.request.inputs {
        Some(text) => source.given_inputs(protocol, task, text, seed),
        None => source.inputs(protocol, task, seed),
    };
    let (inputs, parties) = (inputs.blame(Field::Inputs)?, task.network().party_count());
    if inputs.len() != parties {
        let cause = format!("there are {} inputs for {parties} parties", inputs.len());
        return Err(Field::Inputs.error(cause));
    }
    Ok(inputs)
}
