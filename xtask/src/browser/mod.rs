//! `cargo xtask browser-test`: the HTML pages, as headless Chromium lays them out.

mod run_pages;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

use crate::steps::{succeed, wait_until};

/// A name that would become an element if it were not escaped.
const MARKUP: &str = "<b id=injected>&amp;";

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
    let folder = args.out.canonicalize()?;
    let topology =
        format!("{MARKUP} a network whose file has a very long name, as downloads do.csv");
    fs::write(folder.join(&topology), format!("\"{MARKUP}\",b\nb,c\n"))?;
    fs::write(folder.join("plan.toml"), plan(&topology))?;
    fs::write(folder.join("inspect.html"), include_str!("inspect.html"))?;

    let browser = Browser { program: &args.browser, folder: &folder };
    browser.backstitch(["experiment", "plan.toml", "--out", "experiment"])?;
    browser.check("experiment/report.html", "&rows=36", "experiment")?;
    run_pages::check(&browser)
}

fn plan(topology: &str) -> String {
    format!(
        r#"name = "{MARKUP}"
topologies = ["ring:4", "ring:9", "{topology}"]
protocols = ["mix:400"]
schemes = ["lean", "repeat:3", "uncoded"]
noises = ["flip:0.0001/m", "flip:0.001/m", "flip:0.01/m", "flip:0.03/m"]
trials = 20
plot = [
  {{ y = "failure", x = "noise", title = "{MARKUP}" }},
  {{ y = "rate", x = "links" }},
  {{ y = "threshold", x = "links" }},
  {{ y = "failure", x = "scheme" }},
]
"#
    )
}

/// A browser, and the folder of the pages that it opens.
pub(crate) struct Browser<'a> {
    pub(crate) program: &'a Path,
    pub(crate) folder: &'a Path,
}

impl Browser<'_> {
    /// Runs the command in the folder, to make a page.
    pub(crate) fn backstitch<'w>(&self, args: impl IntoIterator<Item = &'w str>) -> Result<()> {
        succeed(Command::new(env::current_exe()?).current_dir(self.folder).args(args)).map(drop)
    }

    /// Saves the top left of a page as a PNG.
    pub(crate) fn photograph(&self, page: &str, size: (u32, u32), picture: &Path) -> Result<()> {
        let size = format!("--window-size={},{}", size.0, size.1);
        let screenshot = format!("--screenshot={}", picture.display());
        self.open(&[&size, "--hide-scrollbars", &screenshot], page).map(drop)
    }

    /// Inspects a page in a wide and a narrow window, and takes its picture.
    fn check(&self, page: &str, expectations: &str, picture: &str) -> Result<()> {
        let query = format!("page={page}&text={}{expectations}", encoded(MARKUP));
        for size in ["--window-size=1300,900", "--window-size=500,900"] {
            let dom = self.open(&[size, "--dump-dom"], &format!("inspect.html?{query}"))?;
            // The last, since the script's own text is first until it has run.
            let last = dom.rsplit("faults: ").next().unwrap_or(&dom);
            let faults = last.split("</body>").next().unwrap_or(last);
            ensure!(faults.trim() == "[]", "{page}, {size}: {faults}");
        }
        let picture = self.folder.join(picture).with_extension("png");
        self.photograph(page, (1300, 2000), &picture)?;
        println!("ok: {page}; see {}", picture.display());
        Ok(())
    }

    fn open(&self, options: &[&str], page: &str) -> Result<String> {
        let address = format!("file://{}/{page}", encoded(&self.folder.to_string_lossy()));
        let profile = TempDir::new()?;
        let dom = profile.path().join("dom");
        let mut command = Command::new(self.program);
        command
            .args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run"])
            .args(["--disable-sync", "--disable-background-networking"])
            .arg("--disable-component-update")
            // The inspecting page reads the page in its frame.
            .arg("--allow-file-access-from-files")
            .args(is_root(profile.path())?.then_some("--no-sandbox"))
            .arg(format!("--user-data-dir={}", profile.path().display()))
            .args(options)
            .arg(&address);
        let child = command.stdout(fs::File::create(&dom)?).stderr(Stdio::null()).spawn();
        let mut child =
            child.with_context(|| format!("cannot start {}", self.program.display()))?;
        if let Err(late) = wait_until("the browser ends", || Ok(child.try_wait()?.is_some())) {
            child.kill()?;
            return Err(late);
        }
        ensure!(child.wait()?.success(), "the browser failed on {address}");
        Ok(fs::read_to_string(dom)?)
    }
}

/// Told from the owner of a folder that we made. Chromium's sandbox does not start as root.
#[cfg(unix)]
fn is_root(ours: &Path) -> Result<bool> {
    Ok(std::os::unix::fs::MetadataExt::uid(&ours.metadata()?) == 0)
}

#[cfg(not(unix))]
fn is_root(_: &Path) -> Result<bool> {
    Ok(false)
}

fn encoded(text: &str) -> String {
    let plain = |byte: u8| byte.is_ascii_alphanumeric() || b"/-._:".contains(&byte);
    let encode = |byte| if plain(byte) { char::from(byte).into() } else { format!("%{byte:02X}") };
    text.bytes().map(encode).collect()
}
