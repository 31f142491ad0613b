// The package's libraries and factories, and the life cycle of components of the models' own classes.
#include "mirror.h"

using namespace Smpw;
using namespace Smpw::Own;

/// What `smpw build` lists of each library that it links into the package (Table 6-8). A null name ends the list.
struct smp_library {
    const char *name;
    bool (*initialise)(void *simulator, void *typeRegistry);
    bool (*finalise)(void *simulator);
};
extern "C" const smp_library smp_libraries[];

namespace {

/// A kind of component, as the simulator knows it.
struct OwnModel : smp_model {
    /// Null for a class whose instances only the models make.
    IFactory *factory;
    Uuid id;
};

/// A component that its factory is making.
struct Making {
    Making *outer;
    Mirror &mirror;
    String8 name;
    const IObject *parent;
};

struct Package {
    std::map<Uuid, OwnModel *> models;
    std::map<Uuid, std::vector<Uuid>> bases;
    /// What the next instance that the simulator asks for is to be.
    IComponent *adopting = nullptr;
    Making *making = nullptr;
    /// Whether Initialise is running again, in a sandbox that replaces another; and what it has added then.
    bool repeating = false;
    std::vector<std::pair<const OwnModel *, IComponent *>> putBy;
    /// Holds the entry points of the package that belong to no component.
    smp_instance *carrier = nullptr;
};

Package &ThePackage() {
    static auto &package = *new Package;
    return package;
}

/// A UUID for something of this package that has none. It is the same in every run, as breakpoints need.
Uuid Derived(const std::string &name) {
    uint64_t hash = 0xcbf29ce484222325;
    for (unsigned char byte : smp_package_name + ("/" + name)) hash = (hash ^ byte) * 0x100000001b3;
    return UuidOf(0x736d7077'0000'8000, hash);
}

bool IsQualifiedName(const std::string &name) {
    for (size_t start = 0, end = 0; end != std::string::npos; start = end + 2) {
        end = name.find("::", start);
        if (!IsName(name.substr(start, end - start).c_str())) return smp_catch(nullptr), false;
    }
    return true;
}

Mirror &Of(void *self) { return **static_cast<Mirror **>(self); }

template <class I, class T, class Publish>
void ShowEach(Mirror &mirror, const ICollection<T> *(I::*list)() const, Publish publish) {
    if (const auto *owner = dynamic_cast<I *>(mirror.component))
        for (T *feature : ItemsOf((owner->*list)())) publish(feature);
}

/// Publishes what a component's collections list and the simulator lacks. Once it is connected, the simulator takes
/// only entry points and sinks.
void ShowFeatures(Mirror &mirror) {
    auto isNew = [](const IObject *feature) { return Find(feature) == SMP_NONE; };
    ShowEach(mirror, &IEntryPointPublisher::GetEntryPoints, [&](IEntryPoint *entryPoint) {
        if (isNew(entryPoint)) PublishEntryPoint(mirror, entryPoint, true);
    });
    ShowEach(mirror, &IEventConsumer::GetEventSinks, [&](IEventSink *sink) {
        if (isNew(sink)) PublishSink(mirror, sink, true);
    });
    if (mirror.connected) return;
    ShowEach(mirror, &IEventProvider::GetEventSources, [&](IEventSource *source) {
        if (isNew(source)) PublishSource(mirror, source);
    });
    ShowEach(mirror, &IAggregate::GetReferences, [&](IReference *reference) {
        if (isNew(reference)) mirror.holders.push_back(&mirror.Add<Holder>(mirror, nullptr, reference));
    });
    ShowEach(mirror, &IComposite::GetContainers, [&](IContainer *container) {
        if (isNew(container)) mirror.holders.push_back(&mirror.Add<Holder>(mirror, container, nullptr));
    });
}

void FollowHolders(Mirror &mirror) {
    for (size_t n = 0; n < mirror.holders.size(); n++) mirror.holders[n]->Follow();
    if (auto refusal = std::exchange(mirror.refusal, std::nullopt)) throw *refusal;
}

/// The simulator does not say which of its parent's containers takes a component, or when.
void ExpectChild(smp_object parent) {
    if (const Mirror *above = MirrorOf(parent))
        for (Holder *holder : above->holders)
            if (holder->container) holder->Post();
}

IComponent *Make(Mirror &mirror, const OwnModel &model) {
    Package &package = ThePackage();
    HostedObject about;
    about.smpHandle = mirror.handle;
    mirror.parent = HandleOf(about.GetParent());
    if (package.adopting) return std::exchange(package.adopting, nullptr);
    mirror.owned = true;
    for (auto &[itsModel, component] : package.putBy)
        if (component && itsModel == &model && strcmp(component->GetName(), about.GetName()) == 0)
            return std::exchange(component, nullptr);
    if (!model.factory)
        THROW("InvalidUuid", "the package has no factory for %s, which only its own code makes", model.name);
    mirror.factory = model.factory;
    Making making = {package.making, mirror, about.GetName(), about.GetParent()};
    package.making = &making;
    try {
        // A component may keep the texts that it is given.
        auto *texts = Owned<std::pair<std::string, std::string>>(about.GetName(), about.GetDescription());
        IComponent *made = model.factory->CreateInstance(texts->first.c_str(), texts->second.c_str(),
                                                         dynamic_cast<IComposite *>(about.GetParent()));
        if (!made) THROW("InvalidUuid", "the factory of %s has made nothing", model.name);
        package.making = making.outer;
        return made;
    } catch (...) {
        package.making = making.outer;
        mirror.deleted = true;
        throw;
    }
}

// Nothing is settled here, or a container would be gone through for each of its children.
void Create(void *self) {
    Mirror &mirror = *(*static_cast<Mirror **>(self) = new Mirror);
    AddInstance();
    try {
        mirror.Take(Make(mirror, *static_cast<const OwnModel *>(smp_running.instance->model)));
        ShowFeatures(mirror);
        FollowHolders(mirror);
        ExpectChild(mirror.parent);
    } catch (...) {
        detail::MakePending();
    }
}

/// Takes a step of the life cycle, unless the component's parent has taken it that far by itself.
template <class F> void Step(Mirror &mirror, ComponentStateKind from, F step) {
    if (!mirror.container) ExpectChild(mirror.parent);
    mirror.Call([&] {
        FollowHolders(mirror);
        if (mirror.component->GetState() <= from) step(*mirror.component);
        if (mirror.deleted) return;
        FinishPublishing(mirror.handle);
        ShowFeatures(mirror);
        // After the fields, since a failure gives way to a field of its name.
        if (!mirror.connected)
            ShowEach(mirror, &IFallibleModel::GetFailures, [&](IFailure *failure) { PublishFailure(mirror, failure); });
        FollowHolders(mirror);
    });
}

void Publish(void *self) {
    Mirror &mirror = Of(self);
    mirror.receiver = MakeReceiver(true);
    Step(mirror, ComponentStateKind::CSK_Created, [&](IComponent &it) { it.Publish(mirror.receiver.get()); });
    if (!smp_pending) mirror.Call([&] { ServeInterfaces(mirror.component); });
}

void Configure(void *self) {
    Step(Of(self), ComponentStateKind::CSK_Publishing,
         [](IComponent &it) { it.Configure(Simulator()->GetLogger(), Simulator()->GetLinkRegistry()); });
}

void Connect(void *self) {
    Of(self).connected = true;
    Step(Of(self), ComponentStateKind::CSK_Configured, [](IComponent &it) { it.Connect(Simulator()); });
}

void Disconnect(void *self) {
    Mirror &mirror = Of(self);
    mirror.Call([&] {
        if (mirror.component->GetState() != ComponentStateKind::CSK_Disconnected) mirror.component->Disconnect();
    });
}

void RemoveLinks(void *self, smp_object target) {
    Mirror &mirror = Of(self);
    mirror.Call([&] {
        if (auto *linking = dynamic_cast<ILinkingComponent *>(mirror.component))
            linking->RemoveLinks(As<IComponent>(target));
    });
}

// A field of a model's own class persists itself too (5.2.11.5), and may hold more than its value.
void Store(void *self) {
    Mirror &mirror = Of(self);
    HostedStorageWriter writer;
    mirror.Call([&] {
        for (Kept *kept : mirror.kept) kept->Store(&writer);
        if (auto *persistent = dynamic_cast<IPersist *>(mirror.component)) persistent->Store(&writer);
    });
}

// Nothing is settled here: the values that wait for other components are theirs to restore.
void Restore(void *self) {
    Mirror &mirror = Of(self);
    if (mirror.deleted) return;
    HostedStorageReader reader;
    restoring = true;
    try {
        for (Holder *holder : mirror.holders) holder->Follow();
        for (Kept *kept : mirror.kept) kept->Restore(&reader);
        if (auto *persistent = dynamic_cast<IPersist *>(mirror.component)) persistent->Restore(&reader);
    } catch (...) {
        detail::MakePending();
    }
    restoring = false;
}

/// Deletes a component that the simulator has deleted, as its owner would. Says whether it is gone.
bool DeleteObject(Mirror &mirror) {
    Excuse excuse;
    try {
        if (mirror.container)
            mirror.container->Delete(mirror.component);
        else if (mirror.owned && mirror.factory)
            mirror.factory->DeleteInstance(mirror.component);
        else if (mirror.owned)
            delete mirror.component;
        return mirror.container || mirror.owned;
    } catch (...) {
        LogCaught(mirror.parent, "a component could not be deleted");
        return false;
    }
}

// The simulator deletes children before their parents.
void Destroy(void *self) {
    Mirror *mirror = &Of(self);
    mirror->instance = nullptr;
    mirror->Unwatch();
    if (mirror->deleted || !mirror->component) return delete mirror;
    if (mirror->container && !Exists(mirror->parent))
        return (void)MirrorOf(mirror->parent)->remains.emplace_back(mirror);
    bool gone = DeleteObject(*mirror);
    // A component that lives on still has the mirror's taps, which then do nothing.
    gone ? delete mirror : mirror->Abandon();
}

/// Lets this sandbox make a kind of component, and tells the simulator of it unless that `knows` it.
OwnModel *AddModel(Uuid uuid, const std::string &name, const std::string &typeName, String8 description,
                   const std::vector<Uuid> &bases, bool service, bool knows) {
    std::vector<wit_types_uuid_t> implements;
    std::string texts;
    for (const Uuid &base : bases) {
        implements.push_back(Id(base).uuid);
        texts += TextOf({base}) + " ";
    }
    wit_simulator_factory_t about = {Id(uuid).uuid,
                                     smp_text(name.c_str()),
                                     smp_text(description),
                                     smp_text(typeName.c_str()),
                                     service,
                                     {implements.data(), implements.size()},
                                     true,
                                     true};
    if (!knows && !SMP_ACT(simulator_register_factory, &about)) {
        const IFactory *other = Simulator()->GetFactory(uuid);
        CHECK(.name = name.c_str(), .owner = other ? other->GetName() : "");
    }
    auto *model = new OwnModel{{.size = sizeof(Mirror *),
                                .name = strdup(typeName.c_str()),
                                .uuid = strdup(TextOf({uuid}).c_str()),
                                .implements = strdup(texts.c_str()),
                                .create = Create,
                                .publish = Publish,
                                .configure = Configure,
                                .connect = Connect,
                                .disconnect = Disconnect,
                                .destroy = Destroy,
                                .store = Store,
                                .restore = Restore,
                                .remove_links = RemoveLinks},
                               nullptr,
                               uuid};
    smp_keep_model(model);
    return ThePackage().models[uuid] = model;
}

bool IsRegistered(Uuid uuid) {
    wit_simulator_factory_t known;
    if (!wit_simulator_get_factory(Id(uuid), &known)) return false;
    wit_simulator_factory_free(&known);
    return true;
}

/// The kind that a component is adopted as: its factory's, or else one for its class. A factory does not say whether
/// it makes services, so a service is always of the latter.
const OwnModel &ModelOf(IComponent *component) {
    Package &package = ThePackage();
    Uuid own;
    try {
        own = component->GetUuid();
    } catch (...) {
        // A class without a factory need not have a UUID.
    }
    bool service = dynamic_cast<IService *>(component);
    IFactory *factory = FactoryOf(own);
    if (factory && !service) return *package.models[own];
    Uuid uuid = Derived(typeid(*component).name());
    if (auto known = package.models.find(uuid); known != package.models.end()) return *known->second;
    std::string name = NameOfClass(typeid(*component)) + (factory ? "Instance" : "");
    if (!IsQualifiedName(name)) name = "Adopted";
    std::vector<Uuid> bases = package.bases[own];
    if (own != Uuid()) bases.push_back(own);
    return *AddModel(uuid, name.substr(name.rfind(':') + 1), name, "", bases, service, IsRegistered(uuid));
}

const smp_model &CarrierModel() {
    static const smp_model model = {.name = "EntryPoints",
                                    .uuid = strdup(TextOf({Derived("")}).c_str()),
                                    .create = [](void *) { ThePackage().carrier = smp_running.instance; }};
    return model;
}

/// A service for entry points that Initialise schedules, and that have no component above them.
smp_instance *Carrier() {
    if (ThePackage().carrier) return ThePackage().carrier;
    std::string name = Sanitised(smp_package_name) + "_entry_points";
    Id uuid(Derived(""));
    wit_simulator_factory_t about = {uuid.uuid, smp_text(name.c_str()), smp_text(""), smp_text(name.c_str()), true};
    wit_simulator_option_object_t made;
    TRY(SMP_ACT(simulator_register_factory, &about) &&
        SMP_LEAVE(simulator_create_instance, uuid, Text(name.c_str()), Text(""), SMP_SIMULATOR, &made) &&
        SMP_ACT(simulator_add_service, made.val));
    if (!ThePackage().carrier) smp_panic("with a sandbox for each instance, an entry point needs a component");
    return ThePackage().carrier;
}

void InitialiseLibraries() {
    AddTypes();
    smp_keep_model(&CarrierModel());
    for (const smp_library *library = smp_libraries; library->name; library++)
        if (library->initialise && !library->initialise(Simulator(), TypeRegistry()))
            throw Smpw::Exception("InvalidLibrary", "",
                                  ("Initialise of " + std::string(library->name) + " returned false").c_str());
    excused = false;
    RegisterTypes();
}

void FinaliseLibraries() {
    const smp_library *library = smp_libraries;
    while (library->name) library++;
    while (library-- != smp_libraries)
        if (library->finalise && !library->finalise(Simulator()))
            smp_log(SMP_ERROR, "Finalise of %s returned false", library->name);
}

__attribute__((constructor)) void Start() {
    smp_on_initialise = [] {
        excused = ThePackage().repeating = !smp_is_first_sandbox();
        detail::Guard(InitialiseLibraries);
        excused = ThePackage().repeating = false;
    };
    smp_on_finalise = [] { detail::Guard(FinaliseLibraries); };
}

} // namespace

