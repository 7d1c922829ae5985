//! `--slurm N`: every task of a job array runs one shard, all in the experiment's own folder.

mod array;
mod client;
mod job_folder;
mod options;
mod waiting;

use std::ffi::OsString;
use std::path::{self, Path};
use std::time::Duration;
use std::{env, thread};

use backstitch_lab::{Error, Experiment, Results, Shard, Watch};
use backstitch_scenario::command::limit_arguments;

use self::array::Array;
use self::client::Job;
use self::job_folder::JobFolder;
use super::progress::Meter;
use super::{Args, names_file};
use crate::interrupt::Interrupt;
use crate::status::Status;
use crate::{output_file, terminal};

pub(super) fn run(
    args: &Args,
    count: u32,
    experiment: &Experiment,
    folder: &Path,
    interrupt: &Interrupt,
) -> anyhow::Result<(Status, Results)> {
    let users_options = options::to_pass_on(&args.sbatch)?;
    let job_folder = JobFolder::open(folder)?;
    let mut watch =
        open_once_free(&job_folder, interrupt, || Watch::open(experiment, folder, count))?;
    terminal::notes(watch.notes());
    let mut meter = Meter::start(experiment.name(), watch.progress());
    let follow = |job: &Job, watch: &mut Watch, meter: &mut Meter| {
        job_folder.remember(job)?;
        let has_ended = waiting::wait(job, watch, meter, interrupt)?;
        if has_ended { job_folder.forget() } else { Ok(()) }
    };
    let missing = |watch: &mut Watch| {
        watch.refresh()?;
        let shards = watch.awaited().map(Shard::index).collect();
        anyhow::Ok(Array { shards, count, throttle: args.throttle })
    };

    if let Some(job) = job_folder.earlier_job()? {
        meter.say(&format!("waiting for job {}, which an earlier call submitted", job.id));
        follow(&job, &mut watch, &mut meter)?;
    }
    let array = missing(&mut watch)?;
    if !array.shards.is_empty() && !interrupt.happened() {
        output_file::write(&job_folder.script, job_script(args, count, folder)?)?;
        let options = [default_options(args, &job_folder.path), users_options].concat();
        let job = Job::submit(&job_folder.script, &array, &options)?;
        meter.say(&format!("submitted {array} as job {}", job.id));
        follow(&job, &mut watch, &mut meter)?;
    }

    let left = missing(&mut watch)?;
    let status = if left.shards.is_empty() {
        Status::Done
    } else if interrupt.happened() {
        Status::Interrupted
    } else {
        meter.say(&format!(
            "error: {left} did not finish; see the jobs' output in {}. \
             The same command submits only these again",
            job_folder.path.display()
        ));
        Status::Failed
    };
    drop(meter);
    Ok((status, watch.finish()?))
}

/// The tasks of a cancelled array keep a changed plan out of the folder until they have ended.
fn open_once_free<'a>(
    job_folder: &JobFolder,
    interrupt: &Interrupt,
    open: impl Fn() -> Result<Watch<'a>, Error>,
) -> Result<Watch<'a>, Error> {
    let mut told = false;
    loop {
        // In this order, so that a job that ends in between leads to another attempt.
        match (job_folder.ending_job(), open()) {
            (Some(job), Err(Error::Busy(_))) if !interrupt.happened() => {
                if !std::mem::replace(&mut told, true) {
                    terminal::say(format!("waiting for the last tasks of job {} to end", job.id));
                }
                thread::sleep(Duration::from_secs(2));
            }
            (_, opened) => return opened,
        }
    }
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

/// Our options for sbatch. The user's follow, and override them.
fn default_options(args: &Args, job_folder: &Path) -> Vec<OsString> {
    let job_folder = job_folder.to_string_lossy();
    // In a name with a backslash, Slurm replaces no symbols and drops single backslashes.
    let output = if job_folder.contains('\\') {
        format!("--output={}/jobs.out", job_folder.replace('\\', "\\\\"))
    } else {
        format!("--output={}/%A_%a.out", job_folder.replace('%', "%%"))
    };
    let ours = ["--job-name=backstitch".into(), output, "--open-mode=append".into()];
    let cpus = args.threads.map(|threads| format!("--cpus-per-task={threads}"));
    ours.into_iter().chain(cpus).map(OsString::from).collect()
}
