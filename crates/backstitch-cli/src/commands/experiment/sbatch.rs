//! Slurm's commands: sbatch, squeue and scancel.

use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, Output, Stdio};

use anyhow::{Context, bail, ensure};

/// Refuses the sbatch options that would replace the array or its script.
pub(super) fn check_options(options: &[OsString]) -> anyhow::Result<()> {
    for option in options.iter().map(|option| option.to_string_lossy()) {
        let name = option.split('=').next().unwrap_or_default();
        let ours = name.starts_with("-a") || ["--array", "--wrap"].contains(&name);
        ensure!(
            !ours,
            "sbatch's `{name}` cannot be passed on: --slurm sets the array and its script"
        );
    }
    Ok(())
}

/// A submitted job array, as `sbatch --parsable` names it: `ID` or `ID;CLUSTER`.
#[derive(Debug, PartialEq)]
pub(super) struct Job {
    pub(super) id: u64,
    cluster: Option<String>,
}

impl Job {
    /// Submits `script` once for each of `indices`. Later options override earlier ones.
    pub(super) fn submit(
        script: &Path,
        indices: &[u32],
        options: &[OsString],
    ) -> anyhow::Result<Self> {
        let mut sbatch = Command::new("sbatch");
        sbatch
            .arg("--parsable")
            .arg(format!("--array={}", ranges(indices)))
            .args(options)
            .arg(script);
        let output = call(sbatch.stderr(Stdio::inherit()))?;
        ensure!(output.status.success(), "sbatch did not take the job");
        let answer = String::from_utf8_lossy(&output.stdout);
        Self::parse(&answer)
            .with_context(|| format!("sbatch named no job, but said `{}`", answer.trim()))
    }

    /// Reads the last line, since a site's wrapper may print others first.
    pub(super) fn parse(text: &str) -> Option<Self> {
        let mut parts = text.trim().lines().last()?.split(';');
        Some(Self { id: parts.next()?.parse().ok()?, cluster: parts.next().map(str::to_owned) })
    }

    pub(super) fn to_line(&self) -> String {
        match &self.cluster {
            Some(cluster) => format!("{};{cluster}\n", self.id),
            None => format!("{}\n", self.id),
        }
    }

    /// Whether any of its tasks is still waiting or running.
    pub(super) fn is_queued(&self) -> anyhow::Result<bool> {
        let mut squeue = self.command("squeue");
        let output =
            call(squeue.args(["--noheader", "--format=%F", &format!("--jobs={}", self.id)]))?;
        let complaint = String::from_utf8_lossy(&output.stderr);
        // Slurm forgets a job some minutes after its end.
        if !output.status.success() && !complaint.contains("Invalid job id") {
            bail!("squeue failed: {}", complaint.trim());
        }
        Ok(String::from_utf8_lossy(&output.stdout)
            .lines()
            .any(|line| line.trim().parse() == Ok(self.id)))
    }

    pub(super) fn cancel(&self) -> anyhow::Result<()> {
        let output =
            call(self.command("scancel").arg(self.id.to_string()).stderr(Stdio::inherit()))?;
        ensure!(output.status.success(), "scancel did not end job {}", self.id);
        Ok(())
    }

    fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.args(self.cluster.iter().map(|cluster| format!("--clusters={cluster}")));
        // A user's own defaults for squeue could hide a job that is still there.
        for filter in ["STATES", "PARTITION", "USERS", "ACCOUNT", "NAMES", "QOS"] {
            command.env_remove(format!("SQUEUE_{filter}"));
        }
        command
    }
}

fn call(command: &mut Command) -> anyhow::Result<Output> {
    // Out of Ctrl-C's reach: an interrupted sbatch could leave a job that nobody knows of.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(command, 0);
    let program = command.get_program().display().to_string();
    let output = command.stdin(Stdio::null()).output();
    output.with_context(|| format!("cannot start {program}, which --slurm needs"))
}

/// Ascending numbers in sbatch's short form: `0-3,7`.
pub(super) fn ranges(indices: &[u32]) -> String {
    let runs = indices.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    });
    runs.collect::<Vec<_>>().join(",")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_of_indices_are_shortened() {
        assert_eq!(ranges(&[0, 1, 2, 3, 7, 9, 10]), "0-3,7,9-10");
    }

    #[test]
    fn a_job_on_another_cluster_is_remembered_with_it() {
        let job = Job::parse("Welcome!\n42;north\n").unwrap();
        assert_eq!(job, Job { id: 42, cluster: Some("north".into()) });
        assert_eq!(Job::parse(&job.to_line()), Some(job));
    }
}
