//! What the releases promised. Each one's own binary and libraries made its fixtures.
//!
//! Neither these tests nor their fixtures follow the code: a failure here is a broken promise. The
//! only exceptions are the wrong results that `corrected.txt` lists.

mod commands;
mod folders;
mod hidden;
mod parties;
mod symbols;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

/// The folders of fixtures, from commits c792256 and 2fdf690.
const RELEASES: [&str; 2] = ["fixtures", "fixtures-2fdf690"];

/// If the result of `line` has been corrected, the options that undo that, each after a space.
fn undoing_options(line: &str) -> Option<&'static str> {
    include_str!("corrected.txt")
        .lines()
        .find_map(|row| row.strip_prefix(line)?.strip_prefix(" =>"))
}

/// A copy of one release's fixtures, which commands may change.
struct Sandbox(TempDir);

impl Sandbox {
    fn new(release: &str) -> Self {
        let sandbox = Self(TempDir::new().unwrap());
        let here = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/release");
        copy_privately(&here.join(release), sandbox.0.path());
        sandbox
    }

    fn of_each_release() -> impl Iterator<Item = Self> {
        RELEASES.into_iter().map(Self::new)
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).expect(name)
    }

    fn json_lines(&self, name: &str) -> Vec<Value> {
        let text = self.read(name);
        assert!(!text.is_empty(), "{name} is empty");
        text.lines().map(|line| serde_json::from_str(line).expect(name)).collect()
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_backstitch"));
        command.args(line.split(' ')).current_dir(&self.0);
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// The standard output of a command that must end with `status`.
    fn run(&self, line: &str, status: i64) -> Vec<u8> {
        let output = self.command(line).output().unwrap();
        let error = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code().map(i64::from), Some(status), "{line}: {error}");
        output.stdout
    }
}

/// Git keeps no permissions, and a key file that others can read is refused.
fn copy_privately(from: &Path, to: &Path) {
    if from.is_dir() {
        fs::create_dir_all(to).unwrap();
        for name in fs::read_dir(from).unwrap().map(|entry| entry.unwrap().file_name()) {
            copy_privately(&from.join(&name), &to.join(&name));
        }
    } else {
        fs::copy(from, to).unwrap();
        #[cfg(unix)]
        fs::set_permissions(to, std::os::unix::fs::PermissionsExt::from_mode(0o600)).unwrap();
    }
}
