//! `cargo xtask pictures`: the pictures in `docs/images`, made anew.

use std::fs;
use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

use crate::browser::Browser;
use crate::steps::{in_workspace, succeed};

/// A short run with repairs in it.
const RUN: &str = "run --topology line:4 --protocol mix:2000 --noise link:2 --report run.html";
/// The top of its page, down to the end of the first setback.
const WINDOW: (u32, u32) = (1160, 940);

pub(crate) fn draw(program: &Path) -> anyhow::Result<()> {
    let images = in_workspace("docs/images").canonicalize()?;
    let folder = TempDir::new()?;
    let browser = Browser { program, folder: folder.path() };

    browser.backstitch(RUN.split(' '))?;
    let screenshot = folder.path().join("run.png");
    browser.photograph("run.html", WINDOW, &screenshot)?;
    // With a palette it is a quarter of the size.
    let mut quantise = Command::new("pngquant");
    quantise.args(["--force", "--nofs", "--output"]).arg(images.join("run-page.png"));
    succeed(quantise.arg(screenshot))?;
    println!("drew run-page.png; the plot takes a minute");

    browser.backstitch(["experiment", "failure-against-noise", "--out", "."])?;
    let plot = folder.path().join("plots/01-failure-against-noise.svg");
    fs::copy(plot, images.join("failure-against-noise.svg"))?;
    println!("drew failure-against-noise.svg");
    Ok(())
}
