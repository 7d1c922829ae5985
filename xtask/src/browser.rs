//! `cargo xtask browser-test` and `pictures`, whose scripts are in `crates/backstitch-lab/browser`.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

use crate::steps::{in_workspace, succeed};

/// The third of the runs that `docs/running.md` gives for a lecture, and the steps to show of it.
const WAVES: &str = "run --topology grid:8x8 --protocol mix:100 --scheme ripple --noise delete:2e-3 --report waves.html";
const STEPS: [&str; 2] = ["1", "22"];

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The browser's program.
    #[arg(long, default_value = "chromium")]
    browser: PathBuf,
    /// Where to leave the pages and their screenshots.
    #[arg(long, default_value = "target/browser-test")]
    out: PathBuf,
}

pub(crate) fn check(args: &Args) -> Result<()> {
    fs::create_dir_all(&args.out)?;
    let run = scripts(&args.browser, &args.out)?;
    run("npm", &["run", "lint"])?;
    run("npm", &["test"])
}

pub(crate) fn draw_pictures(browser: &Path) -> Result<()> {
    let (images, folder) = (in_workspace("docs/images").canonicalize()?, TempDir::new()?);
    let backstitch = |words: &str| {
        succeed(Command::new(env::current_exe()?).current_dir(&folder).args(words.split(' ')))
    };
    backstitch(WAVES)?;
    let animation = images.join("waves.svg").display().to_string();
    let run = scripts(browser, folder.path())?;
    run("node", &["animation.js", "waves.html", STEPS[0], STEPS[1], &animation])?;
    println!("drew waves.svg; the plot takes a minute");

    backstitch("experiment failure-against-noise --out .")?;
    let plot = folder.path().join("plots/01-failure-against-noise.svg");
    fs::copy(plot, images.join("failure-against-noise.svg"))?;
    println!("drew failure-against-noise.svg");
    Ok(())
}

/// Installs what the scripts need, and gives a way to run a program among them.
fn scripts(browser: &Path, pages: &Path) -> Result<impl Fn(&str, &[&str]) -> Result<()>> {
    let (this, pages) = (env::current_exe()?, pages.canonicalize()?);
    let run = move |program: &str, args: &[&str]| {
        let mut command = Command::new(program);
        command.args(args).current_dir(in_workspace("crates/backstitch-lab/browser"));
        command.env("BACKSTITCH", &this).env("CHROMIUM", browser).env("PAGES", &pages);
        let status = command.status().with_context(|| format!("cannot start {program}"))?;
        ensure!(status.success(), "`{program} {}` failed", args.join(" "));
        Ok(())
    };
    run("npm", &["ci", "--no-audit", "--no-fund"])?;
    Ok(run)
}
