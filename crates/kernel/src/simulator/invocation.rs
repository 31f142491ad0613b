//! Entry points (5.2.7), and operations and properties by dynamic invocation (5.2.8).

use std::sync::Arc;

use smpw_types::{
    AccessKind, Direction, Exception, ExceptionKind, ObjectId, Parameter, Request, Signature, TypeId, printable,
};

use super::{Doing, Simulator};
use crate::backend::direct::CallKind;
use crate::state::State;
use crate::tree::{Address, Body, Operation};
use crate::{Result, Value};

impl State {
    #[inline]
    fn operation(&self, operation: ObjectId) -> Result<&Operation, Exception> {
        self.callable(operation)?;
        self.tree.operation(operation)
    }

    #[inline]
    fn operation_named(&self, component: ObjectId, name: &str) -> Result<ObjectId, Exception> {
        self.see(component).and(self.tree.component(component))?;
        self.tree.named(component, name).filter(|found| self.operation(*found).is_ok()).ok_or_else(|| {
            let message = format!("{} has no operation `{:.255}`", self.describe(component), printable(name));
            ExceptionKind::InvalidOperationName.with(message).sent_by(component)
        })
    }

    /// The operation that a request is for. The last answer is tried first.
    #[inline]
    fn requested(&mut self, component: ObjectId, name: &str) -> Result<ObjectId, Exception> {
        let last = self.calls.last_requested();
        let node = &self.tree[last];
        let callable = matches!(node.body, Body::Operation(_)) && !self.frame().confined;
        if !(callable && node.parent == component && self.tree.symbols[node.name] == *name) {
            return self.operation_named(component, name).inspect(|found| self.calls.set_last_requested(*found));
        }
        Ok(last)
    }

    #[inline]
    fn signature(&mut self, operation: ObjectId) -> Result<Arc<Signature>, Exception> {
        let entry = self.tree.operation(operation)?;
        if let Some(signature) = &entry.signature {
            return Ok(signature.clone());
        }
        let signature =
            Signature::new(&self.tree.name(operation), &entry.parameters, &|ty| Ok(self.types[ty].ty.clone()))?;
        Ok(self.tree.operation_mut(operation)?.signature.insert(Arc::new(signature)).clone())
    }

    /// Packs one value for each in and in-out parameter.
    pub(super) fn pack_arguments(&self, operation: ObjectId, arguments: &[Value]) -> Result<Vec<u8>, Exception> {
        let (wanted, mut data) =
            (self.operation(operation)?.parameters.iter().filter(|p| p.direction.is_argument()), Vec::new());
        if wanted.clone().count() != arguments.len() {
            let message =
                format!("{} takes {} arguments, not {}", self.tree.path(operation), wanted.count(), arguments.len());
            return Err(ExceptionKind::InvalidParameterCount.with(message));
        }
        for (parameter, value) in wanted.zip(arguments) {
            self.types.pack(parameter.ty, value, &mut data).map_err(|cause| {
                ExceptionKind::InvalidParameterValue
                    .with(format!("parameter `{}` of {}: {cause}", parameter.name, self.tree.path(operation)))
                    .sent_by(operation)
            })?;
        }
        Ok(data)
    }
}

impl Simulator {
    /// `IEntryPoint::Execute` (5.2.7.1b).
    pub fn execute(&self, entry_point: ObjectId) -> Result<()> {
        self.st().reach(entry_point)?;
        self.run_entry_point(entry_point)
    }

    /// Executes an entry point or a task on the simulator's own behalf.
    pub(super) fn run_entry_point(&self, entry_point: ObjectId) -> Result<()> {
        let state = self.st();
        if let Body::Task(task) = &state.tree.node(entry_point)?.body {
            let task = task.clone();
            drop(state);
            return self.run_task(entry_point, &task);
        }
        let address = state.tree.entry_point(entry_point)?;
        drop(state);
        address.map_or(Ok(()), |address| self.execute_at(entry_point, address))
    }

    #[inline]
    pub(super) fn execute_at(&self, entry_point: ObjectId, Address { sandbox, key }: Address) -> Result<()> {
        self.call(sandbox, entry_point, Doing::Execute, |backend, port| backend.execute(port, key))
    }

    /// The parameters of an operation, its return value among them.
    pub fn parameters(&self, operation: ObjectId) -> Result<Vec<Parameter>> {
        Ok(self.st().operation(operation)?.parameters.clone())
    }

