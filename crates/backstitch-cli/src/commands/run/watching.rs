//! Making one run, with all that `run` and `replay` can keep of it.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::time::Instant;

use backstitch::Protocol;
use backstitch_lab::RunPage;
use backstitch_scenario::memory::Purpose;
use backstitch_scenario::{Record, Request, Scenario, Source};
use backstitch_sim::{Report, Script};

use super::inspector::Inspector;
use super::progress::Progress;
use crate::status::Status;
use crate::summary::{Style, Summary};
use crate::{output_file, terminal};

/// What the printed command calls a script that went to standard output.
pub(crate) const UNNAMED_SCRIPT: &str = "minimal.csv";

#[derive(clap::Args)]
pub(crate) struct WatchOptions {
    /// Check the paper's invariants after every iteration.
    #[arg(long, help_heading = "Watching the run")]
    check: bool,
    /// Write the state after each iteration as a line of JSON.
    #[arg(long, value_name = "FILE", help_heading = "Watching the run")]
    trace: Option<PathBuf>,
    /// Save everything that `backstitch replay` needs to repeat the run.
    #[arg(long, value_name = "FILE", help_heading = "Watching the run")]
    record: Option<PathBuf>,
    /// Draw the run as an HTML page.
    #[arg(long, value_name = "FILE", help_heading = "Watching the run")]
    report: Option<PathBuf>,
    /// The seconds of a run count from here, so that they include its set-up.
    #[arg(skip = Instant::now())]
    started: Instant,
    /// For a caller that is no terminal: whether it wants the page, and where it reads the progress.
    #[arg(skip)]
    keeps_page: bool,
    #[arg(skip)]
    progress: Option<Arc<AtomicU64>>,
}

/// A run that is over, and has yet to be printed.
pub(crate) struct Finished<S: Source> {
    pub(crate) report: Report<<S::Protocol as Protocol>::Output>,
    pub(crate) names: Vec<String>,
    pub(crate) page: Option<String>,
    pub(crate) summary: Summary,
    pub(crate) status: Status,
    /// A check that failed overrules `status`.
    violated: bool,
    /// A file that could not be written must not cost the user the result too.
    pub(crate) saved: anyhow::Result<()>,
}

impl WatchOptions {
    pub(crate) fn embed(&mut self, keeps_page: bool, progress: Arc<AtomicU64>) {
        (self.keeps_page, self.progress) = (keeps_page, Some(progress));
    }

    pub(crate) fn is_embedded(&self) -> bool {
        self.progress.is_some()
    }

    /// Loads `request`, once it is sure that their files and `out` can be written.
    pub(crate) fn load<S: Source>(
        &self,
        request: &Request,
        source: &S,
        out: Option<&Path>,
    ) -> anyhow::Result<Scenario<S>> {
        output_file::check(self.files().chain(out), request.files())?;
        let mut request = request.clone();
        request.purpose = self.purpose();
        Ok(Scenario::load_with(&request, source)?)
    }

    /// The files that [`perform`](Self::perform) writes.
    pub(crate) fn files(&self) -> impl Iterator<Item = &Path> {
        [&self.trace, &self.record, &self.report].into_iter().filter_map(Option::as_deref)
    }

    /// What they add to a run's memory.
    fn purpose(&self) -> Purpose {
        let (monitor, page) =
            (self.check || self.trace.is_some(), self.report.is_some() || self.keeps_page);
        Purpose { monitor, page, record: self.record.is_some(), ..Purpose::default() }
    }

    pub(crate) fn perform<S: Source>(
        &self,
        scenario: &Scenario<S>,
        seed: u64,
    ) -> anyhow::Result<Finished<S>> {
        scenario.check_memory(self.purpose())?;
        let progress = Progress::new(scenario.simulation(), self.progress.clone());
        let new_page =
            || RunPage::of_scenario(scenario).with_command(scenario.working_command(seed));
        let mut page = self.purpose().page.then(new_page);
        let inspect = || Inspector::new(scenario, seed, self.check, self.trace.as_deref());
        let mut inspector = self.purpose().monitor.then(inspect).transpose()?;
        // A plain run gets an engine without the observers' code.
        let report = match page.is_some() || inspector.is_some() {
            true => scenario.run_observed(seed, (progress, (page.as_mut(), inspector.as_mut())))?,
            false => scenario.run_observed(seed, progress)?,
        };
        let seconds = self.started.elapsed().as_secs_f64();
        let mut summary = Summary::of_run(scenario, &report, seed, seconds);
        let violated = inspector.as_ref().is_some_and(|seen| seen.conclude(&mut summary));
        let traced = inspector.map_or(Ok(()), Inspector::save);
        let recorded = self.record.as_deref().map_or(Ok(()), |path| {
            output_file::write(path, Record::of(scenario, seed, &report).to_bytes())
        });
        let page = page.map(|page| page.to_html(seed, &report));
        let html = self.report.as_deref().zip(page.as_ref());
        let drawn = html.map_or(Ok(()), |(path, html)| output_file::write(path, html));
        let saved = traced.and(recorded).and(drawn);
        let names = scenario.network().parties().map(|it| scenario.name(it).to_owned()).collect();
        Ok(Finished {
            status: report.outcome.into(),
            report,
            names,
            page,
            summary,
            violated,
            saved,
        })
    }

    /// Writes a script that a search found to `out`, and makes the run under it. With that run comes
    /// the command that repeats it, which is empty if none can.
    pub(crate) fn perform_script<S: Source>(
        &self,
        scenario: &Scenario<S>,
        script: &Script,
        out: Option<&Path>,
        seed: u64,
    ) -> anyhow::Result<(Finished<S>, String)> {
        let written =
            out.map_or(Ok(()), |path| output_file::write(path, scenario.script_text(script)));
        let file = out.map_or(UNNAMED_SCRIPT.into(), Path::to_string_lossy);
        if out.is_some_and(|path| path.to_str().is_none()) {
            terminal::note("--noise takes only names in UTF-8: rename the script to run it again");
        }
        let scenario = scenario.with_script(script, &file)?;
        let mut finished = self.perform(&scenario, seed)?;
        // A run that fails is what the search was for.
        (finished.status, finished.saved) = (Status::Done, written.and(finished.saved));
        Ok((finished, scenario.working_command(seed).unwrap_or_default()))
    }
}

impl<S: Source> Finished<S> {
    pub(crate) fn print(self, style: Style) -> anyhow::Result<Status> {
        let printed = self.summary.print(style);
        self.saved?;
        match printed {
            // A reader that leaves early does not turn a failed run into a success.
            Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
            _ => Ok(if self.violated { Status::Failed } else { self.status }),
        }
    }
}
