//! `wit/simulator.wit`

use smpw_kernel::Factory;
use smpw_types::{DocumentKind, ObjectId, Uuid};

use super::Table;
use crate::abi::Text;

pub(super) fn list(table: &mut Table) {
    interface!(table, "simulator", |port| {
        gives "get-state"() => Ok(port.state());
        throws "publish"() => port.publish();
        throws "configure"() => port.configure();
        throws "connect"() => port.connect();
        throws "initialise"() => port.initialise();
        throws "run"() => port.run();
        throws "hold"(hard: bool) => port.hold(hard);
        throws "store"(filename: Text) => port.store_file(&filename);
        throws "restore"(filename: Text) => port.restore_file(&filename);
        throws "reconnect"(root: ObjectId) => port.reconnect(root);
        throws "exit"() => port.exit();
        throws "abort"() => port.abort();
        throws "add-init-entry-point"(entry_point: ObjectId) => port.add_init_entry_point(entry_point);
        throws "add-model"(model: ObjectId) => port.add_model(model);
        throws "add-service"(service: ObjectId) => port.add_service(service);
        gives "get-service"(name: Text) => Ok(port.service(&name));
        throws "register-factory"(factory: Factory) => port.register_factory(factory);
        gives "get-factory"(uuid: Uuid) => Ok(port.factory(uuid));
        gives "get-factories"() => Ok(port.factories());
        throws "create-instance"(uuid: Uuid, name: Text, description: Text, parent: ObjectId) =>
            port.create_instance(uuid, &name, &description, parent);
        throws "delete-instance"(component: ObjectId) => port.delete_instance(component);
        throws "load-library"(path: Text) => port.load_library(&path);
        throws "load-document"(kind: DocumentKind, path: Text, root: ObjectId) => port.load_document(kind, &path, root);
    });
}
