//! The granted folders, which wasmtime-wasi serves.

mod grants;
mod rows;
mod rules;
mod types;

use smpw_kernel::{Error, Fault, FaultKind, Result};
use wasmtime::component::{Resource, ResourceTable};
use wasmtime_wasi::filesystem::WasiFilesystemCtxView;
use wasmtime_wasi::p2::bindings::sync::filesystem::types::{HostDescriptor, HostDirectoryEntryStream};
use wasmtime_wasi::p2::bindings::sync::io::streams::{HostInputStream, HostOutputStream};
use wasmtime_wasi::p2::{StreamError, StreamResult};
use wasmtime_wasi::{FsPerms, WasiCtx, WasiCtxBuilder};

pub(super) use self::grants::check_grants;
pub(crate) use self::rows::list;
use crate::Settings;
use crate::failure::described;
use crate::wasi::{Streamed, wrong_handle};

/// Whether a package can have files.
pub(crate) const EXIST: bool = true;
/// The most that wasmtime-wasi writes and flushes at once.
const MAX_WRITE: usize = 4096;

/// Something in wasmtime-wasi's table.
#[derive(Clone, Copy)]
pub(crate) struct File {
    kind: Kind,
    number: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Descriptor,
    Entries,
    Input,
    Output,
    Error,
}

impl File {
    fn new<T: 'static>(kind: Kind, resource: &Resource<T>) -> Self {
        Self { kind, number: resource.rep() }
    }

    fn borrow<T: 'static>(self, kind: Kind) -> Result<Resource<T>> {
        if self.kind == kind { Ok(Resource::new_borrow(self.number)) } else { Err(wrong_handle()) }
    }
}

pub(crate) struct Files {
    context: WasiCtx,
    table: ResourceTable,
}

/// A failure that WASI has no error code for.
#[cold]
fn failed(error: impl std::fmt::Display) -> Error {
    described(FaultKind::Breach, &format!("{error:#}")).into()
}

impl Files {
    pub fn new(settings: &Settings) -> Result<Self> {
        let mut context = WasiCtxBuilder::new();
        context.allow_blocking_current_thread(true);
        for grant in &settings.folders {
            let permissions = if grant.writable { FsPerms::ReadWrite } else { FsPerms::ReadOnly };
            context.preopened_dir(&grant.host, &grant.guest, permissions).map_err(|error| {
                let folder = grant.host.display();
                Fault::new(FaultKind::Breach, format!("the granted folder {folder} cannot be opened: {error:#}"))
            })?;
        }
        // Each entry has one of the sandbox's handles, so `handles` is the limit.
        let mut table = ResourceTable::new();
        table.set_max_capacity(usize::MAX);
        Ok(Self { context: context.build(), table })
    }

    fn view(&mut self) -> WasiFilesystemCtxView<'_> {
        WasiFilesystemCtxView { ctx: self.context.filesystem(), table: &mut self.table }
    }

    pub fn read(&mut self, stream: File, length: u64) -> Streamed<Vec<u8>> {
        let outcome = self.table.blocking_read(stream.borrow(Kind::Input)?, length);
        self.streamed(outcome)
    }

    pub fn write(&mut self, stream: File, bytes: &[u8]) -> Streamed<()> {
        let mut outcome = self.table.check_write(stream.borrow(Kind::Output)?).map(drop);
        for part in bytes.chunks(MAX_WRITE) {
            let stream = stream.borrow(Kind::Output)?;
            outcome = outcome.and_then(|()| self.table.blocking_write_and_flush(stream, part.to_vec()));
        }
        self.streamed(outcome)
    }

    fn streamed<T>(&mut self, outcome: StreamResult<T>) -> Streamed<T> {
        match outcome {
            Ok(value) => Ok(Ok(value)),
            Err(StreamError::Closed) => Ok(Err(None)),
            Err(StreamError::LastOperationFailed(error)) => {
                Ok(Err(Some(File::new(Kind::Error, &self.table.push(error).map_err(failed)?))))
            }
            Err(StreamError::Trap(error)) => Err(failed(error)),
        }
    }

    pub fn close(&mut self, File { kind, number }: File) -> Result<()> {
        match kind {
            Kind::Descriptor => HostDescriptor::drop(&mut self.view(), Resource::new_own(number)),
            Kind::Entries => HostDirectoryEntryStream::drop(&mut self.view(), Resource::new_own(number)),
            Kind::Input => HostInputStream::drop(&mut self.table, Resource::new_own(number)),
            Kind::Output => HostOutputStream::drop(&mut self.table, Resource::new_own(number)),
            Kind::Error => {
                self.table.delete(Resource::<wasmtime::Error>::new_own(number)).map(drop).map_err(Into::into)
            }
        }
        .map_err(failed)
    }
}
