// The objects that stand for the simulator's handles, and the interfaces of components and their features (5.2).
#include "layer.h"

using namespace Smpw;

namespace {

struct OtherModel : AnyComponent, virtual HostedFallibleModel {};

HostedObject *Make(smp_object handle, uint8_t kind) {
    switch (kind) {
    case WIT_OBJECTS_OBJECT_KIND_MODEL: return new OtherModel;
    case WIT_OBJECTS_OBJECT_KIND_SERVICE: return MakeService(handle);
    case WIT_OBJECTS_OBJECT_KIND_CONTAINER: return new HostedContainer;
    case WIT_OBJECTS_OBJECT_KIND_REFERENCE: return new HostedReference;
    case WIT_OBJECTS_OBJECT_KIND_FIELD: return MakeField(handle);
    case WIT_OBJECTS_OBJECT_KIND_FAILURE: return new HostedFailure;
    case WIT_OBJECTS_OBJECT_KIND_ENTRY_POINT: return new HostedEntryPoint;
    case WIT_OBJECTS_OBJECT_KIND_EVENT_SOURCE: return new HostedEventSource;
    case WIT_OBJECTS_OBJECT_KIND_EVENT_SINK: return new HostedEventSink;
    case WIT_OBJECTS_OBJECT_KIND_OPERATION: return new HostedOperation;
    case WIT_OBJECTS_OBJECT_KIND_PROPERTY: return new HostedProperty;
    default: return new HostedObject;
    }
}

IObject *Known(smp_object handle) {
    auto found = Objects().find(handle);
    return found == Objects().end() ? nullptr : found->second;
}

String8 TextOnce(std::unique_ptr<std::string> &kept, const IObject *object,
                 decltype(wit_objects_get_name) *wit_getter) {
    wit_string_t text;
    if (kept) return kept->c_str();
    if (!TRY(SMP_ASK(getter, HandleOf(object), &text))) return "";
    kept.reset(new std::string(StringOf(text)));
    wit_string_free(&text);
    return kept->c_str();
}

PrimitiveTypeKind ArgumentOf(const IObject *feature) {
    wit_events_option_primitive_type_kind_t kind = {};
    TRY(SMP_ASK(events_get_event_arg_type, HandleOf(feature), &kind));
    return PrimitiveTypeKind(kind.is_some ? kind.val + 1 : 0);
}

wit_types_bounds_t BoundsOf(const HostedObject *holder) {
    wit_types_bounds_t bounds = {};
    TRY(SMP_ASK(collections_get_bounds, holder->smpHandle, &bounds));
    return bounds;
}

Bool AskFailed(const HostedObject *object) {
    bool failed = false;
    TRY(LEAVE(failures_is_failed, object->smpHandle, &failed));
    return failed;
}

void Step(const HostedComponent *component, decltype(wit_objects_publish) *wit_step,
          [[maybe_unused]] ComponentStateKind expected) {
    TRY(LEAVE(step, component->smpHandle), .given = Int64(component->GetState()), .actual = Int64(expected));
}

} // namespace

std::unordered_map<smp_object, IObject *> &Smpw::Objects() {
    static auto &all = *new std::unordered_map<smp_object, IObject *>;
    return all;
}

IObject *Smpw::ObjectOf(smp_object handle) {
    if (handle == SMP_NONE) return nullptr;
    if (handle == SMP_SIMULATOR) return Simulator();
    if (IObject *known = Known(handle)) return known;
    uint8_t kind;
    if (!TRY(SMP_ASK(objects_get_kind, handle, &kind))) return nullptr;
#ifdef SMPW_SMP
    if (IField *part = kind == WIT_OBJECTS_OBJECT_KIND_FIELD ? Own::PartOf(handle) : nullptr) return part;
#endif
    HostedObject *made = Make(handle, kind);
    detail::Attach(made, handle, false);
    return made;
}

void detail::Attach(HostedObject *object, smp_object handle, bool owned) {
    object->smpHandle = handle;
    if (handle == SMP_NONE) return;
    Objects()[handle] = object;
    // Through the table, since a model that was written for another simulator may have deleted the object itself.
    auto release = [](void *kept) { delete Known(*static_cast<smp_object *>(kept)); };
    if (owned) *static_cast<smp_object *>(smp_own(sizeof handle, release)) = handle;
}

