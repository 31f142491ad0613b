//! `wit/simulator.wit`

use std::sync::Arc;

use smpw_kernel::Factory;
use smpw_types::{DocumentKind, ObjectId, Uuid};

use crate::engine::link::{Linked, Linker};

pub(super) fn link(linker: &mut Linker) -> Linked {
    interface!(linker, "simulator", |port| {
        gives "get-state"() => Ok(port.state());
        throws "publish"() => port.publish();
        throws "configure"() => port.configure();
        throws "connect"() => port.connect();
        throws "initialise"() => port.initialise();
        throws "run"() => port.run();
        throws "hold"(hard: bool) => port.hold(hard);
        throws "store"(filename: String) => port.store_file(&filename);
        throws "restore"(filename: String) => port.restore_file(&filename);
        throws "reconnect"(root: ObjectId) => port.reconnect(root);
        throws "exit"() => port.exit();
        throws "abort"() => port.abort();
        throws "add-init-entry-point"(entry_point: ObjectId) => port.add_init_entry_point(entry_point);
        throws "add-model"(model: ObjectId) => port.add_model(model);
        throws "add-service"(service: ObjectId) => port.add_service(service);
        gives "get-service"(name: String) => Ok(port.service(&name));
        throws "register-factory"(factory: Factory) => port.register_factory(factory);
        gives "get-factory"(uuid: Uuid) => Ok(port.factory(uuid).map(Arc::unwrap_or_clone));
        gives "get-factories"() => Ok(port.factories().into_iter().map(Arc::unwrap_or_clone).collect::<Vec<_>>());
        throws "create-instance"(uuid: Uuid, name: String, description: String, parent: ObjectId) =>
            port.create_instance(uuid, &name, &description, parent);
        throws "delete-instance"(component: ObjectId) => port.delete_instance(component);
        throws "load-library"(path: String) => port.load_library(&path);
        throws "load-document"(kind: DocumentKind, path: String, root: ObjectId) => port.load_document(kind, &path, root);
    });
    Ok(())
}
