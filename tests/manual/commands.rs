//! Follows a page as its reader does, block by block:
//!
//! - Each line of an `sh` block is run, and must succeed unless it ends in `# fails`. `smpw run` gives the same confined.
//! - A `text` block is what the `sh` block before it printed: standard output, or the first line of a failure.
//! - A `diff` block changes the file that the comment in its first line names.
//! - Any other block is saved as the file that the comment in its first line names.

use std::{env, fs, path::Path, process::Command};

use super::{Block, Page};
use crate::support::{Folder, Output, root};

/// The programs that a page may use.
const PROGRAMS: [&str; 3] = ["smpw", "cat", "rm"];
/// These build the binary under test, and run this test.
const DONE_ALREADY: [&str; 2] = ["cargo install --locked --path crates/cli", "cargo xtask test"];

fn shell(folder: &Folder, line: &str) -> Output {
    let usual = folder.command([""; 0]);
    let built = Path::new(usual.get_program()).parent().unwrap().to_owned();
    let path = env::join_paths([built].into_iter().chain(env::split_paths(&env::var_os("PATH").unwrap())));
    let mut command = Command::new("sh");
    command.args(["-c", line]).current_dir(folder.path("")).env("PATH", path.unwrap());
    command.envs(usual.get_envs().filter_map(|(name, value)| Some((name, value?))));
    command.output().unwrap().into()
}

/// Runs one line, and gives what a page shows of it.
fn run(folder: &Folder, place: &str, line: &str) -> String {
    let (command, comment) = line.split_once(" # ").unwrap_or((line, ""));
    let command = command.trim().replacen("cargo run --release --", "smpw", 1);
    if DONE_ALREADY.contains(&command.as_str()) {
        return String::new();
    }
    let program = command.split(' ').next().unwrap();
    assert!(PROGRAMS.contains(&program), "{place}: this test does not know the command `{command}`");
    let confined = command.strip_prefix("smpw run ").map(|rest| shell(folder, &format!("smpw run --confined {rest}")));
    let (output, fails) = (shell(folder, &command), comment == "fails");
    if let Some(confined) = confined {
        let difference = format!("{place}: {command} differs when confined\n{}", confined.stderr);
        assert_eq!((confined.status, &confined.stdout), (output.status, &output.stdout), "{difference}");
    }
    assert_eq!(output.status, Some(fails.into()), "{place}: {command}\n{}", output.stderr);
    if fails {
        return output.stderr.split_inclusive('\n').next().unwrap_or_default().to_owned();
    }
    // A model's own warnings start with the time.
    assert!(!output.stderr.lines().any(|line| line.starts_with("warning")), "{place}: {command}\n{}", output.stderr);
    output.stdout
}

/// The text before a change, which lacks the lines with `+`, or that after it, which lacks those with `-`.
fn side_without(mark: char, change: &str) -> String {
    let kept = change.lines().filter(|line| !line.starts_with(mark));
    kept.flat_map(|line| [line.get(1..).unwrap_or_default(), "\n"]).collect()
}

fn follow(page: &str, folder: &Folder) {
    let (mut printed, mut compared) = (String::new(), 0);
    for Block { line, language, text } in Page::read(&root().join(page)).blocks {
        let place = format!("{page}:{line}");
        match language.as_str() {
            "sh" => printed = text.replace("\\\n", "").lines().map(|line| run(folder, &place, line)).collect(),
            "text" => {
                assert_eq!(printed, text, "{place}");
                compared += 1;
            }
            _ => {
                let (comment, body) = text.split_once('\n').unwrap_or_default();
                let name = comment.split(' ').nth(1).filter(|name| folder.path(name).is_file());
                let name = name.unwrap_or_else(|| panic!("{place}: the first line names no file to replace"));
                if language == "diff" {
                    folder.edit(name, &side_without('+', body), &side_without('-', body));
                } else {
                    folder.write(name, &text);
                }
            }
        }
    }
    assert!(compared > 0, "{page} shows no output");
}

/// Copies a folder of the checkout, but for the results of earlier runs.
fn copy(name: &str, folder: &Folder) {
    for entry in fs::read_dir(root().join(name)).unwrap().map(Result::unwrap) {
        let name = format!("{name}/{}", entry.file_name().display());
        if entry.path().is_file() {
            folder.write(&name, fs::read(entry.path()).unwrap());
        } else if entry.file_name() != "out" {
            copy(&name, folder);
        }
    }
}

/// The picture on a page is the one that its command draws.
#[track_caller]
fn assert_shown(folder: &Folder, drawn: &str, image: &str) {
    let shown = fs::read_to_string(root().join("docs/images").join(image)).unwrap();
    assert!(folder.read(drawn).lines().eq(shown.lines()), "docs/images/{image} is not {drawn}; draw it again");
}

#[test]
fn the_commands_of_the_readme_do_what_it_says() {
    let folder = Folder::new();
    copy("examples/satellite", &folder);
    follow("README.md", &folder);
    assert!(folder.read("examples/satellite/out/satellite.csv").starts_with("time,"));
    assert_shown(&folder, "examples/satellite/out/satellite.svg", "satellite.svg");
}

#[test]
fn the_tutorial_leads_from_an_empty_folder_to_a_sweep() {
    let folder = Folder::new();
    follow("docs/tutorial.md", &folder);
    assert_shown(&folder, "battery.svg", "battery.svg");
}

#[test]
fn the_example_of_blocks_runs() {
    let folder = Folder::new();
    folder.write("smpw.toml", "");
    follow("docs/blocks.md", &folder);
}

#[test]
#[should_panic = "does not know the command `cargo publish`"]
fn an_unknown_command_is_not_passed_over() {
    run(&Folder::new(), "a page", "cargo publish");
}
