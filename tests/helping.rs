//! `--help` and `smpw completions`.

use std::{path::Path, process::Command};

use crate::support::{Folder, Output};

/// Runs a line in bash, with the command on the search path.
fn shell(folder: &Folder, line: &str) -> Output {
    let (usual, mut bash) = (folder.command([""; 0]), Command::new("bash"));
    let path = std::env::var("PATH").unwrap();
    bash.env("PATH", format!("{}:{path}", Path::new(usual.get_program()).parent().unwrap().display()));
    bash.envs(usual.get_envs().filter_map(|(name, value)| Some((name, value?))));
    bash.args(["-c", line]).current_dir(folder.path("")).output().unwrap().into()
}

/// The indented lines below a heading of a command's help.
fn section(folder: &Folder, command: &str, heading: &str) -> Vec<String> {
    let help = folder.smpw(&format!("{command} --help")).ok();
    let lines = help.lines().skip_while(|line| *line != heading).skip(1);
    lines.take_while(|line| !line.is_empty()).map(|line| line.trim().to_owned()).collect()
}

#[test]
fn every_command_has_examples() {
    let folder = Folder::new();
    let commands = section(&folder, "", "Commands:");
    assert!(commands.len() > 10);
    for name in commands.iter().filter_map(|line| line.split(' ').next()).filter(|name| *name != "help") {
        let examples = section(&folder, name, "Examples:");
        assert!(examples.iter().any(|line| line.contains(&format!("smpw {name}"))), "{name}");
    }
}

#[test]
fn the_examples_work_in_an_empty_folder() {
    let (folder, mut done) = (Folder::new(), Vec::new());
    for command in ["", "build", "run", "sweep", "check", "inspect", "new", "pack", "keygen", "sign", "verify"] {
        for line in section(&folder, command, "Examples:") {
            let bare = line.split('#').next().unwrap().trim().to_owned();
            if !done.contains(&bare) {
                let output = shell(&folder, &line);
                assert!(output.status == Some(0) && !output.stderr.contains("warning"), "{line}\n{}", output.stderr);
                done.push(bare);
            }
        }
    }
    assert!(done.len() > 20 && folder.path("cases.html").is_file());
}

#[test]
fn bash_completes_commands_flags_and_choices() {
    let folder = Folder::new();
    let completed = |words: &[&str]| {
        let (last, line) = (words.len() - 1, words.join(" "));
        let call = format!("COMP_WORDS=({line}); COMP_CWORD={last}; _smpw smpw {} {}", words[last], words[last - 1]);
        shell(&folder, &format!("eval \"$(smpw completions bash)\"; {call}; echo ${{COMPREPLY[*]}}")).ok()
    };
    assert_eq!(completed(&["smpw", "sw"]), "sweep\n");
    assert_eq!(completed(&["smpw", "run", "--iso"]), "--isolate\n");
    assert_eq!(completed(&["smpw", "run", "--on-fault", "q"]), "quarantine\n");
    for other in ["zsh", "fish", "powershell", "elvish"] {
        assert!(folder.smpw(&format!("completions {other}")).ok().contains("store-every"), "{other}");
    }
}
