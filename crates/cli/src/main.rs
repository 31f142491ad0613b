//! The `smpw` command, which `docs/cli.md` describes. The work is the library's; this crate has its flags and its text.

mod commands;
mod console;
mod flags;
mod inputs;
mod signals;

use std::process::ExitCode;

use clap::{ArgAction, Parser};
use smpw::Error;

use crate::{commands::Command, console::Console};

/// Simulate ECSS SMP models that run in WebAssembly sandboxes.
#[derive(Parser)]
#[command(name = "smpw", version)]
#[command(after_help = "\
Examples:
  smpw new demo      # a small model with its scenario
  smpw build demo
  smpw run demo
  smpw sweep demo --grid /Counter.step=1,2,3

`smpw help COMMAND` has the flags of a command, and more examples.")]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Show the models' debug messages too
    #[arg(short, long, global = true, help_heading = "Messages", conflicts_with = "quiet")]
    verbose: bool,
    /// Show only warnings and errors; twice, only errors
    #[arg(short, long, global = true, help_heading = "Messages", action = ArgAction::Count)]
    quiet: u8,
}

/// The exit status. Wrong usage, 2, is clap's.
#[derive(Clone, Copy)]
enum Status {
    Success = 0,
    BadInput = 1,
    Fault = 3,
    Interrupted = 130,
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let console = Console::install(arguments.verbose, arguments.quiet);
    let status = smpw::with_large_stack(|| arguments.command.execute(&console)).unwrap_or_else(|error| {
        console.error(&error);
        if matches!(error, Error::Fault(_)) { Status::Fault } else { Status::BadInput }
    });
    ExitCode::from(status as u8)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_flags_are_consistent() {
        <super::Arguments as clap::CommandFactory>::command().debug_assert();
    }
}
