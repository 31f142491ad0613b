//! Traces in the Chrome trace format, which Perfetto opens.

use std::{
    io::{self, BufWriter, Write},
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
    time::Instant,
};

use smpw_kernel::{Simulator, Tracer};
use smpw_types::Duration;

use crate::{Error, Result, lock, output::AtomicFile};

/// Streams every event, transfer, notification and call of a simulator to a file.
///
/// Spans lie on the wall clock, since they take no simulation time; each has that as its argument `time`, in seconds.
/// The file is a JSON array, the form that viewers open even when a killed process has left it without its end.
#[derive(Debug)]
pub struct Trace {
    file: PathBuf,
    writer: Spans,
}

#[derive(Clone, Debug)]
struct Spans {
    born: Instant,
    /// After the first error, that error; after the end, nothing.
    out: Arc<Mutex<Option<io::Result<BufWriter<AtomicFile>>>>>,
}

impl Trace {
    /// Traces from now on. A traced simulator does not batch, which changes no result.
    pub fn start(simulator: &Simulator, file: impl AsRef<Path>) -> Result<Self> {
        let trace = Self::start_aside(simulator, file.as_ref())?;
        trace.keep().map(|()| trace)
    }

    /// The same, but an earlier file of that name is left alone until [`keep`](Self::keep).
    pub(crate) fn start_aside(simulator: &Simulator, file: &Path) -> Result<Self> {
        let file = file.to_owned();
        let out = BufWriter::with_capacity(1 << 16, AtomicFile::create(&file)?);
        let writer = Spans { born: Instant::now(), out: Arc::new(Mutex::new(Some(Ok(out)))) };
        let head = r#"[{"ph":"M","pid":1,"tid":1,"name":"thread_name","args":{"name":"simulation"}}"#;
        writer.write(|out| out.write_all(head.as_bytes()));
        simulator.set_tracer(Some(Box::new(writer.clone())));
        Ok(Self { file, writer })
    }

    /// Gives the file its name.
    pub(crate) fn keep(&self) -> Result<()> {
        let Some(Ok(out)) = &mut *lock(&self.writer.out) else { return Ok(()) };
        out.get_mut().commit().map_err(Error::file("write", &self.file))
    }

    /// Closes the file, as dropping does, and tells of any error in writing it.
    pub fn finish(self) -> Result<()> {
        self.writer.close().map_err(Error::file("write", &self.file))
    }
}

impl Drop for Trace {
    fn drop(&mut self) {
        let _ = self.writer.close();
    }
}

impl Spans {
    fn write(&self, write: impl FnOnce(&mut BufWriter<AtomicFile>) -> io::Result<()>) {
        let mut state = lock(&self.out);
        if let Some(Ok(out)) = &mut *state
            && let Err(error) = write(out)
        {
            *state = Some(Err(error));
        }
    }

    fn open_event(&self, out: &mut impl Write, phase: char) -> io::Result<()> {
        let nanos = self.born.elapsed().as_nanos() as u64;
        write!(out, ",\n{{\"ph\":\"{phase}\",\"pid\":1,\"tid\":1,\"ts\":{}.{:03}", nanos / 1000, nanos % 1000)
    }

    fn close(&self) -> io::Result<()> {
        let Some(mut out) = lock(&self.out).take().transpose()? else { return Ok(()) };
        out.write_all(b"]\n").and_then(|()| out.flush())
    }
}

impl Tracer for Spans {
    fn begin(&mut self, category: &'static str, name: &str, time: Duration) {
        self.write(|out| {
            self.open_event(out, 'B')?;
            write!(out, r#","cat":"{category}","args":{{"time":{}}},"name":"#, time.seconds())?;
            serde_json::to_writer(&mut *out, name)?;
            out.write_all(b"}")
        });
    }

    fn end(&mut self) {
        self.write(|out| self.open_event(out, 'E').and_then(|()| out.write_all(b"}")));
    }
}
