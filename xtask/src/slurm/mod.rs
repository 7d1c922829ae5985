//! `cargo xtask slurm-test`: `backstitch experiment --slurm` against a real Slurm.

mod cluster;

use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitCode, Output, Stdio};
use std::{env, fs};

use anyhow::{Context, ensure};
use tempfile::TempDir;

use self::cluster::Cluster;
use crate::steps::{succeed, wait_until};

/// Characters that a shell or Slurm would act on.
const AWKWARD: &str = "it's $(touch injected) 100%a";

/// Without `max_failures`, under which the loss of one shard's failures can give work to others.
const PLAN: &str = r#"
topologies = ["ring:4", "net.csv"]
protocols = ["mix:300"]
schemes = ["lean", "uncoded"]
noises = ["flip:0.002/m"]
trials = 30
"#;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// This process is already in namespaces of its own.
    #[arg(long, hide = true)]
    isolated: bool,
}

pub(crate) fn execute(args: &Args) -> anyhow::Result<ExitCode> {
    if !args.isolated {
        let mut unshare = Command::new("unshare");
        unshare
            .args(["--net", "--uts"])
            .arg(env::current_exe()?)
            .args(["slurm-test", "--isolated"]);
        ensure!(
            unshare.status().context("cannot start unshare")?.success(),
            "the Slurm test failed"
        );
        return Ok(ExitCode::SUCCESS);
    }
    let scratch = TempDir::new()?;
    let test = Test::new(scratch.path())?;
    type Check = fn(&Test) -> anyhow::Result<()>;
    let checks: [(&str, Check); 4] = [
        ("an array gives the local results, and only what is missing is resubmitted", resubmits),
        ("cancelled tasks are named and resubmitted", cancelled_tasks),
        ("a second call waits for the array of a killed first", reattaches),
        ("Ctrl-C cancels the array", interrupt_cancels),
    ];
    for (name, check) in checks {
        check(&test).context(name)?;
        println!("ok: {name}");
    }
    Ok(ExitCode::SUCCESS)
}

struct Test {
    cluster: Cluster,
    /// Holds the plan, and the results of each check.
    folder: PathBuf,
}

impl Test {
    fn new(scratch: &Path) -> anyhow::Result<Self> {
        let test = Self { cluster: Cluster::start()?, folder: scratch.join(AWKWARD) };
        fs::create_dir(&test.folder)?;
        fs::write(test.folder.join("plan.toml"), PLAN)?;
        fs::write(test.folder.join("net.csv"), "a,b\nb,c\n")?;
        expect(test.start("local", &[])?, 0, "")?;
        Ok(test)
    }

    fn start(&self, out: &str, args: &[&str]) -> anyhow::Result<Child> {
        let mut command = self.cluster.command(env::current_exe()?);
        command
            .current_dir(&self.folder)
            .args(["experiment", "plan.toml", "--out", out])
            .args(args);
        Ok(command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?)
    }

    /// Submits three shards to a partition that starts nothing, and returns the call and its job.
    fn start_held(&self, out: &str) -> anyhow::Result<(Child, String)> {
        let call = self.start(out, &["--slurm", "3", "--", "--partition=closed"])?;
        let read =
            || fs::read_to_string(self.folder.join(out).join("slurm/job")).unwrap_or_default();
        wait_until("the job is submitted", || Ok(read().ends_with('\n')))?;
        Ok((call, read().trim().to_owned()))
    }

    fn release(&self, job: &str) -> anyhow::Result<String> {
        self.slurm("scontrol", &["update", &format!("JobId={job}"), "Partition=open"])
    }

    fn slurm(&self, program: &str, args: &[&str]) -> anyhow::Result<String> {
        succeed(self.cluster.command(program).args(args))
    }

    fn expect_local_results(&self, out: &str) -> anyhow::Result<()> {
        let read = |out: &str| fs::read(self.folder.join(out).join("results.csv"));
        ensure!(read(out)? == read("local")?, "{out}/results.csv differs from a local run's");
        ensure!(!self.folder.join("injected").exists(), "a folder's name was run as a command");
        Ok(())
    }
}

/// Waits for a call, and returns its messages if they and its exit status are as expected.
fn expect(mut call: Child, code: i32, message: &str) -> anyhow::Result<String> {
    if let Err(late) = wait_until("the call ends", || Ok(call.try_wait()?.is_some())) {
        call.kill()?;
        return Err(late);
    }
    let Output { status, stderr, .. } = call.wait_with_output()?;
    let said = String::from_utf8(stderr)?;
    ensure!(
        status.code() == Some(code) && said.contains(message),
        "expected status {code} and `{message}`, but got {status} and:\n{said}"
    );
    Ok(said)
}

fn resubmits(test: &Test) -> anyhow::Result<()> {
    let call = || test.start("array", &["--slurm", "4", "--", "--job-name=chosen by the user"]);
    expect(call()?, 0, "submitted shards 0-3 of 4")?;
    test.expect_local_results("array")?;
    let names = test.slurm("squeue", &["--noheader", "--states=all", "--format=%j"])?;
    ensure!(names == "chosen by the user\n".repeat(4), "the jobs were named:\n{names}");
    ensure!(
        test.folder.join("array/slurm/1_3.out").exists(),
        "a task's output is not in its place"
    );

    ensure!(
        !expect(call()?, 0, "0 to run")?.contains("submitted"),
        "finished shards were resubmitted"
    );
    fs::remove_file(test.folder.join("array/trials/2-of-4.log"))?;
    expect(call()?, 0, "submitted shards 2 of 4")?;
    expect(
        test.start("refused", &["--slurm", "2", "--", "--partition=absent"])?,
        2,
        "did not take",
    )?;
    test.expect_local_results("array")
}

fn cancelled_tasks(test: &Test) -> anyhow::Result<()> {
    let (call, job) = test.start_held("cancelled")?;
    test.slurm("scancel", &[&format!("{job}_1")])?;
    test.release(&job)?;
    expect(call, 1, "shards 1 of 3 did not finish")?;
    expect(test.start("cancelled", &["--slurm", "3"])?, 0, "submitted shards 1 of 3")?;
    test.expect_local_results("cancelled")
}

fn reattaches(test: &Test) -> anyhow::Result<()> {
    let (mut first, job) = test.start_held("orphan")?;
    first.kill()?;
    first.wait()?;
    let second = test.start("orphan", &["--slurm", "3"])?;
    test.release(&job)?;
    let said = expect(second, 0, &format!("waiting for job {job}"))?;
    ensure!(!said.contains("submitted shards"), "a second array was submitted");
    test.expect_local_results("orphan")
}

fn interrupt_cancels(test: &Test) -> anyhow::Result<()> {
    let (call, job) = test.start_held("interrupted")?;
    succeed(Command::new("sh").args(["-c", &format!("kill -INT {}", call.id())]))?;
    expect(call, 130, &format!("cancelling job {job}"))?;
    wait_until("the queue is empty", || Ok(test.slurm("squeue", &["--noheader"])?.is_empty()))
}
