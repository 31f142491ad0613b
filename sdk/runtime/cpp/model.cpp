// The package's start, and the base of the components that are written for smpw.
#include "layer.h"

using namespace Smpw;

#ifndef SMPW_SMP

// Table 6-8. A package may define them. In the standard's form it has a list of libraries instead.
extern "C" __attribute__((weak)) bool Initialise(ISimulator *simulator, Publication::ITypeRegistry *typeRegistry);
extern "C" __attribute__((weak)) bool Finalise(ISimulator *simulator);

__attribute__((constructor)) static void Start() {
    smp_on_initialise = [] {
        AddTypes();
        if (Initialise && !Initialise(Simulator(), TypeRegistry()))
            smp_throw("InvalidLibrary", "its Initialise returned false");
        RegisterTypes();
    };
    smp_on_finalise = [] {
        if (Finalise && !Finalise(Simulator())) smp_throw("InvalidLibrary", "its Finalise returned false");
    };
}

#endif

namespace {

/// Whether a factory is waiting for its Component to be made.
bool creating = false;
/// The memory of the component whose constructor has just thrown.
void *unbuilt = nullptr;

/// Whether a model calls a step of a component's life cycle that is not its next. The simulator then refuses it.
bool OutOfTurn([[maybe_unused]] const Component *component, [[maybe_unused]] ComponentStateKind from) {
    // The pending form's interfaces go through the simulator by themselves.
    return SMPW_PENDING(false)
        SMPW_STANDARD(smp_running.feature != component->smpHandle && component->GetState() != from);
}

} // namespace

std::unordered_map<smp_object, smp_instance *> &Smpw::Instances() {
    static auto &all = *new std::unordered_map<smp_object, smp_instance *>;
    return all;
}

void Smpw::AddInstance() {
    Instances()[smp_this()] = smp_running.instance;
    auto forget = [](void *handle) { Instances().erase(*static_cast<smp_object *>(handle)); };
    *static_cast<smp_object *>(smp_own(sizeof(smp_object), forget)) = smp_this();
}

void *detail::Own(size_t size, smp_method *release) { return smp_own(size, release); }

smp_object detail::SourceHandle(const smp_source *source) { return smp_source_object(source); }

void detail::CountParameters(String8 operation, size_t described, size_t taken) {
    if (described != taken)
        smp_panic("operation `%s` takes %zu parameters, but %zu are described", operation, taken, described);
}

smp_object detail::AddOperation(const smp_operation &operation, Uuids interfaces, smp_invoke *invoke, void *self) {
    smp_object added = smp_add_operation(&operation, TextOf(interfaces).c_str(), invoke, self);
    CHECK(.name = operation.name);
    return added;
}

smp_object detail::AddProperty(const smp_property &property, Uuids interfaces, smp_accessor *get, smp_accessor *set,
                               void *self) {
    smp_object added = smp_add_property(&property, TextOf(interfaces).c_str(), get, set, self);
    CHECK(.name = property.name);
    return added;
}

struct detail::Casts : std::vector<std::pair<smp_object, void *>> {};

detail::Members::~Members() { delete casts; }

smp_object detail::Members::Add(bool reference, String8 name, String8 description, Int64 lower, Int64 upper, Uuid uuid,
                                const std::type_info &type) {
    if (uuid == Uuid()) uuid = UuidOfClass(type);
    std::string text = TextOf({uuid});
    holder = (reference ? smp_add_reference : smp_add_container)(name, description,
                                                                 uuid == Uuid() ? nullptr : text.c_str(), lower, upper);
    CHECK(.name = name);
    return smp_holder_object(holder);
}

void *detail::Members::At(size_t index, void *(*cast)(IObject *)) const {
    smp_object handle = smp_at(holder, index);
    if (!TRY(handle != SMP_NONE)) return nullptr;
    if (!casts) casts = new Casts;
    if (casts->size() <= index) casts->resize(index + 1, {SMP_NONE, nullptr});
    if ((*casts)[index].first == handle) return (*casts)[index].second;
    IObject *object = ObjectOf(handle);
    void *typed = cast(object);
    if (typed)
        (*casts)[index] = {handle, typed};
    else if (object)
        THROW(
            "InvalidObjectType",
            "`%s` is not of the class that is asked for, or is in another sandbox, where only an interface reaches it",
            object->GetName());
    return typed;
}

Component::Component() {
    if (!std::exchange(creating, false))
        smp_panic("a component is made without the simulator; use ISimulator::CreateInstance in place of `new`");
    detail::Attach(this, smp_this(), false);
    AddInstance();
}

