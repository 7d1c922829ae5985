//! The ready protocols, with a way to stop them.

use std::error::Error;
use std::sync::Arc;

use backstitch::{Inbox, Network, Outbox, PartyId, Protocol, Schedule};
use backstitch_scenario::{Ready, Source, Task};
use backstitch_workloads::{Dimensions, Input, Output, State, Workload};

use crate::job::Control;

/// As [`Ready`], down to the keys of saved trials.
#[derive(Clone)]
pub(crate) struct Stoppable(pub(crate) Arc<Control>);

pub(crate) struct StoppableWorkload(Workload, Arc<Control>);

impl Source for Stoppable {
    type Protocol = StoppableWorkload;

    const IS_READY: bool = true;

    fn name(&self) -> &str {
        Ready.name()
    }

    fn revision(&self) -> String {
        Ready.revision()
    }

    fn protocol(&self, task: &Task<'_>) -> Result<StoppableWorkload, Box<dyn Error>> {
        Ok(StoppableWorkload(Ready.protocol(task)?, self.0.clone()))
    }

    fn inputs(
        &self,
        protocol: &StoppableWorkload,
        task: &Task<'_>,
        seed: u64,
    ) -> Result<Vec<Input>, Box<dyn Error>> {
        Ready.inputs(&protocol.0, task, seed)
    }

    fn given_inputs(
        &self,
        protocol: &StoppableWorkload,
        task: &Task<'_>,
        text: &str,
        seed: u64,
    ) -> Result<Vec<Input>, Box<dyn Error>> {
        Ready.given_inputs(&protocol.0, task, text, seed)
    }

    fn output_text(&self, output: &Output) -> String {
        Ready.output_text(output)
    }

    fn dimensions(protocol: &StoppableWorkload) -> Option<Dimensions> {
        Ready::dimensions(&protocol.0)
    }

    fn stated_inputs(
        protocol: &StoppableWorkload,
        text: Option<&str>,
        seed: u64,
    ) -> Option<String> {
        Ready::stated_inputs(&protocol.0, text, seed)
    }
}

impl Protocol for StoppableWorkload {
    type Input = Input;
    type State = State;
    type Output = Output;

    fn schedule(&self, network: &Network) -> Schedule {
        self.0.schedule(network)
    }

    fn start_in(&self, network: &Network, me: PartyId, input: &Input) -> State {
        self.0.start_in(network, me, input)
    }

    #[inline(always)]
    fn send(&self, state: &State, step: u64, outbox: &mut Outbox<'_>) {
        self.0.send(state, step, outbox);
    }

    #[inline(always)]
    fn receive(&self, state: &mut State, step: u64, inbox: &Inbox<'_>) {
        self.0.receive(state, step, inbox);
    }

    fn output(&self, state: &State) -> Output {
        self.0.output(state)
    }

    fn has_slots(&self) -> bool {
        self.0.has_slots()
    }

    #[inline(always)]
    fn abort_cause(&self) -> Option<&str> {
        self.1.abort_cause()
    }
}
