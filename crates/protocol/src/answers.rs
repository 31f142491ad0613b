//! What a client is told of a session, of its scenario and of an error.

use serde::Serialize;
use serde_json::{Value as Json, json};
use smpw::{Duration, Ending, Error, Renderer, Session, SimulatorState, Text, bundle::Signer};

use crate::json::without_nulls;

/// Where a simulation stands. Times are seconds.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Status {
    /// The simulator's state.
    pub state: String,
    /// The simulation time.
    pub time: f64,
    mission_time: f64,
    epoch_time: String,
    /// Why the latest run ended.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ending: Option<&'static str>,
    /// The speed of the run that is under way, if it is paced.
    #[serde(skip_serializing_if = "Option::is_none")]
    speed: Option<f64>,
    /// Whether a run is under way although a model has held it.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    waiting: bool,
    /// Whether the run waits for `proceed` or `conclude`. Only the client that has ordered it is told so.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) paused: bool,
    /// The fault that has ended the simulation.
    #[serde(skip_serializing_if = "Option::is_none")]
    fault: Option<String>,
    /// Whether a run is under way.
    #[serde(skip)]
    pub is_running: bool,
}

impl Status {
    pub(crate) fn of(session: &Session, fault: Option<&str>) -> Self {
        let status = session.status();
        Self {
            state: format!("{:?}", status.state),
            time: status.time.as_secs_f64(),
            mission_time: status.mission_time.as_secs_f64(),
            epoch_time: status.epoch_time.to_string(),
            ending: status.ending.map(Ending::name),
            speed: status.speed,
            waiting: status.is_running && status.state == SimulatorState::Standby,
            paused: false,
            fault: fault.map(str::to_owned),
            is_running: status.is_running,
        }
    }
}

/// Why a request or a run has failed.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Failure {
    /// `input`, `exception` or `fault`; or `request`, if it never reached a simulation.
    pub kind: &'static str,
    /// The cause.
    pub message: String,
    /// The class of an SMP exception.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exception: Option<String>,
    /// An exception as the command line prints it. The message of any other error is that already.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rendered: Option<String>,
    /// The model that had a fault.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub model: Option<String>,
    /// The simulation time of a fault.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time: Option<f64>,
}

impl From<&Error> for Failure {
    fn from(error: &Error) -> Self {
        let rendered = error.to_string();
        match error {
            Error::Exception(exception) => Self {
                kind: "exception",
                message: exception.message().to_owned(),
                exception: Some(exception.name().to_owned()),
                rendered: Some(rendered),
                ..Self::default()
            },
            Error::Fault(fault) => Self {
                kind: "fault",
                message: rendered,
                model: fault.model.clone(),
                time: Some(fault.time.as_secs_f64()),
                ..Self::default()
            },
            _ => Self { kind: "input", message: rendered, ..Self::default() },
        }
    }
}

/// One line of a log.
pub fn log_line(time: f64, sender: &str, kind: &str, message: &str) -> Json {
    json!({ "time": time, "sender": sender, "kind": kind, "message": message })
}

/// The title, the warnings, the `[run]` table and the code of a session's scenario.
pub(crate) fn description(session: &Session) -> Json {
    let scenario = session.scenario();
    let warnings = scenario.warnings().iter().chain(session.simulation().warnings().iter());
    let warnings: Json = warnings.map(|warning| Renderer::PLAIN.finding(warning).trim_end().to_owned()).collect();

    let is_bundled =
        |file: &str| scenario.bundles().iter().any(|bundle| file.starts_with(&format!("{}/", bundle.file)));
    let bundles = scenario.bundles().iter().map(|it| delivery(&it.file, &it.sha256, it.signer.as_ref()));
    let packages = scenario.packages().iter().filter(|package| !is_bundled(package.file()));
    let packages = packages.map(|it| delivery(it.file(), &it.sha256(), it.signer()));
    let deliveries: Json = bundles.chain(packages).collect();

    let plan = scenario.run_settings();
    let paths = |paths: &[Text]| paths.iter().map(Text::to_string).collect::<Json>();
    let plan = without_nulls(json!({
        "for": plan.duration.map(Duration::as_secs_f64),
        "every": plan.every.map(Duration::as_secs_f64),
        "speed": plan.speed,
        "record": paths(&plan.record),
        "print": paths(&plan.print),
    }));
    json!({ "title": scenario.title(), "warnings": warnings, "plan": plan, "deliveries": deliveries })
}

fn delivery(file: &str, sha256: &str, signer: Option<&Signer>) -> Json {
    let signer = signer.map(|signer| json!({ "key": signer.key_id, "trusted": signer.verified_with.is_some() }));
    without_nulls(json!({ "file": file, "sha256": sha256, "signer": signer }))
}