void Smpw::Bind(IObject *object, smp_object handle) {
    if (auto *hosted = Hosted<HostedObject>(object)) return detail::Attach(hosted, handle, false);
    SMPW_STANDARD(Own::Bind(object, handle);)
}

smp_object Smpw::HandleOf(const IObject *object) {
    if (!object) {
        THROW("InvalidObjectType", "a null pointer is given for an object");
        return SMP_NONE;
    }
    const auto *hosted = Hosted<HostedObject>(object);
    SMPW_STANDARD(if (!hosted) return Own::Adopt(object);)
    if (hosted->smpHandle != SMP_NONE) return hosted->smpHandle;
    if (auto introduce = std::exchange(Notes::Of(hosted).introduce, nullptr)) introduce();
    if (hosted->smpHandle == SMP_NONE)
        THROW("InvalidObjectType", "the simulator does not know this object; give an entry point or an event sink of "
                                   "your own class to AddEntryPoint or AddEventSink");
    return hosted->smpHandle;
}

smp_object Smpw::NearestHandle(const IObject *object) {
    for (; object; object = object->GetParent()) {
        if (const auto *hosted = Hosted<HostedObject>(object)) return hosted->smpHandle;
        SMPW_STANDARD(if (smp_object own = Own::Find(object); own != SMP_NONE) return own;)
    }
    return SMP_NONE;
}

bool Smpw::IsName(String8 name) {
    if (smp_pending) return false;
    // The simulator has the rules. It refuses a structure with two members of this name either for the name, or else
    // because it is there twice.
    wit_types_member_t member = {.name = smp_text(name)};
    wit_types_member_t members[] = {member, member};
    wit_type_registry_value_type_t probe = {};
    probe.definition.tag = SMP_STRUCTURE;
    probe.definition.val.structure = {members, 2};
    uint32_t id;
    if (wit_type_registry_add_type(&probe, &id, &smp_error)) return true;
    if (StringOf(smp_error.name) == "InvalidObjectName") return smp_adopt_error();
    wit_types_exception_free(&smp_error);
    return true;
}

Notes &Notes::Of(const HostedObject *object) {
    return *(object->smpNotes ? object->smpNotes : object->smpNotes = new Notes);
}

smp_object Smpw::Child(smp_object parent, String8 name, uint8_t kind) {
    wit_objects_option_object_t child = {};
    TRY(SMP_ASK(objects_get_child, parent, Text(name), &kind, &child));
    return child.is_some ? child.val : SMP_NONE;
}

ViewKind Smpw::ViewOf(const IObject *feature) {
    uint8_t view = 0;
    TRY(SMP_ASK(objects_get_view, HandleOf(feature), &view));
    return ViewKind(view);
}

HostedObject::~SMPW_HOSTED(Object)() {
    if (Known(smpHandle) == this) Objects().erase(smpHandle);
    delete smpNotes;
}

String8 HostedObject::GetName() const { return TextOnce(Notes::Of(this).name, this, wit_objects_get_name); }

String8 HostedObject::GetDescription() const {
    return TextOnce(Notes::Of(this).description, this, wit_objects_get_description);
}

IObject *HostedObject::GetParent() const {
    wit_objects_option_object_t parent = {};
    TRY(SMP_ASK(objects_get_parent, HandleOf(this), &parent));
    return parent.is_some ? ObjectOf(parent.val) : nullptr;
}

