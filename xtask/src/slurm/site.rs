//! Where the checks run, and what they do there.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::ensure;

use super::call::Call;
use super::cluster::Cluster;
use crate::steps::succeed;

/// Characters that a shell or Slurm would act on.
const AWKWARD: &str = "it's $(touch injected) 100%a";

/// Without `max_failures`, under which the loss of one shard's failures can give work to others.
pub(super) const PLAN: &str = r#"
topologies = ["ring:4", "net.csv"]
protocols = ["mix:300"]
schemes = ["lean", "uncoded"]
noises = ["flip:0.002/m"]
trials = 30
"#;

/// A cluster, and a folder to submit from.
pub(super) struct Site {
    cluster: Cluster,
    /// Holds the plan, and the results of each check.
    pub(super) folder: PathBuf,
}

impl Site {
    pub(super) fn new(scratch: &Path) -> anyhow::Result<Self> {
        let site = Self { cluster: Cluster::start()?, folder: scratch.join(AWKWARD) };
        fs::create_dir(&site.folder)?;
        fs::write(site.folder.join("plan.toml"), PLAN)?;
        fs::write(site.folder.join("net.csv"), "a,b\nb,c\n")?;
        site.start("local", &[])?.expect(0, "")?;
        Ok(site)
    }

    pub(super) fn command(&self, plan: &str, out: &str) -> anyhow::Result<Command> {
        let mut command = self.cluster.command(env::current_exe()?);
        command.current_dir(&self.folder).args(["experiment", plan, "--out", out]);
        Ok(command)
    }

    pub(super) fn start(&self, out: &str, args: &[&str]) -> anyhow::Result<Call> {
        Call::start(self.command("plan.toml", out)?.args(args))
    }

    /// Submits three shards to a partition that starts nothing, and returns the call and its job.
    pub(super) fn start_held(&self, out: &str) -> anyhow::Result<(Call, String)> {
        let mut call = self.start(out, &["--slurm", "3", "--", "--partition=closed"])?;
        let job = call.job()?;
        Ok((call, job))
    }

    /// The state of each of a job's tasks in the queue, a line each.
    pub(super) fn states(&self, job: &str) -> anyhow::Result<String> {
        self.slurm("squeue", &["--noheader", "--format=%T", "--jobs", job])
    }

    pub(super) fn release(&self, job: &str) -> anyhow::Result<String> {
        self.slurm("scontrol", &["update", &format!("JobId={job}"), "Partition=open"])
    }

    pub(super) fn slurm(&self, program: &str, args: &[&str]) -> anyhow::Result<String> {
        succeed(self.cluster.command(program).args(args))
    }

    pub(super) fn expect_local_results(&self, out: &str) -> anyhow::Result<()> {
        let read = |out: &str| fs::read(self.folder.join(out).join("results.csv"));
        ensure!(read(out)? == read("local")?, "{out}/results.csv differs from a local run's");
        ensure!(!self.folder.join("injected").exists(), "a folder's name was run as a command");
        Ok(())
    }
}
