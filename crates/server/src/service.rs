//! The scenarios and simulations that the service holds.

use std::{
    collections::BTreeMap,
    sync::{Arc, Mutex},
    time::Duration,
};

use serde::Serialize;
use smpw::{Diagnostics, Opener, PackageSettings, Renderer, Scenario, bundle::Trust};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use crate::{
    Limits,
    actor::{self, Handle, Terms},
    feed::{Status, lock},
    new_token,
    problem::{Answer, Problem},
};

/// How many uploads are held in memory and compiled at once.
const UPLOADS: usize = 2;

#[derive(Clone, Serialize)]
pub struct Upload {
    pub id: String,
    title: String,
    packages: Vec<String>,
    warnings: Vec<String>,
    #[serde(skip)]
    scenario: Scenario,
    /// The real time of one run.
    #[serde(skip)]
    run_time: Option<Duration>,
}

pub struct Service {
    pub limits: Limits,
    trust: Trust,
    pub uploading: Arc<Semaphore>,
    scenarios: Mutex<BTreeMap<String, Upload>>,
    simulations: Mutex<BTreeMap<String, Arc<Handle>>>,
    /// One for each simulation whose thread may start. It is closed at shutdown.
    places: Arc<Semaphore>,
}

impl Service {
    pub fn new(limits: Limits, trust: Trust) -> Self {
        let [uploading, places] = [UPLOADS, limits.simulations].map(|count| Arc::new(Semaphore::new(count)));
        Self { limits, trust, uploading, scenarios: Mutex::default(), simulations: Mutex::default(), places }
    }

    /// An opener for strangers' files. Their `smpw.toml` can lower limits, and raise none.
    fn opener(&self) -> Opener {
        let mut most = PackageSettings::default();
        let (memory, call_time, upload) = (self.limits.memory_bytes, self.limits.call_time, self.limits.upload_bytes);
        (most.policy.limits.field_bytes, most.policy.limits.persisted_bytes) = (memory, upload as u64);
        let opener = Opener::new().log(actor::log).trust(self.trust.clone());
        opener.cap_sandboxes(self.limits.sandboxes).adjust(move |settings| {
            settings.policy.limits.cap(&most.policy.limits);
            let (own, most) = (&mut settings.sandbox, &most.sandbox);
            own.memory_bytes = own.memory_bytes.min(memory);
            own.call_time = own.call_time.min(call_time);
            own.compile_bytes = own.compile_bytes.min(upload as u64);
            own.table_elements = own.table_elements.min(most.table_elements);
            own.message_bytes = own.message_bytes.min(most.message_bytes);
            own.handles = own.handles.min(most.handles);
            // Fuel would take the place of the time limit, and the cache would let uploads fill the disk.
            (own.fuel, own.cache, own.folders) = (None, None, Vec::new());
        })
    }

    pub fn check_room(&self) -> Answer<()> {
        self.room_among(lock(&self.scenarios).len())
    }

    fn room_among(&self, count: usize) -> Answer<()> {
        let most = self.limits.scenarios;
        if count < most {
            Ok(())
        } else {
            Err(Problem::limit(format!("the limit of {most} scenarios is reached; delete one")))
        }
    }

    /// Compiles an upload. `turn` is kept until that ends, even if the client leaves.
    pub async fn add_scenario(&self, files: Vec<(String, Vec<u8>)>, turn: OwnedSemaphorePermit) -> Answer<Upload> {
        let opener = self.opener();
        let open = move || {
            let _turn = turn;
            smpw::with_large_stack(|| opener.open_bytes(files))
        };
        let scenario = tokio::task::spawn_blocking(open).await.map_err(Problem::internal)??;
        self.keep(scenario, Some(self.limits.run_time))
    }

    /// Keeps a scenario under a new id.
    pub fn keep(&self, scenario: Scenario, run_time: Option<Duration>) -> Answer<Upload> {
        let upload = Upload {
            id: new_token().map_err(Problem::internal)?,
            title: scenario.title().to_owned(),
            packages: scenario.packages().iter().map(|package| package.file().to_owned()).collect(),
            warnings: scenario.warnings().iter().map(|warning| Renderer::PLAIN.finding(warning)).collect(),
            scenario,
            run_time,
        };
        let mut scenarios = lock(&self.scenarios);
        self.room_among(scenarios.len())?;
        scenarios.insert(upload.id.clone(), upload.clone());
        Ok(upload)
    }

    pub fn uploads(&self) -> Vec<Upload> {
        lock(&self.scenarios).values().cloned().collect()
    }

    pub fn scenario(&self, id: &str) -> Answer<Scenario> {
        self.upload(id).map(|upload| upload.scenario)
    }

    fn upload(&self, id: &str) -> Answer<Upload> {
        lock(&self.scenarios).get(id).cloned().ok_or_else(|| Problem::missing("scenario"))
    }

    pub fn remove_scenario(&self, id: &str) -> Answer<()> {
        // Its simulations would keep its memory, beyond the limit.
        if self.statuses().iter().any(|status| status.scenario == id) {
            return Err(Problem::conflict("the scenario has simulations; delete those first"));
        }
        lock(&self.scenarios).remove(id).map(drop).ok_or_else(|| Problem::missing("scenario"))
    }

    /// Makes a simulation, and gives its status and its warnings.
    pub async fn add_simulation(&self, scenario: String) -> Answer<(Status, Diagnostics)> {
        let Upload { title, scenario: source, run_time, .. } = self.upload(&scenario)?;
        let most = self.limits.simulations;
        let full = |_| Problem::limit(format!("the limit of {most} simulations is reached; delete one"));
        let place = self.places.clone().try_acquire_owned().map_err(full)?;
        let status = Status { id: new_token().map_err(Problem::internal)?, scenario, title, ..Status::default() };
        let terms = Terms { patience: 2 * self.limits.call_time + Duration::from_secs(5), run_time };
        let (handle, warnings) = Handle::start(source, status, place, terms).await?;
        let status = handle.status();
        let mut simulations = lock(&self.simulations);
        if self.places.is_closed() {
            return Err(Problem::conflict("the service is shutting down"));
        }
        simulations.insert(status.id.clone(), Arc::new(handle));
        Ok((status, warnings))
    }

    pub fn statuses(&self) -> Vec<Status> {
        lock(&self.simulations).values().map(|handle| handle.status()).collect()
    }

    pub fn simulation(&self, id: &str) -> Answer<Arc<Handle>> {
        lock(&self.simulations).get(id).cloned().ok_or_else(|| Problem::missing("simulation"))
    }

    pub async fn remove_simulation(&self, id: &str) -> Answer<()> {
        let handle = lock(&self.simulations).remove(id).ok_or_else(|| Problem::missing("simulation"))?;
        handle.close();
        handle.closed().await;
        Ok(())
    }

    pub async fn close(&self) {
        self.places.close();
        let all = std::mem::take(&mut *lock(&self.simulations));
        all.values().for_each(|handle| handle.close());
        for handle in all.values() {
            handle.closed().await;
        }
    }
}
