#![doc = include_str!("../README.md")]
#![warn(clippy::print_stdout, clippy::print_stderr)] // All text goes through `terminal`.

mod commands;
mod interrupt;
mod limits;
mod options;
mod output_file;
mod status;
mod summary;
mod terminal;
mod usage;

#[doc(hidden)]
pub use commands::embedded;

use std::ffi::OsString;
use std::io;
use std::process::ExitCode;

/// Runs the command line `args`, whose first item is the program's name.
///
/// The status is 0 when done, 1 when a single run or a check failed, and 2 on bad input or usage.
pub fn main(args: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> ExitCode {
    let cli = match usage::parse(&args.into_iter().map(Into::into).collect::<Vec<_>>()) {
        Ok(cli) => cli,
        Err(status) => return status,
    };
    match cli.execute() {
        Ok(status) => ExitCode::from(status as u8),
        Err(error) if reader_left(&error) => ExitCode::SUCCESS,
        Err(error) => {
            terminal::error(&error);
            ExitCode::from(2)
        }
    }
}

/// The commands and their options, for the reference that is generated from them.
#[doc(hidden)]
pub fn command() -> clap::Command {
    <commands::Cli as clap::CommandFactory>::command()
}

/// Whether standard output was a pipe to a program such as `head` that has read enough.
fn reader_left(error: &anyhow::Error) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|io| io.kind() == io::ErrorKind::BrokenPipe)
}
