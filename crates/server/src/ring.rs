//! The latest events of a simulation, numbered from 1. Old ones make room, so a simulation never waits for a client.

use std::{collections::VecDeque, sync::Arc};

#[derive(Clone, Debug)]
pub struct Event<K> {
    pub id: u64,
    pub kind: K,
    /// JSON.
    pub data: Arc<str>,
}

#[derive(Debug)]
pub struct Ring<K> {
    kept: VecDeque<Event<K>>,
    bytes: usize,
    most_bytes: usize,
    last: u64,
}

impl<K> Ring<K> {
    pub fn new(most_bytes: usize) -> Self {
        Self { kept: VecDeque::new(), bytes: 0, most_bytes, last: 0 }
    }

    pub fn push(&mut self, kind: K, data: Arc<str>) {
        let size = |data: &str| data.len() + size_of::<Event<K>>();
        self.last += 1;
        self.bytes += size(&data);
        self.kept.push_back(Event { id: self.last, kind, data });
        while self.bytes > self.most_bytes && self.kept.len() > 1 {
            self.bytes -= self.kept.pop_front().map_or(0, |oldest| size(&oldest.data));
        }
    }

    /// The number of the latest event.
    pub fn last(&self) -> u64 {
        self.last
    }

    /// How many of the events after a number are gone.
    pub fn lost_after(&self, id: u64) -> u64 {
        self.dropped().saturating_sub(id)
    }

    /// The events after a number that are still there.
    pub fn after(&self, id: u64) -> impl Iterator<Item = &Event<K>> {
        let seen = usize::try_from(id.saturating_sub(self.dropped())).unwrap_or(usize::MAX);
        self.kept.iter().skip(seen)
    }

    fn dropped(&self) -> u64 {
        self.last - self.kept.len() as u64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slow_reader_learns_how_many_events_it_has_lost() {
        let mut ring = Ring::new(1000);
        for _ in 0..5 {
            ring.push((), "x".repeat(400).into());
        }
        let after = |id| (ring.lost_after(id), ring.after(id).map(|event| event.id).collect::<Vec<_>>());
        assert_eq!(after(1), (2, vec![4, 5]));
        assert_eq!(after(4), (0, vec![5]));
        assert_eq!(after(5), (0, vec![]));
        assert_eq!(after(u64::MAX), (0, vec![]));
    }
}
