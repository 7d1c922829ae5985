//! One module per subcommand.

mod advise;
mod attack;
mod completions;
pub mod embedded;
mod experiment;
mod merge;
mod replay;
mod run;
mod sockets;
mod topology;

use crate::status::Status;

const EXAMPLES: &str = "\
Examples:
  backstitch experiment
  backstitch advise --topology grid:10x10 --protocol mix:5000 --noise flip:1e-3
  backstitch run --topology grid:10x10 --protocol mix:5000 --noise flip:1e-3 --scheme auto
  backstitch attack --topology line:4 --protocol mix:2000 --scheme paper --errors 4 --out worst.csv
  backstitch live --topology ring:6 --protocol mix:2000 --loss 0.0005

Exit status: 0 done, 1 a single run or a check failed, 2 bad input or usage, 130 interrupted.";

/// Make multiparty protocols survive links that flip, drop and invent bits.
#[derive(clap::Parser)]
#[command(name = "backstitch", version, after_help = EXAMPLES)]
pub(crate) struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    Experiment(experiment::Args),
    Merge(merge::Args),
    Advise(Box<advise::Args>),
    Run(Box<run::Args>),
    Attack(Box<attack::Args>),
    Replay(replay::Args),
    Topology(topology::Args),
    Live(Box<sockets::live::Args>),
    Party(Box<sockets::party::Args>),
    Keys(Box<sockets::keys::Args>),
    Completions(completions::Args),
}

impl Cli {
    pub(crate) fn execute(self) -> anyhow::Result<Status> {
        match self.command {
            Command::Experiment(args) => experiment::execute(&args),
            Command::Merge(args) => merge::execute(&args),
            Command::Advise(args) => advise::execute(&args),
            Command::Run(args) => run::execute(&args),
            Command::Attack(args) => attack::execute(&args),
            Command::Replay(args) => replay::execute(&args),
            Command::Topology(args) => topology::execute(&args),
            Command::Live(args) => sockets::live::execute(&args),
            Command::Party(args) => sockets::party::execute(&args),
            Command::Keys(args) => sockets::keys::execute(&args),
            Command::Completions(args) => completions::execute(&args),
        }
    }
}
