//! The calls of `wit/hosted.wit`.

use smpw_kernel::Result;
use smpw_kernel::backend::hosted::{Activation, Description, EventFlow, FailureKind, Hosted, Signal, TimeUnit};
use smpw_kernel::backend::{Key, Port};
use smpw_types::{Duration, ObjectId, TypeId};

use super::Running;
use crate::engine::bindings::hosted as wit;
use crate::exports::Failing;

fn unless_failed<T>((result,): Failing<T>) -> Result<T> {
    result.map_err(|wit::Failure { kind, message }| {
        let kind = match kind {
            wit::FailureKind::OutOfSynchLocalTime => FailureKind::OutOfSynchLocalTime,
            wit::FailureKind::ComponentInvocationUnexpected => FailureKind::ComponentInvocationUnexpected,
            wit::FailureKind::ComponentInvocationMissing => FailureKind::ComponentInvocationMissing,
            wit::FailureKind::Unknown => FailureKind::Unknown,
        };
        kind.fault(&message)
    })
}

fn described(wit::Description { unit, events, continuous, hybrid, previews }: wit::Description) -> Description {
    let units = [TimeUnit::Fs, TimeUnit::Ps, TimeUnit::Ns, TimeUnit::Us, TimeUnit::Ms, TimeUnit::S];
    let event =
        |flow: wit::EventFlow| EventFlow { feature: ObjectId(flow.feature), value_type: flow.value_type.map(TypeId) };
    Description {
        unit: unit.map(|unit| units[unit as usize]),
        events: events.into_iter().map(event).collect(),
        continuous: continuous.into_iter().map(ObjectId).collect(),
        hybrid,
        previews,
    }
}

impl Hosted for Running {
    fn describe(&self, port: Port<'_>, instance: Key) -> Result<Option<Description>> {
        Ok(call!(self, port, hosted.describe(instance.0))?.0.map(described))
    }

    fn init(&self, port: Port<'_>, instance: Key, now: u64) -> Result<()> {
        unless_failed(call!(self, port, hosted.init(instance.0, now))?)
    }

    fn inputs_changed(&self, port: Port<'_>, instance: Key) -> Result<bool> {
        Ok(call!(self, port, hosted.inputs_changed(instance.0))?.0)
    }

    fn set_inputs(&self, port: Port<'_>, instance: Key) -> Result<()> {
        unless_failed(call!(self, port, hosted.set_inputs(instance.0))?)
    }

    fn step(&self, port: Port<'_>, instance: Key, now: u64, inputs: &[Signal]) -> Result<Vec<Signal>> {
        let inputs: Vec<_> = inputs.iter().map(|it| wit::Signal { event: it.event, value: it.value.clone() }).collect();
        let outputs = unless_failed(call!(self, port, hosted.step(instance.0, now, &inputs[..]))?)?;
        Ok(outputs.into_iter().map(|wit::Signal { event, value }| Signal { event, value }).collect())
    }

    fn commit(&self, port: Port<'_>, instance: Key, now: u64) -> Result<Activation> {
        let wit::Activation { idle_time_interval, max_activation_time } =
            unless_failed(call!(self, port, hosted.commit(instance.0, now))?)?;
        Ok(Activation { idle_time_interval, max_activation_time })
    }

    fn continuous_time_step(&self, port: Port<'_>, instance: Key, now: u64, interval: u64) -> Result<u64> {
        unless_failed(call!(self, port, hosted.continuous_time_step(instance.0, now, interval))?)
    }

    fn continuous_time_commit(&self, port: Port<'_>, instance: Key, now: u64, interval: u64) -> Result<()> {
        unless_failed(call!(self, port, hosted.continuous_time_commit(instance.0, now, interval))?)
    }

    fn preview(&self, port: Port<'_>, instance: Key, simulation_time: Duration) -> Result<()> {
        call!(self, port, hosted.preview(instance.0, simulation_time.nanos()))
    }

    fn destroy(&self, port: Port<'_>, instance: Key) -> Result<()> {
        call!(self, port, hosted.destroy(instance.0))
    }
}