void Component::Publish(IPublication *receiver) {
    if (OutOfTurn(this, ComponentStateKind::CSK_Created)) HostedComponent::Publish(receiver);
}

void Component::Configure(Services::ILogger *logger, Services::ILinkRegistry *linkRegistry) {
    if (OutOfTurn(this, ComponentStateKind::CSK_Publishing)) HostedComponent::Configure(logger, linkRegistry);
}

void Component::Connect(ISimulator *simulator) {
    if (OutOfTurn(this, ComponentStateKind::CSK_Configured)) HostedComponent::Connect(simulator);
}

void Component::Disconnect() {
    if (OutOfTurn(this, ComponentStateKind::CSK_Connected)) HostedComponent::Disconnect();
}

void Component::AddEntryPoint(IEntryPoint *entryPoint) {
    auto execute = [](void *own) { detail::Guard([&] { static_cast<IEntryPoint *>(own)->Execute(); }); };
    smp_object added = smp_add_entry_point(entryPoint->GetName(), entryPoint->GetDescription(), execute, entryPoint);
    CHECK(.name = entryPoint->GetName());
    Bind(entryPoint, added);
}

void Component::AddEventSink(IEventSink *sink) {
    auto notify = [](void *own, const void *value) {
        auto *sink = static_cast<IEventSink *>(own);
        detail::Guard([&] {
            sink->Notify(ObjectOf(smp_sender()), value ? SimpleAt(sink->GetEventArgType(), value) : AnySimple());
        });
    };
    PrimitiveTypeKind kind = sink->GetEventArgType();
    smp_type *type = kind == PrimitiveTypeKind::PTK_None ? nullptr : LayoutOf(kind);
    smp_object added = smp_add_sink(sink->GetName(), sink->GetDescription(), type, notify, sink);
    CHECK(.name = sink->GetName());
    Bind(sink, added);
}

IFailure *Component::MakeFailure(String8 name, String8 description, Bool &failed, smp_method *changed, void *kept) {
    struct Member : HostedFailure {
        explicit Member(Bool *state) { own = state; }
    };
    return detail::Attached(new Member(&failed), smp_add_failure(name, description, &failed, changed, kept));
}

detail::AnyFactory::AnyFactory(String8 typeName, String8 description, Uuid uuid, Uuids implements) {
    auto kept = [](const std::string &text) { return smp_copy(text.data(), text.size()); };
    model.name = kept(OrEmpty(typeName) + strspn(OrEmpty(typeName), ":"));
    model.description = kept(OrEmpty(description));
    model.uuid = kept(TextOf({uuid}));
    model.implements = kept(TextOf(implements));
}

bool detail::Register(IFactory *factory) {
    Guard([&] { Simulator()->RegisterFactory(factory); });
    return true;
}

detail::Origin detail::AnyFactory::Describe() {
    // It goes with the component, which may keep these pointers.
    auto *about = Owned<HostedObject>();
    about->smpHandle = smp_this();
    return {about->GetName(), about->GetDescription(), dynamic_cast<IComposite *>(about->GetParent())};
}

void detail::AnyFactory::Construct(void *self, void (*construct)(void *)) {
    bool built = false;
    Guard([&] {
        creating = true;
        construct(self);
        built = true;
    });
    if (!built) unbuilt = self;
}

void detail::AnyFactory::Destroy(void *self, void (*destroy)(void *)) {
    if (std::exchange(unbuilt, nullptr) == self) return;
    SMPW_STANDARD(Excuse excuse;)
    destroy(self);
}

void detail::AnyFactory::Publish(Component *component) {
    Guard([&] {
        component->Publish(MakeReceiver(false).get());
        FinishPublishing(component->smpHandle);
    });
}

void detail::AnyFactory::Configure(Component *component) {
    Guard([&] {
        component->Configure(Simulator()->GetLogger(), Simulator()->GetLinkRegistry());
        FinishPublishing(component->smpHandle);
    });
}

void detail::AnyFactory::Store(IPersist *component) {
    static auto *writer = new HostedStorageWriter;
    Guard([&] { component->Store(writer); });
}

void detail::AnyFactory::Restore(IPersist *component) {
    static auto *reader = new HostedStorageReader;
    Guard([&] { component->Restore(reader); });
}

void detail::AnyFactory::RemoveLinks(ILinkingComponent *component, smp_object target) {
    Guard([&] { component->RemoveLinks(As<IComponent>(target)); });
}
