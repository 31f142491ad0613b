//! Dataflow (5.2.11.7): links between fields, and pushing values along them.
//!
//! An input that receives a value does not push it on, even if it is an output too, so links cannot loop.

use smpw_types::{Exception, ExceptionKind, ObjectId};

use super::faults::tolerate;
use super::{Link, Port, Simulator};
use crate::state::{Quota, State};
use crate::tree::{FieldLink, Place, Route};
use crate::{Error, Fault, FaultKind, Result};

impl State {
    /// Checks that one field's value can go to the other (5.2.11.7b).
    pub(crate) fn check_transfer(&self, output: ObjectId, input: ObjectId) -> Result<(), Exception> {
        let (from, to) = (self.field(output)?, self.field(input)?);
        let cause = if !from.flags.output {
            "the first is not an output".to_owned()
        } else if !to.flags.input {
            "the second is not an input".to_owned()
        } else if !self.types.equivalent(from.ty, to.ty) {
            format!("the types {} and {} are not equivalent", self.types.name(from.ty), self.types.name(to.ty))
        } else {
            return Ok(());
        };
        let message = format!("{} cannot feed {}: {cause}", self.tree.path(output), self.tree.path(input));
        Err(ExceptionKind::InvalidTarget.with(message).sent_by(output))
    }

    fn field_link_index(&self, output: ObjectId, input: ObjectId) -> Result<(ObjectId, Option<usize>), Exception> {
        let root = self.tree.field(output)?.place.root;
        let links = if self.are_linked(output, input) { &self.tree.field(root)?.links[..] } else { &[] };
        Ok((root, links.iter().position(|link| (link.output, link.input) == (output, input))))
    }

    /// Adds a link that has been checked.
    pub(crate) fn add_field_link(&mut self, output: ObjectId, input: ObjectId) -> Result<(), Exception> {
        let (from, target) = (self.tree.field(output)?.place, self.tree.field(input)?.place);
        self.tree.field_mut(from.root)?.links.push(FieldLink {
            output,
            input,
            offset: from.slice.offset,
            target,
            local: false,
        });
        self.count_link(output, input, 1);
        self.unsettle(from.root);
        Ok(())
    }

    #[inline]
    pub(super) fn trace_transfer(&mut self, output: ObjectId, input: ObjectId) {
        self.begin_span("transfer", |state| format!("{} → {}", state.tree.path(output), state.tree.path(input)));
        self.calls.end_span();
    }
}

impl Simulator {
    /// `IDataflowField::Connect` (5.2.11.7b). The input gets the output's value at once.
    pub fn connect_field(&self, output: ObjectId, input: ObjectId) -> Result<()> {
        let mut state = self.st();
        state.check_transfer(output, input)?;
        if state.field_link_index(output, input)?.1.is_some() {
            let message = format!("{} feeds {} already", state.tree.path(output), state.tree.path(input));
            return Err(ExceptionKind::FieldAlreadyConnected.with(message).sent_by(output).into());
        }
        state.check_flow_link(Link::Field { output, input })?;
        state.charge(Quota::Links, 1)?;
        state.add_field_link(output, input)?;
        drop(state);
        tolerate(self.copy(output, input))
    }

    /// Undoes [`connect_field`](Self::connect_field).
    pub fn disconnect_field(&self, output: ObjectId, input: ObjectId) -> Result<()> {
        let mut state = self.st();
        state.field(output).and(state.field(input))?;
        let (root, Some(index)) = state.field_link_index(output, input)? else {
            let message = format!("{} does not feed {}", state.tree.path(output), state.tree.path(input));
            return Err(ExceptionKind::FieldNotConnected.with(message).sent_by(output).into());
        };
        state.tree.field_mut(root)?.links.remove(index);
        state.link_removed(Link::Field { output, input });
        state.unsettle(root);
        state.refund_link();
        Ok(())
    }

    /// `IDataflowField::Push` (5.2.11.7c).
    pub fn push(&self, output: ObjectId) -> Result<()> {
        let state = self.st();
        let field = state.field(output)?;
        if !field.flags.output && !state.types[field.ty].has_output {
            return Err(state.tree.wrong_kind(output, "an output").into());
        }
        let place = field.place;
        drop(state);
        self.push_place(place)
    }

    /// Copies an output's value to an input once, without linking them (4.6.3.3).
    #[doc(hidden)]
    pub fn transfer(&self, output: ObjectId, input: ObjectId) -> Result<()> {
        self.st().check_transfer(output, input)?;
        self.copy(output, input)
    }

    /// Pushes along every link that leaves these bytes, or a field that holds them.
    pub(super) fn push_place(&self, Place { root, slice, .. }: Place) -> Result<()> {
        let overlaps = |link: &&FieldLink| {
            link.offset < slice.offset + slice.size && slice.offset < link.offset + link.target.slice.size
        };
        let links: Vec<FieldLink> = self.st().tree.field(root)?.links.iter().filter(overlaps).copied().collect();
        links.into_iter().try_for_each(|link| tolerate(self.copy(link.output, link.input)))
    }

    pub(super) fn copy(&self, output: ObjectId, input: ObjectId) -> Result<()> {
        let data = self.read_field(output)?;
        let mut state = self.st();
        let target = state.tree.field(input)?.place;
        state.trace_transfer(output, input);
        let urgent = self.put(&mut state, target, &data);
        drop(state);
        if urgent { self.flush_writes(target.sandbox) } else { Ok(()) }
    }
}

impl Port<'_> {
    /// Serves the whole import `fields.push-value`. `value` is the simulator's copy of what the guest gave.
    #[inline]
    pub fn push_value(self, output: ObjectId, value: &mut [u8]) -> Result<()> {
        self.quiet_import(|| self.deliver(output, value)).map_err(|error| match error {
            Error::Exception(exception) => {
                self.fault_in(Some(output), Fault::new(FaultKind::Breach, exception.message()))
            }
            fault => fault,
        })
    }

    #[inline]
    fn deliver(self, output: ObjectId, value: &mut [u8]) -> Result<()> {
        let mut state = self.st();
        // A model that has been deleted, or has unpublished its fields, may still be finishing a call.
        if (output.0 as usize) < state.tree.len() && !state.tree.exists(output) {
            return Ok(());
        }
        let field = state.tree.field(output)?;
        let (place, count, settled) = (field.place, field.links.len(), field.route == Route::Settled);
        if place.sandbox != state.frame().sandbox || place.root != output {
            return Err(ExceptionKind::AccessDenied
                .with(format!("it pushed object {}, which it has not published", output.0))
                .into());
        }
        state
            .types
            .sanitise([field.ty], value)
            .map_err(|cause| ExceptionKind::InvalidFieldValue.with(format!("it pushed a bad value: {cause}")))?;
        state.forcing.overlay(place, value);
        for index in 0..count {
            let link = state.tree.field(output)?.links[index];
            if settled && link.local {
                continue;
            }
            state.trace_transfer(link.output, link.input);
            if self.put(&mut state, link.target, &value[link.offset as usize..][..link.target.slice.size as usize]) {
                drop(state);
                tolerate(self.flush_writes(link.target.sandbox))?;
                state = self.st();
            }
        }
        Ok(())
    }
}