IObject *HostedObject::GetChild(String8 name) const {
    if (IField *waiting = strpbrk(OrEmpty(name), ".[") ? nullptr : WaitingField(smpHandle, name)) return waiting;
#if SMPW_HAS_CHILDREN
    const auto &added = Notes::Of(this).children;
    if (auto found = added.find(OrEmpty(name)); found != added.end()) return found->second.first;
#endif
    SendOperations(smpHandle);
    wit_objects_option_object_t child = {};
    TRY(SMP_ASK(objects_get_child, HandleOf(this), Text(name), nullptr, &child));
    if (child.is_some) return ObjectOf(child.val);
    // Containers and references have names of their own, which a component in them may share.
    for (uint8_t kind : {WIT_OBJECTS_OBJECT_KIND_CONTAINER, WIT_OBJECTS_OBJECT_KIND_REFERENCE})
        if (smp_object holder = Child(smpHandle, name, kind); holder != SMP_NONE) return ObjectOf(holder);
    const auto *holder = dynamic_cast<const HostedHolder *>(this);
    return holder ? holder->GetComponent(name) : nullptr;
}

void HostedEntryPoint::Execute() const { TRY(LEAVE(objects_execute, HandleOf(this))); }

PrimitiveTypeKind HostedEventSink::GetEventArgType() const { return ArgumentOf(this); }

void HostedEventSink::Notify(IObject *sender, AnySimple arg) {
    bool some = arg.type != PrimitiveTypeKind::PTK_None;
    wit_types_any_simple_t value = some ? ToWit(arg) : wit_types_any_simple_t{};
    TRY(LEAVE(events_notify, HandleOf(this), sender ? HandleOf(sender) : smp_this(), some ? &value : nullptr));
}

PrimitiveTypeKind HostedEventSource::GetEventArgType() const { return ArgumentOf(this); }

void HostedEventSource::Subscribe(IEventSink *sink) {
    if (!TRY(SMP_ACT(events_subscribe, smpHandle, HandleOf(sink)), .object = sink, .source = this)) return;
    SMPW_STANDARD(Notes::ListOf<IEventSink>(this, 0).objects.push_back(sink);)
}

void HostedEventSource::Unsubscribe(IEventSink *sink) {
    if (!TRY(SMP_ACT(events_unsubscribe, smpHandle, HandleOf(sink)), .object = sink, .source = this)) return;
    SMPW_STANDARD(Notes::ListOf<IEventSink>(this, 0).Remove(sink);)
}

void HostedFailure::Fail() { TRY(LEAVE(failures_fail, smpHandle)); }
void HostedFailure::Unfail() { TRY(LEAVE(failures_unfail, smpHandle)); }
Bool HostedFailure::AskIsFailed() const { return AskFailed(this); }
Bool HostedFallibleModel::IsFailed() const { return AskFailed(this); }

const ComponentCollection *HostedHolder::GetComponents() const {
    wit_collections_list_object_t components = {};
    TRY(SMP_ASK(collections_get_components, smpHandle, &components));
    return Notes::Collect<IComponent>(this, 0, components);
}

IComponent *HostedHolder::GetComponent(String8 name) const {
    wit_collections_option_object_t found = {};
    TRY(SMP_ASK(collections_get_component, smpHandle, Text(name), &found));
    return found.is_some ? As<IComponent>(found.val) : nullptr;
}

void HostedHolder::AddComponent(IComponent *component) {
    TRY(LEAVE(collections_add_component, smpHandle, HandleOf(component)), .name = component->GetName(),
        .owner = GetName(), .object = component, .actual = GetCount());
}
Int64 HostedHolder::GetCount() const { return GetComponents()->size(); }
Int64 HostedHolder::GetLower() const { return BoundsOf(this).lower; }

Int64 HostedHolder::GetUpper() const {
    wit_option_u32_t upper = BoundsOf(this).upper;
    return upper.is_some ? Int64(upper.val) : -1;
}

void HostedContainer::DeleteComponent(IComponent *component) {
    TRY(LEAVE(collections_delete_component, smpHandle, HandleOf(component)), .owner = GetName(), .object = component,
        .limit = GetLower());
}

void HostedReference::RemoveComponent(IComponent *component) {
    TRY(LEAVE(collections_remove_component, smpHandle, HandleOf(component)), .owner = GetName(), .object = component,
        .limit = GetLower());
}

void HostedComponent::Publish(IPublication *) { Step(this, wit_objects_publish, ComponentStateKind::CSK_Created); }