    /// `CreateRequest` (5.2.8.1c): none if the component has no such operation.
    pub fn create_request(&self, component: ObjectId, name: &str) -> Result<Option<Request>> {
        let mut state = self.st();
        match state.operation_named(component, name) {
            Ok(operation) => Ok(Some(state.signature(operation)?.request())),
            Err(exception) if exception.is(ExceptionKind::InvalidOperationName) => Ok(None),
            Err(exception) => Err(exception.into()),
        }
    }

    /// `Invoke` (5.2.8.1d). The results are stored in the request.
    pub fn invoke(&self, component: ObjectId, request: &mut Request) -> Result<()> {
        let mut state = self.st();
        let operation = state.requested(component, request.operation_name())?;
        let callee = state.callee(operation, CallKind::Invoke)?;
        let signature = state.signature(operation)?;
        let mut data = state.calls.take_buffer();
        drop(state);
        signature.pack_arguments(request, &mut data).map_err(|exception| exception.sent_by(component))?;
        self.call_with_buffer(callee, &mut data)?;
        signature.unpack_results(&data, request)?;
        self.st().calls.keep_buffer(data);
        Ok(())
    }

    /// Calls an operation with a value for each in and in-out parameter. It returns those of the out,
    /// in-out and return parameters, in the order they were published in.
    pub fn call_with(&self, operation: ObjectId, arguments: &[Value]) -> Result<Vec<Value>> {
        let mut data = self.st().pack_arguments(operation, arguments)?;
        let callee = self.st().callee(operation, CallKind::Invoke)?;
        self.call_with_buffer(callee, &mut data)?;
        let (state, mut rest) = (self.st(), &*data);
        let results = &state.types.convention(callee.convention).results.types;
        Ok(results.iter().map_while(|ty| state.types.unpack(*ty, &mut rest)).collect())
    }

    /// Finds an operation, and checks that it takes parameters of these or equivalent types (5.2.8.1d).
    #[doc(hidden)]
    pub fn bind_operation(
        &self,
        component: ObjectId,
        name: &str,
        signature: &[(Direction, TypeId)],
    ) -> Result<ObjectId> {
        let state = self.st();
        let operation = state.operation_named(component, name)?;
        let published: Vec<_> = state
            .operation(operation)?
            .parameters
            .iter()
            .map(|parameter| (parameter.direction, parameter.ty))
            .collect();
        let refuse = |kind: ExceptionKind, cause: String| {
            Err(kind
                .with(format!("{} {cause}", state.tree.path(operation)))
                .sent_by(operation)
                .sent_by(component)
                .into())
        };
        if published.len() != signature.len() {
            return refuse(
                ExceptionKind::InvalidParameterCount,
                format!("has {} parameters and results, not {}", published.len(), signature.len()),
            );
        }
        let return_last = |list: &[(Direction, TypeId)]| {
            let mut list = list.to_vec();
            list.sort_by_key(|(direction, _)| *direction == Direction::Return);
            list
        };
        for (index, (has, given)) in return_last(&published).into_iter().zip(return_last(signature)).enumerate() {
            state.types.get(given.1)?;
            if has.0 != given.0 || !state.types.equivalent(has.1, given.1) {
                let (has_type, given_type) = (state.types.name(has.1), state.types.name(given.1));
                return refuse(
                    ExceptionKind::InvalidParameterType,
                    format!("has {:?} {has_type} as parameter {index}, not {:?} {given_type}", has.0, given.0),
                );
            }
        }
        Ok(operation)
    }

    /// Calls an operation with packed arguments, as `wit/types.wit` defines them, and leaves its results in their place.
    #[doc(hidden)]
    pub fn invoke_packed(&self, operation: ObjectId, data: &mut Vec<u8>) -> Result<()> {
        let callee = self.st().callee(operation, CallKind::Invoke)?;
        self.check_and_call(callee, data)
    }

    /// A property's type and access.
    pub fn describe_property(&self, property: ObjectId) -> Result<(TypeId, AccessKind)> {
        let state = self.st();
        state.callable(property)?;
        let entry = state.tree.property(property)?;
        Ok((entry.ty, entry.access))
    }

    /// Calls a property's getter, for a packed value.
    #[doc(hidden)]
    pub fn get_property_packed(&self, property: ObjectId) -> Result<Vec<u8>> {
        let callee = self.st().callee(property, CallKind::Get)?;
        let mut data = Vec::new();
        self.call_with_buffer(callee, &mut data)?;
        Ok(data)
    }

    /// Calls a property's setter with a packed value.
    #[doc(hidden)]
    pub fn set_property_packed(&self, property: ObjectId, data: &[u8]) -> Result<()> {
        let callee = self.st().callee(property, CallKind::Set)?;
        self.check_and_call(callee, &mut data.to_vec())
    }
}
