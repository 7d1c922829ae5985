//! What `--slurm` must do. The checks run side by side, each in a folder and on jobs of its own.

use std::fs;
use std::os::unix::fs::symlink;

use anyhow::ensure;

use super::call::Call;
use super::cluster::MAX_ARRAY_SIZE;
use super::site::{PLAN, Site};
use crate::steps::wait_until;

type Check = fn(&Site) -> anyhow::Result<()>;

pub(super) const CHECKS: [(&str, Check); 11] = [
    ("an array gives the local results, and only what is missing is resubmitted", resubmits),
    ("cancelled tasks are named and resubmitted", cancelled_tasks),
    ("a second call waits for the array of a killed first", reattaches),
    ("one shard is enough", one_shard),
    ("a call right after Ctrl-C resumes", resumes_at_once),
    ("a stale receipt leaves the job with its id alone", stale_receipt),
    ("Slurm's reason is shown, and Ctrl-C cancels the array", reasons),
    ("no option or variable loses the array", options_and_variables),
    ("shards need no common locks", node_local_locks),
    ("too many shards get the cluster's limit", too_many_shards),
    ("a throttled array runs one task at a time", throttled),
];

fn resubmits(site: &Site) -> anyhow::Result<()> {
    let call = || site.start("array", &["--slurm", "4", "--", "--job-name=chosen by the user"]);
    let mut first = call()?;
    let job = first.job()?;
    first.expect(0, "submitted shards 0-3 of 4")?;
    site.expect_local_results("array")?;
    let names = site.slurm("squeue", &["-h", "--states=all", "--format=%j", "--jobs", &job])?;
    ensure!(names == "chosen by the user\n".repeat(4), "the jobs were named:\n{names}");
    let output = site.folder.join(format!("array/slurm/{job}_3.out"));
    ensure!(output.exists(), "a task's output is not in its place");

    let said = call()?.expect(0, "0 to run")?;
    ensure!(!said.contains("submitted"), "finished shards were resubmitted");
    fs::remove_file(site.folder.join("array/trials/2-of-4.log"))?;
    call()?.expect(0, "submitted shards 2 of 4")?;
    let refused = site.start("refused", &["--slurm", "2", "--", "--partition=absent"])?;
    refused.expect(2, "did not take")?;
    site.expect_local_results("array")
}

fn cancelled_tasks(site: &Site) -> anyhow::Result<()> {
    let (call, job) = site.start_held("cancelled")?;
    site.slurm("scancel", &[&format!("{job}_1")])?;
    site.release(&job)?;
    call.expect(1, "shards 1 of 3 did not finish")?;
    site.start("cancelled", &["--slurm", "3"])?.expect(0, "submitted shards 1 of 3")?;
    site.expect_local_results("cancelled")
}

fn reattaches(site: &Site) -> anyhow::Result<()> {
    let (first, job) = site.start_held("orphan")?;
    drop(first);
    let mut second = site.start("orphan", &["--slurm", "3"])?;
    second.until_it_says(&format!("waiting for job {job}"))?;
    site.release(&job)?;
    ensure!(!second.expect(0, "")?.contains("submitted shards"), "a second array was submitted");
    site.expect_local_results("orphan")
}

fn one_shard(site: &Site) -> anyhow::Result<()> {
    site.start("one", &["--slurm", "1"])?.expect(0, "submitted shards 0 of 1")?;
    site.expect_local_results("one")
}

/// The task is stopped in the middle of its trials, and its job takes seconds to complete.
fn resumes_at_once(site: &Site) -> anyhow::Result<()> {
    let plan = site.folder.join("endless.toml");
    fs::write(&plan, PLAN.replace("trials = 30", "trials = 1e9"))?;
    let start = || {
        let args = ["--slurm", "1", "--threads", "1", "--", "--job-name=lingering"];
        Call::start(site.command("endless.toml", "again")?.args(args))
    };
    let saved = || fs::metadata(site.folder.join("again/trials/all.log")).map_or(0, |m| m.len());
    let mut first = start()?;
    let job = first.job()?;
    wait_until("a trial is saved", || Ok(saved() > 0))?;
    first.interrupt()?;
    first.until_it_says("cancelling")?;
    wait_until("the job is cancelled", || Ok(site.states(&job)? != "RUNNING\n"))?;
    first.interrupt()?;
    first.expect(130, "")?;

    let mut second = start()?;
    let next = second.job()?;
    ensure!(site.states(&job)?.is_empty(), "job {next} was submitted beside job {job}");
    let before = saved();
    wait_until("the new task saves a trial", || Ok(saved() > before))?;
    second.interrupt()?;
    second.expect(130, &format!("waiting for job {job}"))?;
    ensure!(site.states(&next)?.is_empty(), "the call ended before its job");
    // Any task that was left would keep another plan out.
    site.start("again", &["--slurm", "2"])?.expect(0, "")?;
    site.expect_local_results("again")
}

