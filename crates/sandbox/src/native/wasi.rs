//! WASI 0.2 with nothing of the host in it but the granted folders.
//!
//! wasmtime-wasi serves it all, with no environment, arguments, input or network. Clocks, random numbers
//! and the two output streams are replaced by those in this folder.

mod clocks;
mod output;
mod random;

use std::path::Path;

use smpw_kernel::backend::Port;
use wasmtime::component::{HasSelf, Linker, Resource, ResourceTable, WasmStr};
use wasmtime::error::Context as _;
use wasmtime_wasi::p2::bindings as api;
use wasmtime_wasi::p2::bindings::sync::filesystem::types::{Descriptor, ErrorCode};
use wasmtime_wasi::{FsPerms, WasiCtx, WasiCtxBuilder, WasiCtxView, WasiView};

use super::as_size;
use super::host::Host;
use crate::wasi::{Output, Randomness};
use crate::{LoadError, Settings, default_cache};

pub(crate) struct Wasi {
    context: WasiCtx,
    table: ResourceTable,
    randomness: Randomness,
    stdout: Output,
    stderr: Output,
    message_bytes: u64,
}

impl Wasi {
    pub fn new(settings: &Settings, randomness: Randomness) -> wasmtime::Result<Box<Self>> {
        let mut context = WasiCtxBuilder::new();
        context.allow_tcp(false).allow_udp(false).allow_ip_name_lookup(false).allow_blocking_current_thread(true);
        for grant in &settings.folders {
            let permissions = if grant.writable { FsPerms::ReadWrite } else { FsPerms::ReadOnly };
            let opened = context.preopened_dir(&grant.host, &grant.guest, permissions);
            opened.with_context(|| format!("the granted folder {} cannot be opened", grant.host.display()))?;
        }
        let mut table = ResourceTable::new();
        table.set_max_capacity(as_size(settings.handles));
        let [stdout, stderr] = Output::pair();
        let (context, message_bytes) = (context.build(), settings.message_bytes);
        Ok(Box::new(Self { context, table, randomness, stdout, stderr, message_bytes }))
    }

    /// Ends the start-up of a sandbox.
    pub fn started(host: &mut Host) {
        if let Some(wasi) = &mut host.wasi {
            wasi.randomness.started();
        }
    }

    /// Logs what a sandbox has written since its last line break.
    #[cold]
    pub fn flush(host: &Host, port: Port<'_>) {
        if let Some(wasi) = &host.wasi {
            wasi.stdout.finish(port);
            wasi.stderr.finish(port);
        }
    }

    fn of(host: &mut Host) -> &mut Self {
        host.wasi.as_mut().expect("WASI is only linked for code whose stores all have it")
    }
}

impl WasiView for Host {
    fn ctx(&mut self) -> WasiCtxView<'_> {
        let wasi = Wasi::of(self);
        WasiCtxView { ctx: &mut wasi.context, table: &mut wasi.table }
    }
}

pub(crate) fn link(linker: &mut Linker<Host>) -> wasmtime::Result<()> {
    type Own = HasSelf<Wasi>;
    wasmtime_wasi::p2::add_to_linker_sync(linker)?;
    linker.allow_shadowing(true);
    api::clocks::wall_clock::add_to_linker::<_, Own>(linker, Wasi::of)?;
    api::clocks::monotonic_clock::add_to_linker::<_, Own>(linker, Wasi::of)?;
    api::random::random::add_to_linker::<_, Own>(linker, Wasi::of)?;
    api::random::insecure::add_to_linker::<_, Own>(linker, Wasi::of)?;
    api::random::insecure_seed::add_to_linker::<_, Own>(linker, Wasi::of)?;
    api::cli::stdout::add_to_linker::<_, Own>(linker, Wasi::of)?;
    api::cli::stderr::add_to_linker::<_, Own>(linker, Wasi::of)?;
    // A package cannot follow a link out of its folder, but the host could, when it writes a recording there.
    linker
        .instance("wasi:filesystem/types@0.2.12")?
        .func_wrap("[method]descriptor.symlink-at", |_, _: (Resource<Descriptor>, WasmStr, WasmStr)| {
            Ok((Err::<(), _>(ErrorCode::NotPermitted),))
        })
}

/// Checks that the granted folders exist, and that none lets the package write code that the host would run.
pub(crate) fn check_grants(settings: &Settings) -> Result<(), LoadError> {
    for grant in &settings.folders {
        let refuse = |cause: String| LoadError::new(format!("the granted folder {} {cause}", grant.host.display()));
        let folder = grant.host.read_dir().and_then(|_| grant.host.canonicalize());
        let folder = folder.map_err(|error| refuse(format!("cannot be opened: {error}")))?;
        let caches = [settings.cache.clone(), default_cache()];
        if let Some(cache) = caches.iter().flatten().find(|cache| grant.writable && holds(&folder, cache)) {
            let cache = cache.display();
            return Err(refuse(format!("is writable and holds the code cache {cache}; grant a narrower one")));
        }
    }
    Ok(())
}

/// Whether `folder`, which is canonical, holds the cache or any step of the way to it.
fn holds(folder: &Path, cache: &Path) -> bool {
    let cache = std::path::absolute(cache).unwrap_or_else(|_| cache.to_owned());
    cache.ancestors().filter_map(|step| step.canonicalize().ok()).any(|step| step.starts_with(folder))
}
