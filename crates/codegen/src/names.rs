//! Keeps identifiers apart.

use std::collections::{HashMap, HashSet};

/// The identifiers that are taken in one scope.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    taken: HashSet<String>,
    /// The last number tried for each stem, so that many clashes stay linear.
    numbers: HashMap<String, usize>,
}

impl Scope {
    /// A scope in which these words are taken.
    pub fn without<'a>(reserved: impl IntoIterator<Item = &'a str>) -> Self {
        Self { taken: reserved.into_iter().map(str::to_owned).collect(), numbers: HashMap::new() }
    }

    /// Keeps everybody from taking a word.
    pub fn reserve(&mut self, word: &str) {
        self.taken.insert(word.to_owned());
    }

    /// Takes `wanted`, or else the first of `wanted_2`, `wanted_3`, … that is free.
    pub fn claim(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while !self.taken.insert(name.clone()) {
            let number = self.numbers.entry(wanted.to_owned()).or_insert(1);
            *number += 1;
            name = format!("{}_{number}", wanted.trim_end_matches('_'));
        }
        name
    }
}

/// A UUID of a version of RFC 9562, from random or hashed bytes.
pub(crate) fn uuid(mut bytes: [u8; 16], version: u8) -> smpw_types::Uuid {
    (bytes[6], bytes[8]) = (bytes[6] & 0x0f | version << 4, bytes[8] & 0x3f | 0x80);
    smpw_types::Uuid::from_bytes(bytes)
}
