//! Following a job through the queue, and cancelling it after an interrupt.

use std::collections::HashSet;
use std::thread;
use std::time::{Duration, Instant};

use backstitch_lab::Watch;

use super::super::progress::Meter;
use super::client::{Job, Task};
use crate::interrupt::Interrupt;

/// How many times in a row squeue may fail, as it does while a controller restarts.
const PATIENCE: u32 = 8;
/// How long cancelled tasks may take to end. By default Slurm kills them after 30 seconds.
const GRACE: Duration = Duration::from_secs(40);

/// Waits until the job has left the queue, and says whether it has: a cancelled one may linger.
pub(super) fn wait(
    job: &Job,
    watch: &mut Watch,
    meter: &mut Meter,
    interrupt: &Interrupt,
) -> anyhow::Result<bool> {
    let started = Instant::now();
    let mut failures = 0;
    let mut first_script = None;
    let mut told = HashSet::new();
    loop {
        // Ever more rarely, since the controller is shared.
        let pause = (started.elapsed() / 10).clamp(Duration::from_secs(1), Duration::from_secs(30));
        let until = Instant::now() + pause * (1 + failures);
        while Instant::now() < until && !interrupt.happened() {
            thread::sleep(Duration::from_millis(50));
        }
        match job.tasks() {
            Ok(mut tasks) => {
                // A controller that has lost its state gives the id to another job.
                tasks.retain(|task| {
                    *first_script.get_or_insert_with(|| task.script.clone()) == task.script
                });
                if tasks.is_empty() {
                    return Ok(true);
                }
                failures = 0;
                let news = tasks.iter().filter_map(|task| delay(job, task));
                news.filter(|line| told.insert(line.clone())).for_each(|line| meter.say(&line));
            }
            Err(_) if failures < PATIENCE || interrupt.happened() => failures += 1,
            Err(error) => {
                let advice = format!("job {} goes on; call again to wait for it", job.id);
                return Err(error.context(advice));
            }
        }
        if interrupt.happened() {
            return cancel(job, meter);
        }
        watch.refresh()?;
        meter.show(watch.progress());
    }
}

/// Waits for the tasks to end too, since they save trials and hold their shards until then.
fn cancel(job: &Job, meter: &Meter) -> anyhow::Result<bool> {
    meter.say(&format!("cancelling job {}; interrupt again not to wait for its end", job.id));
    job.cancel()?;
    let started = Instant::now();
    while started.elapsed() < GRACE {
        match job.tasks() {
            Ok(tasks) if tasks.is_empty() => return Ok(true),
            Ok(_) => thread::sleep((started.elapsed() / 4).max(Duration::from_millis(500))),
            Err(_) => break,
        }
    }
    meter.say(&format!("job {} may not have ended yet; the next call waits for it", job.id));
    Ok(false)
}

/// Why a task is not running, in Slurm's word, and what the user can do about it.
fn delay(job: &Job, task: &Task) -> Option<String> {
    let (id, reason) = (job.id, task.reason.replace(char::is_control, " "));
    match task.state.as_str() {
        "SUSPENDED" | "STOPPED" => return Some(format!("job {id} is suspended")),
        "RUNNING" | "COMPLETING" | "CONFIGURING" => return None,
        _ if reason == "None" => return None,
        _ => {}
    }
    let advice = advice(id, &reason);
    Some(format!("job {id} has tasks waiting, for Slurm's reason {reason}{advice}"))
}

fn advice(id: u64, reason: &str) -> String {
    let has = |parts: &[&str]| parts.iter().any(|part| reason.contains(part));
    if has(&["JobHeldAdmin"]) {
        "; an administrator must release it".into()
    } else if has(&["Held", "held", "Hold"]) {
        format!("; `scontrol release {id}` lets it start")
    } else if has(&["NeverSatisfied", "BadConstraints", "Invalid", "NotAllowed", "PerJob"])
        || has(&["PartitionConfig", "PartitionTimeLimit"])
    {
        "; it cannot start as submitted, and Ctrl-C cancels it".into()
    } else if has(&["PartitionNodeLimit"]) {
        "; nodes may be down, or the job may ask for more than its partition allows".into()
    } else {
        String::new()
    }
}

#[cfg(test)]
mod tests {
    use super::advice;

    #[test]
    fn a_job_that_may_only_wait_for_nodes_is_not_called_hopeless() {
        assert!(advice(7, "PartitionTimeLimit").contains("cannot start"));
        assert!(advice(7, "PartitionNodeLimit").starts_with("; nodes may be down"));
    }
}
