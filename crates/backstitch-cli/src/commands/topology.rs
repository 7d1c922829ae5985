//! `backstitch topology`.

use std::io::{self, Write};
use std::path::Path;

use super::Status;
use crate::limits::LimitArgs;

const EXAMPLES: &str = "\
Examples:
  backstitch topology grid:4x4
  backstitch topology random:100:300:7 --json
  backstitch topology Geant2012.graphml
  backstitch topology links.csv --largest-component
  backstitch topology line:2000000 --limit parties=2e6";

/// Describe a network: its nodes, links and diameter.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// A file (GraphML, GML, DOT, node-link JSON or an edge list), or one of line:N, ring:N,
    /// star:N, clique:N, grid:RxC, tree:N, random:N:M[:SEED].
    #[allow(rustdoc::broken_intra_doc_links)]
    topology: String,
    /// Of a disconnected graph, keep the component with most nodes.
    #[arg(long)]
    largest_component: bool,
    /// Print one JSON object, which also lists the parties' names in their order.
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    limits: LimitArgs,
}

pub(super) fn execute(args: &Args) -> anyhow::Result<Status> {
    let limits = args.limits.limits();
    let named = backstitch_graph_files::load(
        &args.topology,
        Path::new(""),
        args.largest_component,
        &limits,
    )?;
    for note in named.notes() {
        eprintln!("note: {note}");
    }
    let network = named.network();
    let (nodes, links, diameter) =
        (network.party_count(), network.link_count(), network.diameter());
    let mut out = io::stdout().lock();
    if args.json {
        let names: Vec<_> = network.parties().map(|party| named.name(party)).collect();
        let names = serde_json::to_string(&names)?;
        writeln!(
            out,
            r#"{{"nodes":{nodes},"links":{links},"diameter":{diameter},"names":{names}}}"#
        )?;
    } else {
        writeln!(out, "nodes     {nodes}\nlinks     {links}\ndiameter  {diameter}")?;
    }
    Ok(Status::Done)
}
