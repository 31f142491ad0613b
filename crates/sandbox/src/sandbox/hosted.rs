//! The calls of `wit/hosted.wit`.

use smpw_kernel::Result;
use smpw_kernel::backend::hosted::{Activation, Description, Hosted, ProtocolFailure, Signal};
use smpw_kernel::backend::{Key, Port};
use smpw_types::Duration;

use super::Running;

fn unless_failed<T>(result: Result<T, ProtocolFailure>) -> Result<T> {
    result.map_err(|failure| smpw_kernel::Fault::from(failure).into())
}

impl Hosted for Running {
    fn describe(&self, port: Port<'_>, instance: Key) -> Result<Option<Description>> {
        call!(self, port, hosted?.describe(instance))
    }

    fn init(&self, port: Port<'_>, instance: Key, now: u64) -> Result<()> {
        unless_failed(call!(self, port, hosted?.init(instance, now))?)
    }

    fn inputs_changed(&self, port: Port<'_>, instance: Key) -> Result<bool> {
        call!(self, port, hosted?.inputs_changed(instance))
    }

    fn set_inputs(&self, port: Port<'_>, instance: Key) -> Result<()> {
        unless_failed(call!(self, port, hosted?.set_inputs(instance))?)
    }

    fn step(&self, port: Port<'_>, instance: Key, now: u64, inputs: &[Signal]) -> Result<Vec<Signal>> {
        unless_failed(call!(self, port, hosted?.step(instance, now, inputs))?)
    }

    fn commit(&self, port: Port<'_>, instance: Key, now: u64) -> Result<Activation> {
        unless_failed(call!(self, port, hosted?.commit(instance, now))?)
    }

    fn continuous_time_step(&self, port: Port<'_>, instance: Key, now: u64, interval: u64) -> Result<u64> {
        unless_failed(call!(self, port, hosted?.continuous_time_step(instance, now, interval))?)
    }

    fn continuous_time_commit(&self, port: Port<'_>, instance: Key, now: u64, interval: u64) -> Result<()> {
        unless_failed(call!(self, port, hosted?.continuous_time_commit(instance, now, interval))?)
    }

    fn preview(&self, port: Port<'_>, instance: Key, simulation_time: Duration) -> Result<()> {
        call!(self, port, hosted?.preview(instance, simulation_time))
    }

    fn destroy(&self, port: Port<'_>, instance: Key) -> Result<()> {
        call!(self, port, hosted?.destroy(instance))
    }
}
