//! Brings a growing file to the disk soon after each write, without making the writer wait.

use std::{
    io,
    sync::{Arc, Mutex, mpsc},
    thread::{self, JoinHandle},
    time::Duration,
};

use crate::lock;

/// The least time between two syncs.
const PAUSE: Duration = Duration::from_secs(1);

/// A thread that syncs after writes, and once more when this is dropped.
#[derive(Debug)]
pub(super) struct Syncer {
    /// It holds one message: that something has been written since the last sync began.
    written: Option<mpsc::SyncSender<()>>,
    thread: Option<JoinHandle<()>>,
    failure: Arc<Mutex<Option<io::Error>>>,
}

impl Syncer {
    pub fn start(mut sync: impl FnMut() -> io::Result<()> + Send + 'static) -> io::Result<Self> {
        let (written, writes) = mpsc::sync_channel(1);
        let failure = Arc::new(Mutex::new(None));
        let reported = failure.clone();
        let thread = thread::Builder::new().name("sync".into()).spawn(move || {
            for () in writes {
                if let Err(cause) = sync() {
                    *lock(&reported) = Some(cause);
                }
                thread::park_timeout(PAUSE);
            }
        })?;
        Ok(Self { written: Some(written), thread: Some(thread), failure })
    }

    /// Notes a write. The error is that of an earlier sync.
    pub fn written(&self) -> io::Result<()> {
        if let Some(written) = &self.written {
            // If the channel is full, a sync is due anyway.
            let _ = written.try_send(());
        }
        lock(&self.failure).take().map_or(Ok(()), Err)
    }
}

impl Drop for Syncer {
    fn drop(&mut self) {
        self.written = None;
        let Some(thread) = self.thread.take() else { return };
        // It may pause before the sync that is still due, and again after it.
        while !thread.is_finished() {
            thread.thread().unpark();
            thread::sleep(Duration::from_millis(1));
        }
        let _ = thread.join();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_write_is_synced_though_no_other_follows_and_the_last_before_the_end() {
        let (synced, syncs) = mpsc::channel();
        let syncer = Syncer::start(move || synced.send(()).map_err(io::Error::other)).unwrap();
        syncer.written().unwrap();
        syncs.recv_timeout(Duration::from_secs(120)).unwrap();
        syncer.written().unwrap();
        drop(syncer);
        assert_eq!(syncs.try_iter().count(), 1);
    }

    #[test]
    fn a_failed_sync_is_told_to_a_later_write() {
        let syncer = Syncer::start(|| Err(io::ErrorKind::StorageFull.into())).unwrap();
        let failure = std::iter::repeat_with(|| syncer.written()).find_map(Result::err).unwrap();
        assert_eq!(failure.kind(), io::ErrorKind::StorageFull);
    }
}
