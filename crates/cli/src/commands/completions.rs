//! `smpw completions`

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use crate::{Status, console::results};

#[derive(Args)]
#[command(after_help = "\
Examples:
  source <(smpw completions bash)     # in ~/.bashrc
  source <(smpw completions zsh)      # in ~/.zshrc, after compinit
  smpw completions fish | source      # in ~/.config/fish/config.fish")]
pub struct Arguments {
    /// The shell to write the script for
    #[arg(value_name = "SHELL")]
    shell: Shell,
}

impl Arguments {
    pub fn execute(self) -> smpw::Result<Status> {
        // The generator panics if it cannot write, as to a pipe that has been closed.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut crate::Arguments::command(), "smpw", &mut script);
        results(|out| out.write_all(&script)).map(|()| Status::Success)
    }
}
