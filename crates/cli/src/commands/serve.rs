//! `smpw serve`

use std::{net::SocketAddr, path::PathBuf};

use clap::{Args, value_parser};
use smpw::{Assignment, Diagnostic, Duration, LogKind, Scenario, bundle::Trust};
use smpw_server::{APP_PATH, Limits, Server, new_token};

use super::web::app;
use crate::{
    Status,
    console::{Console, results},
    flags::{Sandboxes, assignment, period},
    inputs::Inputs,
    signals,
};

#[derive(Args)]
#[command(
    mut_arg("files", |files| files.required(false)),
    mut_arg("trust", |trust| trust.help("Refuse every package and bundle, uploads included, that none of these keys has signed")),
    after_help = "\
Examples:
  smpw serve demo
  smpw serve
  smpw serve --address 127.0.0.1:8080 --max-simulations 16

Open SMPW_APP in a browser to attach to the simulation of the inputs or, without any, to upload some.
The token comes from --token-file or SMPW_TOKEN. Without either, a new one is printed.
The service describes its routes at /openapi.yaml.")]
pub struct Arguments {
    #[command(flatten)]
    inputs: Inputs,
    /// Set a field, a failure or a property of the inputs' simulation
    #[arg(long, value_name = "PATH=VALUE", value_parser = assignment, requires = "files")]
    set: Vec<Assignment>,
    /// Where to listen; port 0 takes a free one
    #[arg(long, value_name = "IP:PORT", default_value = "127.0.0.1:4007")]
    address: SocketAddr,
    /// Read the token from this file
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// Serve every program of this machine without a token
    #[arg(long, conflicts_with = "token_file")]
    no_token: bool,

    /// Connections open at once; further ones wait [default: 512]
    #[arg(long, value_name = "N", help_heading = "Limits", value_parser = value_parser!(u16).range(1..))]
    max_connections: Option<u16>,
    /// The real time for which a connection may keep the service waiting for a request [default: 30s]
    #[arg(long, value_name = "TIME", help_heading = "Limits", value_parser = period)]
    max_idle_time: Option<Duration>,
    /// The size of an upload or a breakpoint [default: 64]
    #[arg(long, value_name = "MiB", help_heading = "Limits", value_parser = value_parser!(u16).range(1..4096))]
    max_upload: Option<u16>,
    /// Scenarios held at once [default: 32]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_scenarios: Option<u16>,
    /// Simulations open at once [default: 128]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_simulations: Option<u16>,
    /// Sandboxes of one simulation [default: 32]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_sandboxes: Option<u16>,
    /// The memory of one sandbox [default: 256]
    #[arg(long, value_name = "MiB", help_heading = "Limits")]
    max_memory: Option<u16>,
    /// The real time of one call in a model [default: 5s]
    #[arg(long, value_name = "TIME", help_heading = "Limits", value_parser = period)]
    max_call_time: Option<Duration>,
    /// The real time of one run; it binds the inputs only if it is given [default: 1h]
    #[arg(long, value_name = "TIME", help_heading = "Limits", value_parser = period)]
    max_run_time: Option<Duration>,

    #[command(flatten)]
    sandboxes: Sandboxes,
}

impl Arguments {
    pub fn execute(self, console: &Console) -> smpw::Result<Status> {
        let refusal = |cause| Diagnostic::error(format_args!("cannot serve on {}: {cause}", self.address));
        let given = self.given_token()?;
        let trust = Trust::read(&self.inputs.trust)?;
        let scenario = self.scenario(console)?;
        let app = app::read().ok().flatten().unwrap_or_default();
        let made = (given.is_none() && !self.no_token).then(new_token).transpose().map_err(refusal)?;
        let server = Server::bind(self.address, given.or(made.clone()), trust, self.limits()).map_err(refusal)?;
        let address = server.address().map_err(refusal)?;

        let mut app_address = format!("http://{address}{APP_PATH}");
        if let Some(scenario) = scenario {
            let (id, warnings) = server.open(scenario, self.max_run_time.map(real))?;
            console.findings(&warnings);
            app_address += &format!("?simulation={id}");
            if app.is_empty() {
                tracing::warn!(
                    "this smpw was built without the browser app; `cargo xtask dist` builds one that has it"
                );
            }
        }
        // A browser sends what follows `#` to no server. A token that the user has given is never printed.
        if let Some(token) = &made {
            app_address += &format!("#token={token}");
        }
        let stop = server.stopper();
        signals::handle(move || {
            stop();
            true
        });
        results(|out| {
            writeln!(out, "SMPW_URL=http://{address}")?;
            if let Some(token) = &made {
                writeln!(out, "SMPW_TOKEN={token}")?;
            }
            writeln!(out, "SMPW_APP={app_address}")
        })?;
        if !address.ip().is_loopback() {
            tracing::warn!("the token and all data cross the network unencrypted; put a TLS proxy in front");
        }
        server.run(app.into_iter().collect()).map_err(refusal)?;
        tracing::info!("stopped");
        Ok(Status::Success)
    }

    /// The scenario of the inputs, with all that `smpw run` would grant it.
    fn scenario(&self, console: &Console) -> smpw::Result<Option<Scenario>> {
        if self.inputs.files.is_empty() {
            if self.sandboxes != Sandboxes::default() {
                let error = Diagnostic::error("the flags for sandboxes apply to the inputs, and there are none");
                return Err(error.with_help("an upload chooses these in its smpw.toml").into());
            }
            return Ok(None);
        }
        // Clients get the messages that this terminal is too quiet for.
        let muted: &[LogKind] = if console.is_verbose() { &[] } else { &[LogKind::DEBUG] };
        let opener = self.inputs.opener(console)?.mute(muted);
        let opener = self.sandboxes.apply(opener).log(|record| {
            record.trace();
            smpw_server::log(record);
        });
        let opener = self.set.iter().fold(opener, |opener, it| opener.set(&it.path, &it.value));
        self.inputs.open(&opener, console).map(Some)
    }

    fn given_token(&self) -> smpw::Result<Option<String>> {
        let Some(file) = &self.token_file else {
            let variable = std::env::var_os("SMPW_TOKEN").filter(|token| !token.is_empty() && !self.no_token);
            return Ok(variable.map(|token| token.to_string_lossy().into_owned()));
        };
        let text = std::fs::read_to_string(file);
        let text =
            text.map_err(|cause| Diagnostic::error(format_args!("cannot read `{}`: {cause}", file.display())))?;
        Ok(Some(text.trim_start_matches('\u{feff}').trim().to_owned()))
    }

    fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        limits.connections = self.max_connections.unwrap_or(limits.connections);
        limits.idle_time = self.max_idle_time.map_or(limits.idle_time, real);
        limits.upload_bytes = self.max_upload.map_or(limits.upload_bytes, |size| usize::from(size) << 20);
        limits.scenarios = self.max_scenarios.map_or(limits.scenarios, usize::from);
        limits.simulations = self.max_simulations.map_or(limits.simulations, usize::from);
        limits.sandboxes = self.max_sandboxes.map_or(limits.sandboxes, u32::from);
        limits.memory_bytes = self.max_memory.map_or(limits.memory_bytes, |size| u64::from(size) << 20);
        limits.call_time = self.max_call_time.map_or(limits.call_time, real);
        limits.run_time = self.max_run_time.map_or(limits.run_time, real);
        limits
    }
}

fn real(time: Duration) -> std::time::Duration {
    std::time::Duration::from_nanos(time.nanos() as u64)
}