bool Smpw::Implements(Uuid model, Uuids bases) {
    ThePackage().bases[model] = bases;
    return true;
}

void Own::RegisterFactory(IFactory *factory) {
    Uuid uuid = factory->GetUuid();
    std::string name = OrEmpty(factory->GetName());
    std::string typeName = OrEmpty(factory->GetTypeName());
    typeName.erase(0, typeName.find_first_not_of(':'));
    if (!IsQualifiedName(name) || name.find(':') != std::string::npos) name = Sanitised(name.c_str());
    // Assemblies name a model by this, so a template or an unnamed namespace will not do.
    if (!IsQualifiedName(typeName)) typeName = name;
    const std::vector<Uuid> &bases = ThePackage().bases[uuid];
    bool knows = !smp_is_first_sandbox() && IsRegistered(uuid);
    AddModel(uuid, name, typeName, factory->GetDescription(), bases, false, knows)->factory = factory;
}

IFactory *Own::FactoryOf(Uuid uuid) {
    auto found = ThePackage().models.find(uuid);
    return found == ThePackage().models.end() ? nullptr : found->second->factory;
}

bool Own::HasLibrary(String8 path) {
    std::string file = OrEmpty(path);
    file.erase(0, file.find_last_of("/\\") + 1);
    file.erase(std::min(file.find('.'), file.size()));
    for (const smp_library *library = smp_libraries; library->name; library++)
        if (file == library->name || file == "lib" + std::string(library->name)) return true;
    return false;
}

