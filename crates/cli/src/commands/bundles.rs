//! `smpw pack`, `keygen`, `sign` and `verify`

use std::{
    io::{self, IsTerminal},
    path::PathBuf,
};

use clap::Args;
use smpw::{
    Diagnostic,
    bundle::{self, SecretKey, Trust},
    printable,
};

use crate::{
    Status,
    console::{Console, results},
};

#[derive(Args)]
#[command(after_help = "\
Examples:
  smpw pack demo --out demo.smpb
  smpw run demo.smpb

`smpw new demo` and `smpw build demo` make the scenario of these examples.")]
pub struct Pack {
    /// A folder with SMP.MF, components, and any documents and smpw.toml
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The bundle to write
    #[arg(long, value_name = "FILE.smpb")]
    out: PathBuf,
}

impl Pack {
    pub fn execute(self, console: &Console) -> smpw::Result<Status> {
        console.findings(&bundle::pack(&self.folder, &self.out)?);
        tracing::info!("wrote {}", self.out.display());
        Ok(Status::Success)
    }
}

#[derive(Args)]
#[command(after_help = "\
Examples:
  smpw keygen me --no-password

Without --no-password it asks for one, or reads a line of standard input.")]
pub struct Keygen {
    /// Writes NAME.key, to keep secret, and NAME.pub, to hand out
    #[arg(value_name = "NAME")]
    name: PathBuf,
    /// Leave the secret key unencrypted
    #[arg(long)]
    no_password: bool,
}

impl Keygen {
    pub fn execute(self) -> smpw::Result<Status> {
        let [secret, public] = ["key", "pub"].map(|suffix| self.name.with_added_extension(suffix));
        let password = (!self.no_password).then(|| ask("Password for the new key: ")).transpose()?;
        if password.as_deref() == Some("") {
            return Err(Diagnostic::error("the password is empty").with_help("for none, give --no-password").into());
        }
        if password.is_some() && io::stdin().is_terminal() && password != Some(ask("The same again: ")?) {
            return Err(Diagnostic::error("the two passwords differ").into());
        }
        let key = SecretKey::generate()?;
        bundle::write_keys(&key, password.as_deref(), &secret, &public)?;
        tracing::info!("wrote key {}: keep {} secret, and hand out {}", key.id(), secret.display(), public.display());
        Ok(Status::Success)
    }
}

/// A password from the terminal, or the next line of standard input if that is no terminal.
fn ask(prompt: &str) -> smpw::Result<String> {
    let answer = if io::stdin().is_terminal() {
        rpassword::prompt_password(prompt)
    } else {
        io::stdin().lines().next().unwrap_or_else(|| Err(io::Error::other("standard input has no line")))
    };
    Ok(answer.map_err(|cause| Diagnostic::error(format_args!("cannot read the key's password: {cause}")))?)
}

#[derive(Args)]
#[command(after_help = "\
Examples:
  smpw sign demo.smpb --key me.key --embed
  smpw sign demo/demo.wasm --key me.key

`smpw pack` makes the bundle, and `smpw keygen me` the key.")]
pub struct Sign {
    /// Bundles, packages or any other files; each gets a FILE.minisig
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// A secret key of smpw keygen or of minisign
    #[arg(long, value_name = "NAME.key")]
    key: PathBuf,
    /// Put the signature into the bundle, so that one file is enough
    #[arg(long)]
    embed: bool,
    /// A line that is signed too [default: file:NAME]
    #[arg(long, value_name = "TEXT")]
    comment: Option<String>,
}

impl Sign {
    pub fn execute(self) -> smpw::Result<Status> {
        let (key, comment) = (SecretKey::read(&self.key, || ask("Password: "))?, self.comment.as_deref());
        for file in self.files {
            let written = if self.embed {
                bundle::sign_embedded(&file, &key, comment).map(|()| file)?
            } else {
                bundle::sign(&file, &key, comment)?
            };
            tracing::info!("wrote {}, signed with key {}", written.display(), key.id());
        }
        Ok(Status::Success)
    }
}

#[derive(Args)]
#[command(after_help = "\
Examples:
  smpw verify demo.smpb --trust me.pub
  smpw run demo.smpb --trust me.pub   # a run makes the same check

`smpw sign` makes the signature.")]
pub struct Verify {
    /// Files with a signature in them, or in FILE.minisig
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// A public key that may have signed them
    #[arg(long, required = true, value_name = "KEY.pub")]
    trust: Vec<PathBuf>,
}

impl Verify {
    pub fn execute(self, console: &Console) -> smpw::Result<Status> {
        let (trust, mut status) = (Trust::read(&self.trust)?, Status::Success);
        for file in &self.files {
            match bundle::verify(file, &trust) {
                Ok(signer) => {
                    let line = format!("{}: {}", file.display(), signature(signer.as_ref()));
                    results(|out| writeln!(out, "{}", printable(&line)))?;
                }
                Err(error) => {
                    console.error(&error);
                    status = Status::BadInput;
                }
            }
        }
        Ok(status)
    }
}

/// What is known of a file's signature. The signer's own words come last, so that they cannot pass for ours.
pub fn signature(signer: Option<&bundle::Signer>) -> String {
    let Some(bundle::Signer { key_id, comment, verified_with, .. }) = signer else { return "none".into() };
    match verified_with {
        Some(key) => format!("verified with {key}, key {key_id}, comment: {comment}"),
        None => format!("not verified (--trust does that), claims key {key_id}, comment: {comment}"),
    }
}
