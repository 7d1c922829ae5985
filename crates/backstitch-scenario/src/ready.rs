//! The ready protocols, as a source.

use std::sync::Arc;

use backstitch_workloads::{Circuit, Dimensions, Input, Output, Value, Workload, WorkloadSpec};

use crate::source::AnyResult;
use crate::{Request, Source, Task};

/// The [`Source`] of the command's protocols: `mix`, `sum`, `bounce`, `bfs`, `leader` and `circuit`.
///
/// Another source may call it for all but `circuit`, whose file is read only for this one.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ready;

impl Source for Ready {
    type Protocol = Workload;

    const IS_READY: bool = true;

    fn name(&self) -> &str {
        "backstitch"
    }

    fn revision(&self) -> String {
        backstitch_sim::VERSION.to_string()
    }

    fn protocol(&self, task: &Task<'_>) -> AnyResult<Workload> {
        let (Request { limits, base_dir, .. }, network) = (task.request, task.network());
        Ok(match task.protocol().parse()? {
            WorkloadSpec::Mix { rounds } => Workload::mix(rounds, network, limits)?,
            WorkloadSpec::Sum { bits } => Workload::sum(bits, network, limits)?,
            WorkloadSpec::Bounce { laps } => Workload::bounce(laps, network, limits)?,
            WorkloadSpec::Bfs { steps } => Workload::bfs(steps, network, limits)?,
            WorkloadSpec::Leader { steps } => Workload::leader(steps, network, limits)?,
            WorkloadSpec::Circuit(file) => {
                let text = task.contents.circuit.as_deref().unwrap_or_default();
                let circuit = Circuit::parse_with(text, task.request.bit_order()?, limits);
                let circuit = circuit.map_err(|error| error.in_file(base_dir.join(file)))?;
                Workload::circuit(Arc::new(circuit), network, limits)?
            }
            other => return Err(format!("`{other}` needs a newer release").into()),
        })
    }

    fn inputs(&self, workload: &Workload, _: &Task<'_>, seed: u64) -> AnyResult<Vec<Input>> {
        Ok(workload.deal(&workload.random_values(seed), seed))
    }

    fn given_inputs(
        &self,
        workload: &Workload,
        _: &Task<'_>,
        text: &str,
        seed: u64,
    ) -> AnyResult<Vec<Input>> {
        Ok(workload.deal(&workload.parse_values(text)?, seed))
    }

    fn output_text(&self, output: &Output) -> String {
        output.to_string()
    }

    fn dimensions(workload: &Workload) -> Option<Dimensions> {
        Some(workload.dimensions())
    }

    fn stated_inputs(workload: &Workload, text: Option<&str>, seed: u64) -> Option<String> {
        let values = match text {
            Some(text) => workload.parse_values(text).ok()?,
            None => workload.random_values(seed),
        };
        Some(values.iter().map(Value::to_string).collect::<Vec<_>>().join(","))
    }
}