smp_object Own::BeingMade(const IObject *object) {
    auto *component = ThePackage().making ? dynamic_cast<IComponent *>(const_cast<IObject *>(object)) : nullptr;
    for (Making *making = ThePackage().making; component && making; making = making->outer) {
        const IObject *parent = component->GetParent();
        if (making->mirror.component || (parent && parent != making->parent)) continue;
        if (strcmp(OrEmpty(component->GetName()), making->name) != 0) continue;
        making->mirror.Take(component);
        return making->mirror.handle;
    }
    return SMP_NONE;
}

smp_object Own::AdoptComponent(IComponent *component, smp_object parent) {
    IObject *above = component->GetParent();
    while (above && !dynamic_cast<IComponent *>(above) && above != Simulator()) above = above->GetParent();
    if (above) parent = HandleOf(above);
    // A parent that is new too has brought along what its containers hold.
    if (smp_object known = Find(component); known != SMP_NONE) return known;
    Id uuid(ModelOf(component).id);
    String8 name = component->GetName();
    TRY(IsName(name), .name = name);
    wit_simulator_option_object_t made = {};
    ThePackage().adopting = component;
    bool done =
        SMP_LEAVE(simulator_create_instance, uuid, Text(name), Text(component->GetDescription()), parent, &made);
    bool elsewhere = std::exchange(ThePackage().adopting, nullptr) && (done || smp_catch("InvalidUuid"));
    if (elsewhere && done) SMP_LEAVE(simulator_delete_instance, made.val);
    if (elsewhere)
        smp_throw("InvalidLibrary",
                  "package `%s` makes the component `%s` itself, so it cannot have a sandbox for each "
                  "instance; run it with `isolate = \"package\"`",
                  smp_package_name, name);
    CHECK(.name = name);
    return made.val;
}

Mirror &Own::OwnerOf(const IObject *feature) {
    const IObject *above = feature->GetParent();
    while (above && !dynamic_cast<const IComponent *>(above)) above = above->GetParent();
    auto local = Instances().find(above ? HandleOf(above) : SMP_NONE);
    if (local != Instances().end()) return MirrorOf(local->second);
    return MirrorOf(smp_running.instance ? smp_running.instance : Carrier());
}

bool Own::PutBy(IComponent *component) {
    if (!component || Hosted<HostedObject>(component)) return false;
    if (ThePackage().repeating)
        ThePackage().putBy.emplace_back(&ModelOf(component), component);
    else if (Mirror *mirror = MirrorOf(HandleOf(component)))
        mirror->owned = true;
    return ThePackage().repeating;
}

void Own::ShowTree() {
    for (smp_object handle : Mirrored())
        if (const Mirror *mirror = MirrorOf(handle); mirror && mirror->IsAlive())
            for (Holder *holder : mirror->holders)
                if (holder->HasChanged()) holder->Post();
    detail::Settled();
}