void HostedComponent::Configure(Services::ILogger *, Services::ILinkRegistry *) {
    Step(this, wit_objects_configure, ComponentStateKind::CSK_Publishing);
}

void HostedComponent::Connect(ISimulator *) { Step(this, wit_objects_connect, ComponentStateKind::CSK_Configured); }
void HostedComponent::Disconnect() { Step(this, wit_objects_disconnect, ComponentStateKind::CSK_Connected); }

ComponentStateKind HostedComponent::GetState() const {
    uint8_t state = 0;
    TRY(SMP_ASK(objects_get_state, smpHandle, &state));
    return ComponentStateKind(state);
}

IField *HostedComponent::GetField(String8 fullName) const {
    if (IField *waiting = WaitingField(smpHandle, fullName)) return waiting;
    smp_object field;
    bool found = TRY(SMP_ASK(objects_get_field, smpHandle, Text(fullName), &field), .name = fullName);
    return found ? As<IField>(field) : NoField();
}

const FieldCollection *HostedComponent::GetFields() const {
    const FieldCollection *sent = Children<IField>(this, WIT_OBJECTS_OBJECT_KIND_FIELD);
    std::vector<IField *> waiting = WaitingFields(smpHandle);
    if (waiting.empty()) return sent;
    List<IField> &all = Notes::ListOf<IField>(this, -2);
    all.objects = Notes::ListOf<IField>(this, WIT_OBJECTS_OBJECT_KIND_FIELD).objects;
    all.objects.insert(all.objects.end(), waiting.begin(), waiting.end());
    return all.Show();
}

const Uuid &HostedComponent::GetUuid() const {
    wit_types_uuid_t uuid = {};
    TRY(SMP_ASK(objects_get_uuid, smpHandle, &uuid));
    return Notes::Of(this).uuid = UuidOf(uuid.high, uuid.low);
}

#define CHILDREN(Owner, Name, KIND)                                                                                    \
    const ICollection<I##Name> *Owner::Get##Name##s() const {                                                          \
        return Children<I##Name>(this, WIT_OBJECTS_OBJECT_KIND_##KIND);                                                \
    }                                                                                                                  \
    I##Name *Owner::Get##Name(String8 name) const {                                                                    \
        return As<I##Name>(Child(HandleOf(this), name, WIT_OBJECTS_OBJECT_KIND_##KIND));                               \
    }

CHILDREN(HostedComposite, Container, CONTAINER)
CHILDREN(HostedAggregate, Reference, REFERENCE)
CHILDREN(HostedEntryPointPublisher, EntryPoint, ENTRY_POINT)
CHILDREN(HostedEventConsumer, EventSink, EVENT_SINK)
CHILDREN(HostedEventProvider, EventSource, EVENT_SOURCE)
CHILDREN(HostedFallibleModel, Failure, FAILURE)
CHILDREN(HostedStructureField, Field, FIELD)

#ifdef SMPW_SMP

const EventSinkCollection *HostedEventSource::GetEventSinks() const { return &Notes::ListOf<IEventSink>(this, 0); }

void HostedFailure::Store(IStorageWriter *writer) {
    Bool failed = IsFailed();
    writer->Store(&failed, sizeof failed);
}

void HostedFailure::Restore(IStorageReader *reader) {
    Bool failed = false;
    reader->Restore(&failed, sizeof failed);
    failed ? Fail() : Unfail();
}

#endif

#if SMPW_HAS_CHILDREN

Bool HostedComponent::AddChild(IObject *child, const ICollectionBase *collection) {
    if (GetChild(child->GetName())) return false;
    return Notes::Of(this).children.try_emplace(child->GetName(), child, collection).second;
}

Bool HostedComponent::RemoveChild(IObject *child, const ICollectionBase *collection) {
    return IsChildInCollection(child->GetName(), collection) == child &&
           Notes::Of(this).children.erase(child->GetName());
}

IObject *HostedComponent::IsChildInCollection(String8 child, const ICollectionBase *collection) const {
    const auto &children = Notes::Of(this).children;
    auto found = children.find(OrEmpty(child));
    return found != children.end() && found->second.second == collection ? found->second.first : nullptr;
}

#endif
