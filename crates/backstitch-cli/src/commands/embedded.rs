//! `run`, `attack` and `advise` for the Python package: the same options and results, with a protocol
//! from any source, and nothing printed.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use backstitch::Protocol;
use backstitch_scenario::{Advice, Request, Source};
use clap::{CommandFactory, FromArgMatches};
use serde_json::{Value, json};

pub use super::experiment::find_plan;
use super::{Cli, Command, advise, attack, run};
pub use crate::limits::parse_limits;

/// Each party's output, if it has one.
pub type Outputs<S> = Vec<Option<<<S as Source>::Protocol as Protocol>::Output>>;

/// A command line that has been read.
pub struct Call(Command);

impl Call {
    /// Reads the command's name and its options. `attack` needs no `--out`.
    pub fn parse(words: &[String]) -> Result<Self, String> {
        let optional = |attack: clap::Command| attack.mut_arg("out", |out| out.required(false));
        let command = Cli::command()
            .no_binary_name(true)
            .disable_help_flag(true)
            .mut_subcommand("attack", optional);
        let cli = command.try_get_matches_from(words).and_then(|it| Cli::from_arg_matches(&it));
        cli.map(|cli| Self(cli.command)).map_err(|error| {
            let text = error.render().to_string();
            let lines = text.trim_start_matches("error: ").lines().map(str::trim);
            let lines =
                lines.take_while(|it| !it.starts_with("Usage:") && !it.starts_with("For more"));
            Vec::from_iter(lines.filter(|line| !line.is_empty())).join("; ")
        })
    }

    /// What it asks to load.
    pub fn request(&self) -> Request {
        match &self.0 {
            Command::Run(args) => args.request(),
            Command::Attack(args) => args.request(),
            Command::Advise(args) => args.setup.request(),
            _ => Request::new("", ""),
        }
    }

    /// Carries it out on `request`, and keeps the thousandths of a run that are done in `progress`.
    ///
    /// The answer has the command's `json` and the `notes`. After a run it also has the `outcome`, the `text` of the
    /// summary, the parties' `names`, the `page` if that is wanted, and any `script`.
    pub fn answer<S: Source>(
        self,
        request: &Request,
        source: &S,
        wants_page: bool,
        progress: Arc<AtomicU64>,
    ) -> anyhow::Result<(Value, Outputs<S>)> {
        let mut notes = Vec::new();
        let note = |more: &[String]| notes.extend_from_slice(more);
        let (finished, script, style) = match self.0 {
            Command::Run(mut args) => {
                args.watching.embed(wants_page, progress);
                (run::perform(&args, request, source, note)?, None, args.options.style)
            }
            Command::Attack(mut args) => {
                args.watching.embed(wants_page, progress);
                let (run, script) = attack::perform(&args, request, source, note)?;
                (run, Some(script), args.options.style)
            }
            _ => {
                let (advice, notes) = Advice::on_with(request, source)?;
                return Ok((
                    json!({ "json": advise::to_json(&advice).to_string(), "notes": notes }),
                    Vec::new(),
                ));
            }
        };
        finished.saved?;
        let (summary, names, page) = (finished.summary, finished.names, finished.page);
        let (json, text) = (summary.to_json(), summary.to_text(style.verbose));
        let answer = json!({
            "outcome": finished.report.outcome, "json": json, "text": text, "notes": notes, "names": names, "page": page, "script": script,
        });
        Ok((answer, finished.report.outputs))
    }
}
