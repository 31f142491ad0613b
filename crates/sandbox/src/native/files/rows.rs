//! The rows of `wasi:filesystem`, each a call of wasmtime-wasi's function of the same name.

use smpw_kernel::Result;
use wasmtime::component::Resource as Held;
use wasmtime_wasi::filesystem::WasiFilesystemCtxView as View;
use wasmtime_wasi::p2::FsResult;
use wasmtime_wasi::p2::bindings::filesystem::preopens::Host as _;
use wasmtime_wasi::p2::bindings::sync::filesystem::types::{
    Advice, Descriptor, DescriptorFlags, DirectoryEntry, ErrorCode, Host as _, HostDescriptor as _,
    HostDirectoryEntryStream as _, NewTimestamp, OpenFlags, PathFlags,
};

use super::rules::{check_new_name, check_open, refuse};
use super::{File, Kind, failed};
use crate::imports::Table;
use crate::wasi::{Borrow, Own, Resource, Wasi, wrong_handle};

type Answer<T> = Result<Result<T, ErrorCode>>;

impl Wasi {
    fn held<T: 'static>(&self, handle: Borrow, kind: Kind) -> Result<Held<T>> {
        match self.handles.get(handle)? {
            Resource::File(file) => file.borrow(kind),
            _ => Err(wrong_handle()),
        }
    }

    fn coded<T>(&mut self, outcome: FsResult<T>) -> Answer<T> {
        match outcome {
            Ok(value) => Ok(Ok(value)),
            Err(error) => self.files.view().convert_error_code(error).map(Err).map_err(failed),
        }
    }

    /// Calls a method of a descriptor.
    fn on<T>(
        &mut self,
        this: Borrow,
        method: impl FnOnce(&mut View<'_>, Held<Descriptor>) -> FsResult<T>,
    ) -> Answer<T> {
        let this = self.held(this, Kind::Descriptor)?;
        let outcome = method(&mut self.files.view(), this);
        self.coded(outcome)
    }

    /// Calls a method of a descriptor that makes a resource.
    fn make<T: 'static>(
        &mut self,
        kind: Kind,
        this: Borrow,
        method: impl FnOnce(&mut View<'_>, Held<Descriptor>) -> FsResult<Held<T>>,
    ) -> Answer<Own> {
        match self.on(this, method)? {
            Ok(made) => self.handles.add(Resource::File(File::new(kind, &made))).map(Ok),
            Err(code) => Ok(Err(code)),
        }
    }

    fn granted(&mut self) -> Result<Vec<(Own, String)>> {
        let mut granted = Vec::new();
        for (folder, name) in self.files.view().get_directories().map_err(failed)? {
            granted.push((self.handles.add(Resource::File(File::new(Kind::Descriptor, &folder)))?, name));
        }
        Ok(granted)
    }

    fn next_entry(&mut self, entries: Borrow) -> Answer<Option<DirectoryEntry>> {
        let entries = self.held(entries, Kind::Entries)?;
        let outcome = self.files.view().read_directory_entry(entries);
        self.coded(outcome)
    }
}

/// The methods of a descriptor that take and give only values: `"name" method(arguments)`.
macro_rules! methods {
    ($table:ident, $($name:literal $method:ident($($argument:ident: $ty:ty),*);)*) => {
        wasi!($table, "wasi:filesystem/types", |wasi, _| {
            $($name(this: Borrow $(, $argument: $ty)*) => wasi.on(this, |view, this| view.$method(this $(, $argument)*));)*
        });
    };
}

