//! Reading the files that a request names.

use std::path::Path;
use std::sync::Arc;

use backstitch_graph_files::{NamedNetwork, ReadOptions, load_with};
use backstitch_input::Limit;
use backstitch_workloads::WorkloadSpec;

use crate::contents::{Contents, Origin};
use crate::error::Blame;
use crate::{Field, Request, ScenarioError, memory};

/// `origin` is `None` for a ready protocol.
pub(crate) fn read(request: &Request, origin: Option<Origin>) -> Result<Contents, ScenarioError> {
    let text = |path: &Path, field| text(path, request, field);
    let ready = origin.is_none().then(|| request.protocol.parse::<WorkloadSpec>());
    let ready = ready.transpose().blame(Field::Protocol)?;
    let circuit = request.circuit_file().filter(|_| origin.is_none());
    let circuit = circuit.map(|path| text(&path, Field::Protocol)).transpose()?;
    let noise = request.noise_table().map(|it| text(&it.path, Field::Noise)).transpose()?;
    let tolerated = tolerated(request)?;
    let named = network(request, ready.as_ref())?;
    let network = named.network().clone();
    let names = network.parties().map(|party| named.name(party).into_owned()).collect();
    let notes = named.notes().into();
    Ok(Contents { network, names, origin, circuit, noise, tolerated, is_recorded: false, notes })
}

pub(crate) fn tolerated(request: &Request) -> Result<Option<String>, ScenarioError> {
    request.tolerated_table().map(|it| text(&it.path, request, Field::Tolerate)).transpose()
}

fn network(
    request: &Request,
    ready: Option<&WorkloadSpec>,
) -> Result<Arc<NamedNetwork>, ScenarioError> {
    let Request { topology, base_dir, largest_component, limits, .. } = request;
    if let Some(given) = &request.network {
        let network = given.network();
        limits.check(Limit::Parties, network.party_count() as u64).blame(Field::Topology)?;
        limits.check(Limit::Links, network.link_count() as u64).blame(Field::Topology)?;
        return Ok(given.clone());
    }
    memory::check_before_building(request, ready)?;
    let mut options = ReadOptions::default();
    (options.format, options.columns) = (request.parsed("format")?, request.parsed("columns")?);
    let named = load_with(topology, base_dir, *largest_component, &options, limits);
    named.map(Arc::new).blame(Field::Topology)
}

fn text(path: &Path, request: &Request, field: Field) -> Result<String, ScenarioError> {
    if let Some(text) = request.tables.get(path) {
        return Ok(text.clone());
    }
    backstitch_input::read(path, &request.limits).map(|text| text.as_str().to_owned()).blame(field)
}
