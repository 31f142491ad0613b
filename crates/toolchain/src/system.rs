//! Runs other programs, and installs them.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use crate::{Error, Result};

fn failure(command: &Command, cause: impl ToString) -> Error {
    let words = [command.get_program()].into_iter().chain(command.get_args().take(1));
    let words: Vec<_> = words.map(|word| word.to_string_lossy()).collect();
    Error::Command { command: words.join(" "), cause: cause.to_string() }
}

/// Makes a folder, and keeps other builds out of it until the result is dropped.
pub(crate) fn enter(folder: &Path) -> Result<fs::File> {
    let lock = fs::create_dir_all(folder).and_then(|()| fs::File::create(folder.join("lock")));
    lock.and_then(|lock| lock.lock().map(|()| lock)).map_err(Error::at(folder))
}

/// Runs a command to its end, which must be a success.
pub fn run(command: &mut Command) -> Result<()> {
    output(command.stdout(Stdio::inherit())).map(drop)
}

/// The standard output of a command that succeeds. Its standard error is the user's.
pub(crate) fn output(command: &mut Command) -> Result<String> {
    query(command.stderr(Stdio::inherit()))
}

/// The standard output of a command that succeeds. Its standard error only goes into the error.
pub(crate) fn query(command: &mut Command) -> Result<String> {
    let output = command.output().map_err(|error| failure(command, error))?;
    match String::from_utf8_lossy(&output.stderr).trim() {
        _ if output.status.success() => Ok(String::from_utf8_lossy(&output.stdout).trim_end().to_owned()),
        "" => Err(failure(command, output.status)),
        said => Err(failure(command, said)),
    }
}

/// Whether a command succeeds within a time. It is ended if it takes longer.
pub(crate) fn succeeds_within(command: &mut Command, time: Duration) -> bool {
    let Ok(mut child) = command.stdin(Stdio::null()).stdout(std::io::stderr()).spawn() else { return false };
    let started = Instant::now();
    while started.elapsed() < time {
        if let Ok(Some(status)) = child.try_wait() {
            return status.success();
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    let _ = child.kill().and_then(|()| child.wait());
    false
}

/// Installs Debian packages, if this is such a system and the user is root. If not, the error has the command.
pub fn apt_install(packages: &[&str]) -> Result<()> {
    let apt = |arguments: &[&str]| {
        let mut command = Command::new("apt-get");
        command.args(arguments).env("DEBIAN_FRONTEND", "noninteractive").stdin(Stdio::null());
        command
    };
    let names = packages.join(" ");
    let is_root = query(Command::new("id").arg("-u")).is_ok_and(|user| user == "0");
    if !is_root || query(&mut apt(&["--version"])).is_err() {
        return Err(Error::Missing(format!("on Debian, run `sudo apt-get install {names}`")));
    }
    eprintln!("Installing {names} with apt-get");
    // One source that cannot be reached must not keep the others from being used.
    let _ = output(&mut apt(&["update", "-qq"]));
    // A fresh machine is often installing something else, and so is a second build.
    let install = ["install", "-qq", "--no-install-recommends", "-o", "DPkg::Lock::Timeout=600"];
    output(apt(&install).args(packages)).map(drop)
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_command_that_hangs_is_given_up() {
        assert!(!succeeds_within(Command::new("sleep").arg("3600"), Duration::from_millis(50)));
        assert!(succeeds_within(&mut Command::new("true"), Duration::from_secs(3600)));
        assert!(!succeeds_within(&mut Command::new("false"), Duration::from_secs(3600)));
    }
}
