//! What a package may not do in a granted folder, although WASI would let it.
//!
//! A package cannot follow a link out of its folder, but the host could, when it writes a recording there. And
//! whoever opens a named pipe or a terminal may wait for ever. So a package makes no link, opens no such file, and
//! gives neither a new name.

use wasmtime::component::Resource;
use wasmtime_wasi::filesystem::WasiFilesystemCtxView as View;
use wasmtime_wasi::p2::FsResult;
use wasmtime_wasi::p2::bindings::filesystem::types::ErrorCode;
use wasmtime_wasi::p2::bindings::sync::filesystem::types::{
    Descriptor, DescriptorFlags, DescriptorType, HostDescriptor, HostDirectoryEntryStream, OpenFlags, PathFlags,
};

/// A folder with more entries than this, counting those of its folders, is not renamed.
const MAX_ENTRIES: usize = 20_000;

type Folder<'a> = &'a Resource<Descriptor>;

fn again<T: 'static>(resource: &Resource<T>) -> Resource<T> {
    Resource::new_borrow(resource.rep())
}

pub(super) fn refuse<T>() -> FsResult<T> {
    Err(ErrorCode::NotPermitted.into())
}

/// None if it cannot be found, which the function that was asked for then says in its own way.
fn kind(view: &mut View<'_>, folder: Folder<'_>, flags: PathFlags, path: &str) -> Option<DescriptorType> {
    view.stat_at(again(folder), flags, path.to_owned()).ok().map(|found| found.type_)
}

pub(super) fn check_open(view: &mut View<'_>, folder: Folder<'_>, flags: PathFlags, path: &str) -> FsResult<()> {
    use DescriptorType::{Directory, RegularFile, SymbolicLink};
    match kind(view, folder, flags, path) {
        None | Some(RegularFile | Directory | SymbolicLink) => Ok(()),
        Some(_) => refuse(),
    }
}

/// Lets through a plain file, and a folder that holds only such files and folders.
pub(super) fn check_new_name(view: &mut View<'_>, folder: Folder<'_>, path: &str) -> FsResult<()> {
    let mut waiting = vec![path.to_owned()];
    let mut room = MAX_ENTRIES;
    let mut is_first = true;
    while let Some(path) = waiting.pop() {
        match kind(view, folder, PathFlags::empty(), &path) {
            None if is_first => {}
            Some(DescriptorType::RegularFile) => {}
            Some(DescriptorType::Directory) => {
                let names = names_in(view, folder, &path, room)?;
                room -= names.len();
                waiting.extend(names.iter().map(|name| format!("{path}/{name}")));
            }
            _ => return refuse(),
        }
        is_first = false;
    }
    Ok(())
}

fn names_in(view: &mut View<'_>, folder: Folder<'_>, path: &str, most: usize) -> FsResult<Vec<String>> {
    let (open, read) = (OpenFlags::DIRECTORY, DescriptorFlags::READ);
    let opened = view.open_at(again(folder), PathFlags::empty(), path.to_owned(), open, read)?;
    let entries = view.read_directory(again(&opened));
    view.table.delete(opened)?;
    let entries = entries?;
    let each = std::iter::from_fn(|| view.read_directory_entry(again(&entries)).transpose());
    let names: FsResult<Vec<_>> = each.take(most + 1).map(|entry| Ok(entry?.name)).collect();
    view.table.delete(entries)?;
    names.and_then(|names| if names.len() <= most { Ok(names) } else { refuse() })
}
