//! A browser grants no folders.

use smpw_kernel::Result;

use crate::Settings;
use crate::imports::Table;
use crate::wasi::{Own, Streamed};

/// Whether a package can have files.
pub(crate) const EXIST: bool = false;

#[derive(Clone, Copy)]
pub(crate) enum File {}

pub(crate) struct Files;

impl Files {
    pub fn new(_: &Settings) -> Result<Self> {
        Ok(Self)
    }

    pub fn read(&mut self, stream: File, _length: u64) -> Streamed<Vec<u8>> {
        match stream {}
    }

    pub fn write(&mut self, stream: File, _bytes: &[u8]) -> Streamed<()> {
        match stream {}
    }

    pub fn close(&mut self, file: File) -> Result<()> {
        match file {}
    }
}

pub(crate) fn list(table: &mut Table) {
    wasi!(table, "wasi:filesystem/preopens", |_, _| { "get-directories"() => Ok(Vec::<(Own, String)>::new()); });
}