fn stale_receipt(site: &Site) -> anyhow::Result<()> {
    let other = site.slurm("sbatch", &["--parsable", "--hold", "-Jbackstitch", "--wrap=true"])?;
    fs::create_dir_all(site.folder.join("stale/slurm"))?;
    fs::write(site.folder.join("stale/slurm/job"), &other)?;
    let (call, _) = site.start_held("stale")?;
    call.interrupt()?;
    ensure!(!call.expect(130, "")?.contains("waiting for job"), "the other job was awaited");
    ensure!(site.states(other.trim())? == "PENDING\n", "the other job was cancelled");
    Ok(())
}

fn reasons(site: &Site) -> anyhow::Result<()> {
    for (option, reason) in [
        ("--hold", "JobHeldUser; `scontrol release"),
        ("--nodes=3", "PartitionNodeLimit; nodes may be down"),
        ("--partition=closed", "PartitionDown"),
    ] {
        let mut call = site.start("reasons", &["--slurm", "2", "--", option])?;
        let job = call.job()?;
        call.until_it_says(reason)?;
        call.interrupt()?;
        call.expect(130, &format!("cancelling job {job}"))?;
        ensure!(site.states(&job)?.is_empty(), "job {job} is still queued");
    }
    Ok(())
}

fn options_and_variables(site: &Site) -> anyhow::Result<()> {
    let variables = [
        ("SBATCH_WAIT", "1"),
        ("SBATCH_ARRAY_INX", "5-6"),
        ("SBATCH_PARTITION", "closed"),
        ("SCANCEL_STATE", "RUNNING"),
        ("SCANCEL_PARTITION", "open"),
        ("SCANCEL_NAME", "other"),
        ("SCANCEL_INTERACTIVE", "true"),
        ("SQUEUE_LICENSES", "other"),
        ("SQUEUE_STATES", "RUNNING"),
        ("SQUEUE_FORMAT2", "name"),
    ];
    let mut command = site.command("plan.toml", "variables")?;
    command.envs(variables).args(["--slurm", "2", "--", "--quiet", "--wait", "-QW"]);
    let mut call = Call::start(&mut command)?;
    let job = call.job()?;
    call.until_it_says("PartitionDown")?;
    let tasks = site.slurm("squeue", &["-h", "--format=%K", "--jobs", &job])?;
    ensure!(tasks == "0-1\n", "the array has the tasks {tasks}");
    call.interrupt()?;
    call.expect(130, "")?;
    ensure!(site.states(&job)?.is_empty(), "job {job} is still queued");
    Ok(())
}

fn node_local_locks(site: &Site) -> anyhow::Result<()> {
    // Each process then locks a file of its own, as if it were alone on its node.
    fs::create_dir_all(site.folder.join("apart/locks"))?;
    symlink("/proc/self/comm", site.folder.join("apart/locks/folder"))?;
    site.start("apart", &["--slurm", "8"])?.expect(0, "")?;
    // The tasks of an array seldom end at one moment. These have nothing to run, and do.
    for _ in 0..3 {
        let start = |task| site.start("apart", &["--shard", &format!("{task}/8")]);
        let tasks = (0..8).map(start).collect::<anyhow::Result<Vec<_>>>()?;
        tasks.into_iter().try_for_each(|task| task.expect(0, "0 to run").map(drop))?;
    }
    site.expect_local_results("apart")
}

fn too_many_shards(site: &Site) -> anyhow::Result<()> {
    let call = site.start("many", &["--slurm", &(MAX_ARRAY_SIZE + 1).to_string()])?;
    call.expect(2, &format!("--slurm {MAX_ARRAY_SIZE} or less"))?;
    let most = MAX_ARRAY_SIZE.to_string();
    site.start("many", &["--slurm", &most, "--", "--test-only"])?.expect(2, "to start at").map(drop)
}

fn throttled(site: &Site) -> anyhow::Result<()> {
    let mut call = site.start("throttled", &["--slurm", "2", "--throttle", "1"])?;
    let job = call.job()?;
    let shown = site.slurm("scontrol", &["show", "job", &job])?;
    ensure!(shown.contains("ArrayTaskThrottle=1"), "the array is not throttled:\n{shown}");
    call.expect(0, "")?;
    site.expect_local_results("throttled")
}
