//! End-to-end tests: the real command and the real library, on real components. One file for each behaviour.
//!
//! They need the guests that `cargo xtask guests` builds.

mod support;

mod bad_input;
mod bundling;
mod c_family;
mod checking;
mod composing;
mod conformance;
mod containing;
mod differential;
mod documents;
mod embedding;
#[cfg(unix)]
mod failing_outputs;
mod faulting;
mod fronts;
mod frozen;
mod generating;
mod handbook;
#[cfg(unix)]
mod helping;
mod hosted;
mod inspecting;
#[cfg(unix)]
mod interrupting;
mod manual;
mod pacing;
mod plotting;
mod python_models;
mod recording;
mod running;
mod satellite;
mod scenario_file;
mod setting;
mod standing_by;
mod storing;
mod sweeping;
mod timing_out;
mod tracing;
