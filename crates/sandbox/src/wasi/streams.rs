//! `wasi:io`. Every read and write is over when it returns, so no result depends on how quick a disk is.

use smpw_kernel::Result;
use smpw_kernel::backend::Port;

use super::{Borrow, Own, Resource, Wasi, wrong_handle};
use crate::abi::{Buffer, breach};
use crate::engine::files::File;
use crate::imports::Table;

/// The bytes that `check-write` permits, and that one read gives at most.
const MAX_TRANSFER: u64 = 64 << 10;

/// What a stream of a file gives. It fails with an error, or with none if it is closed.
pub(crate) type Streamed<T> = Result<Result<T, Option<File>>>;

enum StreamError {
    LastOperationFailed(Own),
    Closed,
}

variant!(StreamError { LastOperationFailed(Own), Closed });

type Answer<T> = Result<Result<T, StreamError>>;

impl Wasi {
    fn answer<T>(&mut self, outcome: Result<T, Option<File>>) -> Answer<T> {
        Ok(match outcome {
            Ok(value) => Ok(value),
            Err(Some(error)) => Err(StreamError::LastOperationFailed(self.handles.add(Resource::File(error))?)),
            Err(None) => Err(StreamError::Closed),
        })
    }

    fn read(&mut self, stream: Borrow, length: u64) -> Answer<Vec<u8>> {
        let outcome = match self.handles.get(stream)? {
            Resource::Stdin => Err(None),
            Resource::File(file) => self.files.read(file, length.min(MAX_TRANSFER))?,
            _ => return Err(wrong_handle()),
        };
        self.answer(outcome)
    }

    fn skip(&mut self, stream: Borrow, length: u64) -> Answer<u64> {
        Ok(self.read(stream, length)?.map(|bytes| bytes.len() as u64))
    }

    fn write(&mut self, port: Port<'_>, stream: Borrow, bytes: &[u8]) -> Answer<()> {
        let outcome = match self.handles.get(stream)? {
            Resource::Stdout => Ok(self.stdout.take(port, bytes)?),
            Resource::Stderr => Ok(self.stderr.take(port, bytes)?),
            Resource::File(file) => self.files.write(file, bytes)?,
            _ => return Err(wrong_handle()),
        };
        self.answer(outcome)
    }

    fn write_zeroes(&mut self, port: Port<'_>, stream: Borrow, length: u64) -> Answer<()> {
        if length > MAX_TRANSFER {
            return Err(breach("it writes more zeroes than `check-write` permits"));
        }
        self.write(port, stream, &vec![0; length as usize])
    }

    fn splice(&mut self, port: Port<'_>, target: Borrow, source: Borrow, length: u64) -> Answer<u64> {
        match self.read(source, length)? {
            Ok(bytes) => Ok(self.write(port, target, &bytes)?.map(|()| bytes.len() as u64)),
            Err(error) => Ok(Err(error)),
        }
    }

    fn subscribe(&mut self, stream: Borrow) -> Result<Own> {
        self.handles.get(stream)?;
        self.handles.add(Resource::Pollable)
    }

    fn wait(&self, pollable: Borrow) -> Result<()> {
        matches!(self.handles.get(pollable)?, Resource::Pollable).then_some(()).ok_or_else(wrong_handle)
    }

    fn poll(&self, pollables: &[Borrow]) -> Result<Vec<u32>> {
        if pollables.is_empty() {
            return Err(breach("it polls an empty list"));
        }
        (0..).zip(pollables).map(|(index, pollable)| self.wait(*pollable).map(|()| index)).collect()
    }
}

pub(super) fn list(table: &mut Table) {
    wasi!(table, "wasi:io/poll", |wasi, _| {
        "[method]pollable.ready"(pollable: Borrow) => wasi.wait(pollable).map(|()| true);
        "[method]pollable.block"(pollable: Borrow) => wasi.wait(pollable);
        "poll"(pollables: Vec<Borrow>) => wasi.poll(&pollables);
    });
    wasi!(table, "wasi:io/streams", |wasi, port| {
        "[method]input-stream.read"(stream: Borrow, length: u64) => wasi.read(stream, length);
        "[method]input-stream.blocking-read"(stream: Borrow, length: u64) => wasi.read(stream, length);
        "[method]input-stream.skip"(stream: Borrow, length: u64) => wasi.skip(stream, length);
        "[method]input-stream.blocking-skip"(stream: Borrow, length: u64) => wasi.skip(stream, length);
        "[method]input-stream.subscribe"(stream: Borrow) => wasi.subscribe(stream);
        "[method]output-stream.check-write"(stream: Borrow) =>
            wasi.write(port, stream, &[]).map(|answer| answer.map(|()| MAX_TRANSFER));
        "[method]output-stream.write"(stream: Borrow, bytes: Buffer) => wasi.write(port, stream, &bytes);
        "[method]output-stream.blocking-write-and-flush"(stream: Borrow, bytes: Buffer) =>
            wasi.write(port, stream, &bytes);
        "[method]output-stream.flush"(stream: Borrow) => wasi.write(port, stream, &[]);
        "[method]output-stream.blocking-flush"(stream: Borrow) => wasi.write(port, stream, &[]);
        "[method]output-stream.subscribe"(stream: Borrow) => wasi.subscribe(stream);
        "[method]output-stream.write-zeroes"(stream: Borrow, length: u64) => wasi.write_zeroes(port, stream, length);
        "[method]output-stream.blocking-write-zeroes-and-flush"(stream: Borrow, length: u64) =>
            wasi.write_zeroes(port, stream, length);
        "[method]output-stream.splice"(target: Borrow, source: Borrow, length: u64) =>
            wasi.splice(port, target, source, length);
        "[method]output-stream.blocking-splice"(target: Borrow, source: Borrow, length: u64) =>
            wasi.splice(port, target, source, length);
    });
}