pub(crate) fn list(table: &mut Table) {
    methods! { table,
        "[method]descriptor.advise" advise(offset: u64, length: u64, advice: Advice);
        "[method]descriptor.sync" sync();
        "[method]descriptor.sync-data" sync_data();
        "[method]descriptor.get-flags" get_flags();
        "[method]descriptor.get-type" get_type();
        "[method]descriptor.set-size" set_size(size: u64);
        "[method]descriptor.set-times" set_times(accessed: NewTimestamp, modified: NewTimestamp);
        "[method]descriptor.set-times-at"
            set_times_at(flags: PathFlags, path: String, accessed: NewTimestamp, modified: NewTimestamp);
        "[method]descriptor.read" read(length: u64, offset: u64);
        "[method]descriptor.write" write(bytes: Vec<u8>, offset: u64);
        "[method]descriptor.stat" stat();
        "[method]descriptor.stat-at" stat_at(flags: PathFlags, path: String);
        "[method]descriptor.readlink-at" readlink_at(path: String);
        "[method]descriptor.create-directory-at" create_directory_at(path: String);
        "[method]descriptor.remove-directory-at" remove_directory_at(path: String);
        "[method]descriptor.unlink-file-at" unlink_file_at(path: String);
        "[method]descriptor.metadata-hash" metadata_hash();
        "[method]descriptor.metadata-hash-at" metadata_hash_at(flags: PathFlags, path: String);
    }
    wasi!(table, "wasi:filesystem/types", |wasi, _| {
        "[method]descriptor.read-via-stream"(this: Borrow, offset: u64) =>
            wasi.make(Kind::Input, this, |view, this| view.read_via_stream(this, offset));
        "[method]descriptor.write-via-stream"(this: Borrow, offset: u64) =>
            wasi.make(Kind::Output, this, |view, this| view.write_via_stream(this, offset));
        "[method]descriptor.append-via-stream"(this: Borrow) =>
            wasi.make(Kind::Output, this, |view, this| view.append_via_stream(this));
        "[method]descriptor.read-directory"(this: Borrow) =>
            wasi.make(Kind::Entries, this, |view, this| view.read_directory(this));
        "[method]descriptor.open-at"(this: Borrow, follow: PathFlags, path: String, open: OpenFlags, flags: DescriptorFlags) =>
            wasi.make(Kind::Descriptor, this, |view, this| {
                check_open(view, &this, follow, &path)?;
                view.open_at(this, follow, path, open, flags)
            });
        "[method]descriptor.link-at"(this: Borrow, follow: PathFlags, old: String, target: Borrow, new: String) => {
            let target = wasi.held(target, Kind::Descriptor)?;
            wasi.on(this, |view, this| {
                check_new_name(view, &this, &old)?;
                view.link_at(this, follow, old, target, new)
            })
        };
        "[method]descriptor.rename-at"(this: Borrow, old: String, target: Borrow, new: String) => {
            let target = wasi.held(target, Kind::Descriptor)?;
            wasi.on(this, |view, this| {
                check_new_name(view, &this, &old)?;
                view.rename_at(this, old, target, new)
            })
        };
        "[method]descriptor.symlink-at"(this: Borrow, _old: String, _new: String) => wasi.on(this, |_, _| refuse::<()>());
        "[method]descriptor.is-same-object"(this: Borrow, other: Borrow) => {
            let (this, other) = (wasi.held(this, Kind::Descriptor)?, wasi.held(other, Kind::Descriptor)?);
            wasi.files.view().is_same_object(this, other).map_err(failed)
        };
        "[method]directory-entry-stream.read-directory-entry"(entries: Borrow) => wasi.next_entry(entries);
        "filesystem-error-code"(error: Borrow) => {
            let error = wasi.held(error, Kind::Error)?;
            wasi.files.view().filesystem_error_code(error).map_err(failed)
        };
    });
    wasi!(table, "wasi:filesystem/preopens", |wasi, _| { "get-directories"() => wasi.granted(); });
    wasi!(table, "wasi:io/error", |wasi, _| {
        "[method]error.to-debug-string"(error: Borrow) => {
            let error = wasi.held::<wasmtime::Error>(error, Kind::Error)?;
            wasi.files.table.get(&error).map(|error| format!("{error:#}")).map_err(failed)
        };
    });
}
