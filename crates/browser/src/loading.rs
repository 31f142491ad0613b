//! The two requests that make a session, which the protocol takes as given.

use std::sync::Arc;

use serde::Deserialize;
use smpw::{
    Opener, Result, Scenario, Session,
    bundle::Trust,
    internal::{FAULT_POLICIES, ISOLATIONS, Snapshot, chosen},
};
use smpw_protocol::{Whole, invalid};

use crate::page;

/// `load`, with the options of `web/src/types.ts`.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
pub struct Load {
    /// Those of the files that come with the request.
    names: Vec<String>,
    inputs: Vec<String>,
    include: Vec<String>,
    trust: Vec<String>,
    set: Vec<(String, String)>,
    isolate: Option<String>,
    confined: Option<bool>,
    on_fault: Option<String>,
    batch: Option<bool>,
    seed: Option<Whole>,
}

impl Load {
    pub fn open(self, files: Vec<Vec<u8>>) -> Result<Session> {
        let Self { names, inputs, include, trust: keys, set, isolate, confined, on_fault, batch, seed } = self;
        if names.is_empty() {
            return Err(invalid("there are no inputs"));
        }
        let mut trust = Trust::new();
        for (index, key) in keys.iter().enumerate() {
            trust.add_key(&format!("trusted key {}", index + 1), key.as_bytes())?;
        }
        let opener = Opener::new()
            .trust(trust)
            .log(page::log)
            .confined(confined)
            .batch(batch)
            .seed(seed.map(|seed| seed.0))
            .isolate(chosen("isolate", isolate, ISOLATIONS)?)
            .on_fault(chosen("onFault", on_fault, FAULT_POLICIES)?);
        let opener = set.iter().fold(opener, |opener, (path, value)| opener.set(path, value));
        let files = names.into_iter().zip(files.into_iter().map(Arc::new)).collect();
        Session::new(&Snapshot { inputs, include, files }.open(&opener)?)
    }
}

/// `rebuild`: a new simulation, but only up to the Publish of one further model. The conformance checks start there.
#[derive(Deserialize)]
pub struct Rebuild {
    model: String,
}

impl Rebuild {
    pub fn open(self, scenario: &Scenario) -> Result<Session> {
        let simulation = scenario.build()?;
        let simulator = simulation.simulator();
        for factory in simulator.factories().iter().filter(|factory| factory.type_name == self.model) {
            simulator.create(factory.uuid, &factory.name, "", None)?;
        }
        simulator.publish()?;
        Ok(Session::of(scenario, simulation))
    }
}
