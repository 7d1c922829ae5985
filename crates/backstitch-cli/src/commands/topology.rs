//! `backstitch topology`.

use std::borrow::Cow;
use std::io::Write;
use std::path::Path;

use backstitch_graph_files::{Columns, Format, ReadOptions, load_with};

use crate::limits::LimitArgs;
use crate::status::Status;
use crate::terminal;

const EXAMPLES: &str = "\
Examples:
  backstitch topology grid:4x4
  backstitch topology random:100:300:7 --json
  backstitch topology Geant2012.graphml
  backstitch topology links.csv --largest-component
  backstitch topology cables.csv --columns site,peer
  backstitch topology neighbours.txt --format adjacency-list
  backstitch topology line:2000000 --limit parties=2e6";

/// Describe a network: its nodes, links and diameter.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// A graph file, or one of line:N, ring:N, star:N, clique:N, grid:RxC, tree:N, random:N:M and
    /// random:N:M:SEED.
    topology: String,
    /// Read the file as graphml, gml, dot, json, edge-list, counted-edge-list, adjacency-list,
    /// matrix-market, konect or metis.
    #[arg(long, value_name = "NAME")]
    format: Option<Format>,
    /// The two columns that hold a link's ends. Give their headings, or their numbers from 1.
    #[arg(long, value_name = "A,B")]
    columns: Option<Columns>,
    /// If the graph is disconnected, keep the component with the most nodes.
    #[arg(long)]
    largest_component: bool,
    /// Find the exact diameter however long it takes, and never settle for bounds.
    #[arg(long)]
    exact_diameter: bool,
    /// Print one JSON object, which also lists the parties and the links.
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    limits: LimitArgs,
}

/// A tree of JSON values would take several times the memory for millions of links.
#[derive(serde::Serialize)]
struct Description<'a> {
    diameter: Option<usize>,
    diameter_bounds: [usize; 2],
    edges: Vec<[usize; 2]>,
    links: usize,
    names: Vec<Cow<'a, str>>,
    nodes: usize,
}

pub(super) fn execute(args: &Args) -> anyhow::Result<Status> {
    let limits = args.limits.limits();
    let mut options = ReadOptions::default();
    (options.format, options.columns) = (args.format, args.columns.clone());
    let named =
        load_with(&args.topology, Path::new(""), args.largest_component, &options, &limits)?;
    terminal::notes(named.notes());
    let network = named.network();
    let effort = if args.exact_diameter { u64::MAX } else { effort(network.party_count()) };
    let (least, most) = network.diameter_bounds(effort).into_inner();
    if least < most {
        terminal::note("the exact diameter would take long to find; --exact-diameter waits for it");
    }
    let (nodes, links) = (network.party_count(), network.link_count());
    let mut out = terminal::stdout();
    if args.json {
        let description = Description {
            diameter: (least == most).then_some(least),
            diameter_bounds: [least, most],
            edges: network.links().map(|(a, b)| [a.index(), b.index()]).collect(),
            links,
            names: network.parties().map(|party| named.name(party)).collect(),
            nodes,
        };
        writeln!(out, "{}", serde_json::to_string(&description)?)?;
    } else {
        let diameter = if least == most { least.to_string() } else { format!("{least} to {most}") };
        writeln!(out, "nodes     {nodes}\nlinks     {links}\ndiameter  {diameter}")?;
    }
    Ok(Status::Done)
}

/// Some ten seconds' worth of visits to links. Each costs more once a graph outgrows the caches.
fn effort(parties: usize) -> u64 {
    (200_000_000_000_000 / parties as u64).clamp(200_000_000, 2_000_000_000)
}
