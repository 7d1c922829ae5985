//! `--slurm N`: every task of a job array runs one shard, all in the experiment's own folder.

use std::ffi::OsString;
use std::path::{self, Path};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use anyhow::Context;
use backstitch_lab::{Session, Shard};
use backstitch_scenario::command::limit_arguments;

use super::progress::Meter;
use super::sbatch::{Job, ranges};
use super::{Args, names_file};
use crate::interrupt::Interrupt;
use crate::status::Status;

/// How many times in a row squeue may fail, as it does while a controller restarts.
const PATIENCE: u32 = 8;

pub(super) fn run(
    args: &Args,
    count: u32,
    folder: &Path,
    session: &mut Session,
    meter: &mut Meter,
    interrupt: &Interrupt,
) -> anyhow::Result<Status> {
    let desk = path::absolute(folder)?.join("slurm");
    let receipt = desk.join("job");
    // The call that submitted an earlier array may have been killed while that went on.
    if let Some(job) = fs::read_to_string(&receipt).ok().as_deref().and_then(Job::parse) {
        if job.is_queued()? {
            meter.say(&format!("waiting for job {}, which an earlier call submitted", job.id));
            wait(&job, session, meter, interrupt)?;
        }
        forget(&receipt)?;
    }
    let shards = missing(session, count)?;
    if !shards.is_empty() && !interrupt.happened() {
        let script = desk.join("job.sh");
        fs::create_dir_all(&desk).with_context(|| desk.display().to_string())?;
        write(&script, &job_script(args, count, folder)?)?;
        let job = Job::submit(&script, &shards, &options(args, &desk))?;
        write(&receipt, job.to_line().as_bytes())?;
        meter.say(&format!("submitted shards {} of {count} as job {}", ranges(&shards), job.id));
        wait(&job, session, meter, interrupt)?;
        forget(&receipt)?;
    }
    Ok(match &missing(session, count)?[..] {
        [] => Status::Done,
        _ if interrupt.happened() => Status::Interrupted,
        shards => {
            meter.say(&format!(
                "error: shards {} of {count} did not finish; see the jobs' output in {}. \
                 The same command submits only these again",
                ranges(shards),
                desk.display()
            ));
            Status::Failed
        }
    })
}

fn write(path: &Path, content: &[u8]) -> anyhow::Result<()> {
    fs::write(path, content).with_context(|| path.display().to_string())
}

fn forget(receipt: &Path) -> anyhow::Result<()> {
    fs::remove_file(receipt).with_context(|| receipt.display().to_string())
}

fn missing(session: &mut Session, count: u32) -> anyhow::Result<Vec<u32>> {
    session.refresh()?;
    let awaited = |&index: &u32| Shard::new(index, count).is_ok_and(|shard| session.awaits(shard));
    Ok((0..count).filter(awaited).collect())
}

fn job_script(args: &Args, count: u32, folder: &Path) -> anyhow::Result<Vec<u8>> {
    let plan = if names_file(&args.plan) { path::absolute(&args.plan)? } else { args.plan.clone() };
    let (program, folder) = (env::current_exe()?, path::absolute(folder)?);
    let mut words: Vec<OsString> =
        vec![program.into(), "experiment".into(), plan.into(), "--out".into(), folder.into()];
    words.extend(limit_arguments(args.limits.limits()).map(OsString::from));
    let command = shlex::bytes::try_join(words.iter().map(|word| word.as_encoded_bytes()))?;
    let threads = args.threads.map_or("\"${SLURM_CPUS_ON_NODE:-1}\"".into(), |n| n.to_string());
    let rest = format!(" --threads {threads} --shard \"$SLURM_ARRAY_TASK_ID/{count}\"\n");
    // sbatch reads no directives after the first command, so a name cannot pass for one.
    Ok([b"#!/bin/sh\nexec ", &command[..], rest.as_bytes()].concat())
}

/// Our options for sbatch, then the user's, which override them.
fn options(args: &Args, desk: &Path) -> Vec<OsString> {
    let desk = desk.to_string_lossy();
    // In a name with a backslash, Slurm replaces no symbols and drops single backslashes.
    let output = if desk.contains('\\') {
        format!("--output={}/jobs.out", desk.replace('\\', "\\\\"))
    } else {
        format!("--output={}/%A_%a.out", desk.replace('%', "%%"))
    };
    let ours = ["--job-name=backstitch".into(), output, "--open-mode=append".into()];
    let cpus = args.threads.map(|threads| format!("--cpus-per-task={threads}"));
    ours.into_iter().chain(cpus).map(OsString::from).chain(args.sbatch.iter().cloned()).collect()
}

/// Returns once the job has left the queue, or after an interrupt has cancelled it.
fn wait(
    job: &Job,
    session: &mut Session,
    meter: &mut Meter,
    interrupt: &Interrupt,
) -> anyhow::Result<()> {
    let started = Instant::now();
    let mut failures = 0;
    loop {
        // Ever more rarely, since the controller is shared.
        let pause = (started.elapsed() / 10).clamp(Duration::from_secs(1), Duration::from_secs(30));
        let until = Instant::now() + pause * (1 + failures);
        while Instant::now() < until {
            if interrupt.happened() {
                meter.say(&format!("cancelling job {}", job.id));
                return job.cancel();
            }
            thread::sleep(Duration::from_millis(100));
        }
        match job.is_queued() {
            Ok(false) => return Ok(()),
            Ok(true) => failures = 0,
            Err(_) if failures < PATIENCE => failures += 1,
            Err(error) => {
                return Err(
                    error.context(format!("job {} goes on; call again to wait for it", job.id))
                );
            }
        }
        session.refresh()?;
        meter.show(session.progress());
    }
}
