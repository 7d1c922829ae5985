//! The folder `slurm`: the job's script, its tasks' output, and the receipt that names the job.

use std::path::{self, Path, PathBuf};
use std::{fs, io};

use anyhow::Context;

use super::client::{Job, Task};
use crate::output_file;

pub(super) struct JobFolder {
    /// As the user spells it, since the nodes may resolve a link in it differently.
    pub(super) path: PathBuf,
    /// Canonical. A job is this folder's if it runs this script.
    pub(super) script: PathBuf,
    receipt: PathBuf,
}

impl JobFolder {
    pub(super) fn open(folder: &Path) -> anyhow::Result<Self> {
        let path = path::absolute(folder)?.join("slurm");
        let canonical = fs::create_dir_all(&path).and_then(|()| fs::canonicalize(&path));
        let script = canonical.with_context(|| path.display().to_string())?.join("job.sh");
        Ok(Self { script, receipt: path.join("job"), path })
    }

    /// The array that is still in the queue after the call that submitted it has ended.
    pub(super) fn earlier_job(&self) -> anyhow::Result<Option<Job>> {
        if let Some(job) = self.named_job() {
            let unknown = || format!("{} names job {}", self.receipt.display(), job.id);
            // Ids come round again, and a copied folder brings its receipt along.
            if job.tasks().with_context(unknown)?.iter().any(|task| task.runs(&self.script)) {
                return Ok(Some(job));
            }
            self.forget()?;
        }
        // The call may have been killed before it wrote a receipt.
        Ok(self.script.exists().then(|| Job::find(&self.script)).flatten())
    }

    /// The earlier array, if all that is left of it are tasks on their way out.
    pub(super) fn ending_job(&self) -> Option<Job> {
        let job = self.named_job()?;
        let tasks = job.tasks().ok()?;
        let is_ending = |task: &Task| task.state == "COMPLETING" && task.runs(&self.script);
        (!tasks.is_empty() && tasks.iter().all(is_ending)).then_some(job)
    }

    fn named_job(&self) -> Option<Job> {
        Job::parse(&fs::read_to_string(&self.receipt).ok()?)
    }

    pub(super) fn remember(&self, job: &Job) -> anyhow::Result<()> {
        output_file::write(&self.receipt, job.to_line())
    }

    pub(super) fn forget(&self) -> anyhow::Result<()> {
        match fs::remove_file(&self.receipt) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
            other => other.with_context(|| self.receipt.display().to_string()),
        }
    }
}
