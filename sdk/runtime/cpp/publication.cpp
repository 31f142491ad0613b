// IPublication (5.3.9). The simulator takes a field or an operation whole, so what comes piece by piece waits here.
// Each piece is checked when it comes.
#include "layer.h"

#include <deque>

using namespace Smpw;
using namespace Smp::Publication;

namespace {

struct Publisher;
struct Part;

} // namespace

/// Takes a component's features, or the parts of an array or a structure.
struct Smpw::Receiver : HostedPublication {
    Publisher &publisher;
    /// Null for the component's own receiver.
    Part *whole;

    Receiver(Publisher &publisher, Part *whole) : publisher(publisher), whole(whole) {}
    static const Receiver &Of(const HostedPublication *receiver) { return static_cast<const Receiver &>(*receiver); }
};

namespace {

/// A field that waits, or a part of one.
struct Part {
    Part *parent;
    std::string name, description;
    /// Its offset is its address.
    smp_member member;
    /// The object that a model has been given for it.
    HostedField *field = nullptr;
    bool sent = false;

    /// Only what is published piece by piece has these.
    std::unique_ptr<Receiver> receiver;
    std::vector<std::unique_ptr<Part>> parts;
    smp_type type = {};
    std::vector<smp_member> members;

    Part &Root() { return parent ? parent->Root() : *this; }

    std::string Path() const {
        if (!parent) return name;
        if (parent->type.kind != SMP_ARRAY) return parent->Path() + "." + name;
        auto &items = parent->parts;
        auto place = std::find_if(items.begin(), items.end(), [&](auto &item) { return item.get() == this; });
        return parent->Path() + "[" + std::to_string(place - items.begin()) + "]";
    }

    template <class F> void Each(F visit) {
        visit(*this);
        for (auto &part : parts) part->Each(visit);
    }
};

struct OpenOperation : HostedPublishOperation {
    Publisher &publisher;
    /// As the model has published it, and as the simulator gets it.
    smp_operation operation = {}, shown = {};
    std::vector<smp_parameter> parameters, shownParameters;
    std::deque<std::string> texts;
    /// An operation of the model's own class, which then serves the calls.
    IOperation *own = nullptr;
    bool sent = false;

    explicit OpenOperation(Publisher &publisher) : publisher(publisher) {}
    String8 Keep(String8 text) { return texts.emplace_back(OrEmpty(text)).c_str(); }
    void Send();
};

/// What one component publishes. A model may keep its receiver for longer than the simulator keeps the instance.
struct Publisher {
    smp_instance *instance = smp_running.instance;
    Receiver receiver{*this, nullptr};
    /// The simulator's view of the component, whatever the model's own class makes of its getters.
    AnyComponent component;
    bool manual = false;
    /// Once one field waits, those after it do too, so that they keep their order.
    std::vector<std::unique_ptr<Part>> fields;
    size_t waiting = 0;
    std::vector<std::unique_ptr<OpenOperation>> operations;

    bool Admits(String8 name, bool operation) const;
    void Send(Part &field);
    IField *FieldOf(Part &part);
};

std::unordered_map<smp_object, Publisher *> &Publishers() {
    static auto &all = *new std::unordered_map<smp_object, Publisher *>;
    return all;
}

Publisher *PublisherOf(smp_object component) {
    auto found = Publishers().find(component);
    return found == Publishers().end() ? nullptr : found->second;
}

bool AreEquivalent(const smp_type *one, const smp_type *other) {
    bool same = false;
    return one && other && TRY(SMP_ASK(type_registry_are_equivalent, one->known.id, other->known.id, &same)) && same;
}

/// Makes the checks that the simulator will make of a new feature.
bool Publisher::Admits(String8 name, bool operation) const {
    name = OrEmpty(name);
    ComponentStateKind state = component.GetState();
    if (state > ComponentStateKind::CSK_Publishing)
        smp_throw("InvalidComponentState", "it is too late for `%s` to publish `%s`", component.GetName(), name);
    IsName(name);
    bool taken = false;
    for (auto &field : fields) taken |= !field->sent && field->name == name;
    for (auto &open : operations) taken |= !operation && strcmp(open->operation.name, name) == 0;
    // A component that comes out of quarantine publishes again what the simulator still has.
    if (!smp_pending && Simulator()->GetState() != SimulatorStateKind::SSK_Restoring) {
        wit_objects_option_object_t twin = {};
        SMP_ASK(objects_get_child, component.smpHandle, Text(name), nullptr, &twin);
        taken |= twin.is_some &&
                 !(operation && twin.val == Child(component.smpHandle, name, WIT_OBJECTS_OBJECT_KIND_OPERATION));
    }
    if (taken) smp_throw("DuplicateName", "`%s` has a feature `%s` already", component.GetName(), name);
    return TRY(!smp_pending, .name = name, .given = Int64(state), .actual = Int64(ComponentStateKind::CSK_Publishing));
}

/// Makes the checks that the simulator will make of a new part. `type` is null for one that comes piece by piece.
bool Admits(Part &whole, String8 name, const smp_type *type) {
    if (whole.Root().sent)
        smp_throw("InvalidComponentState", "`%s` has been used, and takes no more parts", whole.Path().c_str());
    if (whole.type.kind == SMP_ARRAY) {
        const Part *first = whole.parts.empty() ? nullptr : whole.parts.front().get();
        if (first && !first->receiver && type && !AreEquivalent(smp_type_of_member(&first->member), type))
            smp_throw("InvalidType", "the items of array `%s` differ in their types", whole.Path().c_str());
    } else if (IsName(name)) {
        for (auto &other : whole.parts)
            if (other->name == name)
                smp_throw("DuplicateName", "`%s` has a field `%s` already", whole.Path().c_str(), name);
    }
    return TRY(!smp_pending, .name = name);
}

/// Makes a type of the parts. An array has one set of attributes, so it gets each that any of its items has.
void Close(Part &whole) {
    if (!whole.receiver) return;
    whole.members.clear();
    for (auto &part : whole.parts) {
        Close(*part);
        whole.members.push_back(part->member);
    }
    whole.type.members = whole.members.data();
    whole.type.count = whole.members.size();
    if (whole.type.kind != SMP_ARRAY) return;
    if (whole.members.empty()) return THROW("InvalidType", "array `%s` has no items", whole.Path().c_str());
    whole.type.item = smp_type_of_member(&whole.members.front());
    unsigned transient = SMP_TRANSIENT;
    for (const smp_member &item : whole.members) {
        const smp_type *type = smp_type_of_member(&item);
        if (type != whole.type.item && !AreEquivalent(type, whole.type.item))
            return THROW("InvalidType", "the items of array `%s` differ in their types", whole.Path().c_str());
        whole.member.flags |= item.flags & (SMP_INPUT | SMP_OUTPUT);
        transient &= item.flags;
    }
    whole.member.flags |= transient;
}

void Publisher::Send(Part &field) {
    if (std::exchange(field.sent, true)) return;
    waiting--;
    Running running(instance);
    field.Each([](Part &part) {
        if (part.field) Notes::Of(part.field).introduce = nullptr;
    });
    Close(field);
    if (!TRY(smp_add_field(&field.member, nullptr) != SMP_NONE, .name = field.member.name)) return;
    field.Each([&](Part &part) {
        smp_object handle;
        if (part.field && TRY(SMP_ASK(objects_get_field, component.smpHandle, Text(part.Path().c_str()), &handle)))
            detail::Attach(part.field, handle, false);
    });
}

/// An object for a part that waits. Asking it for more than its name and description hands the whole field over.
IField *Publisher::FieldOf(Part &part) {
    if (part.field) return part.field;
    const smp_type *type = part.receiver ? &part.type : smp_type_of_member(&part.member);
    const smp_type *item = part.parts.empty() ? type->item : part.parts.front()->member.type;
    bool nested = !part.parts.empty() && part.parts.front()->member.count > 0;
    part.field = MakeField(type->kind, item && item->kind < SMP_ARRAY && !nested);
    Notes &notes = Notes::Of(part.field);
    notes.name.reset(new std::string(part.name));
    notes.description.reset(new std::string(part.description));
    notes.introduce = [this, &part] { Send(part.Root()); };
    return part.field;
}

/// Has a field or a part wait. One that is refused still takes parts, so that a model can go on to its end.
Part &Wait(const Receiver &to, const smp_member &member, const smp_type *type) {
    Publisher &publisher = to.publisher;
    bool admitted = to.whole ? Admits(*to.whole, member.name, type) : publisher.Admits(member.name, false);
    auto *part = new Part{admitted ? to.whole : nullptr, OrEmpty(member.name), OrEmpty(member.description), member};
    part->member.name = part->name.c_str();
    part->member.description = part->description.c_str();
    part->sent = !admitted;
    (part->parent ? part->parent->parts : publisher.fields).emplace_back(part);
    if (admitted && !to.whole) publisher.waiting++;
    return *part;
}

/// Publishes a field by its address. It gives the field's object where the issue has the caller get it.
IField *Add(const HostedPublication *receiver, smp_member member, void *address) {
    const Receiver &to = Receiver::Of(receiver);
    Running running(to.publisher.instance);
    member.offset = reinterpret_cast<size_t>(address);
    if (to.publisher.manual) member.flags |= SMP_MANUAL;
    if (member.type == &smp_string8)
        THROW("InvalidFieldType", "`%s` cannot be a String8; give it a string type with a length",
              OrEmpty(member.name));
    if (smp_pending) return nullptr;
    if (!to.whole && to.publisher.waiting == 0) {
        smp_object added = smp_add_field(&member, nullptr);
        CHECK(.name = member.name, .given = Int64(to.publisher.component.GetState()),
              .actual = Int64(ComponentStateKind::CSK_Publishing));
        return SMPW_HAS_FIELD_RECEIVERS ? As<IField>(added) : nullptr;
    }
    const smp_type *type = smp_type_of_member(&member);
    if (!TRY(type)) return nullptr;
    Part &part = Wait(to, member, type);
    return SMPW_HAS_FIELD_RECEIVERS ? to.publisher.FieldOf(part) : nullptr;
}

Receiver *Begin(const HostedPublication *receiver, smp_kind kind, String8 name, String8 description, ViewKind view,
                Bool state) {
    const Receiver &to = Receiver::Of(receiver);
    unsigned flags = FlagsOf(view, state, false, false) | (to.publisher.manual ? SMP_MANUAL : 0);
    Part &part = Wait(to, {name, nullptr, 0, 0, description, "", flags, 0}, nullptr);
    part.type.kind = kind;
    part.member.type = &part.type;
    part.receiver.reset(new Receiver(to.publisher, &part));
    return part.receiver.get();
}

/// The part that the rest of a path leads to. Where the path goes on inside a part with an address, it gives that one.
Part *Follow(Part &part, String8 &path) {
    if (!*path || !part.receiver) return &part;
    if (part.type.kind == SMP_ARRAY) {
        char *end = nullptr;
        size_t index = *path == '[' ? strtoul(path + 1, &end, 10) : 0;
        if (!end || end == path + 1 || *end != ']' || index >= part.parts.size()) return nullptr;
        return Follow(*part.parts[index], path = end + 1);
    }
    if (*path != '.' && *path != '/') return nullptr;
    std::string name(path + 1, strcspn(path + 1, "./["));
    for (auto &member : part.parts)
        if (member->name == name) return Follow(*member, path += 1 + name.size());
    return nullptr;
}

void OpenOperation::Send() {
    sent = true;
    operation.parameters = parameters.data();
    operation.count = parameters.size();
    // Generators name a return value `return`, which as a keyword is no name to the simulator.
    shownParameters = parameters;
    for (smp_parameter &parameter : shownParameters)
        if (strcmp(parameter.name, "return") == 0) parameter.name = "returned";
    shown = operation;
    shown.parameters = shownParameters.data();
    auto invoke = [](void *self, void *const *values) {
        auto *open = static_cast<OpenOperation *>(self);
        detail::Guard([&] { ServeOperation(open->operation, values, open->own); });
    };
    Running running(publisher.instance);
    smp_add_operation(&shown, publisher.instance->model->implements, invoke, this);
    CHECK(.name = operation.name);
}

/// The publisher of an operation or a property. With `invoked`, the component must serve its calls.
Publisher &OfComponent(const HostedPublication *receiver, [[maybe_unused]] String8 name,
                       [[maybe_unused]] bool invoked) {
    Publisher &publisher = Receiver::Of(receiver).publisher;
#if SMPW_HAS_VALUE_EXCEPTIONS
    auto *component = As<IComponent>(publisher.component.smpHandle);
    if (invoked && !dynamic_cast<IDynamicInvocation *>(component))
        smp_throw("NoDynamicInvocation", "`%s` is no IDynamicInvocation, so `%s` could not be called",
                  component->GetName(), OrEmpty(name));
    CHECK(.object = component);
#endif
    return publisher;
}

OpenOperation &Open(Publisher &publisher, String8 name, String8 description, ViewKind view) {
    OpenOperation *open = nullptr;
    for (auto &other : publisher.operations)
        if (strcmp(other->operation.name, OrEmpty(name)) == 0) open = other.get();
    bool admitted = publisher.Admits(name, true);
    if (!open || !admitted) open = publisher.operations.emplace_back(new OpenOperation(publisher)).get();
    open->operation.name = open->Keep(admitted ? name : "");
    open->operation.description = open->Keep(description);
    open->operation.view = detail::FlagOf(view);
    open->sent = !admitted;
    return *open;
}

/// How a published property is served.
struct Accessors {
    std::string name;
    smp_type *type;
    /// A property of the model's own class, and the last text that it gave.
    IProperty *own;
    AnySimple last;

    void Serve(bool getter, void *value) {
        if (!own) return ServeAccessor(name.c_str(), type, getter, value);
        if (!getter) return own->SetValue(FromWit(smp_to_simple(type, value)));
        last = own->GetValue();
        if (type->kind != SMP_STRING) return detail::Convert(last.type, &last.value, PrimitiveOf(type), value);
        strncpy(static_cast<char *>(value), OrEmpty(last), type->count);
    }
};

smp_object AddProperty(Publisher &publisher, const smp_property &property, AccessKind access, IProperty *own) {
    Running running(publisher.instance);
    auto *kept = Owned<Accessors>(Accessors{OrEmpty(property.name), property.type, own, {}});
    smp_accessor *get = [](void *self, void *value) {
        detail::Guard([&] { static_cast<Accessors *>(self)->Serve(true, value); });
    };
    smp_accessor *set = [](void *self, void *value) {
        detail::Guard([&] { static_cast<Accessors *>(self)->Serve(false, value); });
    };
    smp_object added = smp_add_property(&property, publisher.instance->model->implements,
                                        access == AccessKind::AK_WriteOnly ? nullptr : get,
                                        access == AccessKind::AK_ReadOnly ? nullptr : set, kept);
    CHECK(.name = property.name);
    return added;
}

AnyComponent &ComponentOf(const HostedPublication *receiver) { return Receiver::Of(receiver).publisher.component; }

} // namespace

std::shared_ptr<IPublication> Smpw::MakeReceiver(bool manual) {
    struct Held {
        std::shared_ptr<Publisher> publisher = std::make_shared<Publisher>();
        ~Held() {
            Publishers().erase(publisher->component.smpHandle);
            publisher->instance = nullptr;
            for (auto &field : publisher->fields)
                field->Each([](Part &part) {
                    if (part.field) Notes::Of(part.field).introduce = nullptr;
                });
        }
    };
    std::shared_ptr<Publisher> publisher = Owned<Held>()->publisher;
    publisher->component.smpHandle = smp_this();
    publisher->manual = manual;
    Publishers()[smp_this()] = publisher.get();
    return {publisher, &publisher->receiver};
}

void Smpw::FinishPublishing(smp_object component) {
    Publisher *publisher = PublisherOf(component);
    if (!publisher) return;
    for (auto &field : publisher->fields) publisher->Send(*field);
    SendOperations(component);
}

void Smpw::SendOperations(smp_object component) {
    Publisher *publisher = PublisherOf(component);
    if (!publisher) return;
    for (auto &open : publisher->operations)
        if (!open->sent) open->Send();
}

IField *Smpw::WaitingField(smp_object component, String8 fullName) {
    Publisher *publisher = PublisherOf(component);
    if (!publisher || publisher->waiting == 0) return nullptr;
    std::string name(OrEmpty(fullName), strcspn(OrEmpty(fullName), "./["));
    for (auto &field : publisher->fields) {
        if (field->sent || field->name != name) continue;
        String8 rest = fullName + name.size();
        Part *part = Follow(*field, rest);
        if (part && !*rest) return publisher->FieldOf(*part);
        if (part) publisher->Send(*field);
    }
    return nullptr;
}

std::vector<IField *> Smpw::WaitingFields(smp_object component) {
    std::vector<IField *> waiting;
    if (Publisher *publisher = PublisherOf(component))
        for (auto &field : publisher->fields)
            if (!field->sent) waiting.push_back(publisher->FieldOf(*field));
    return waiting;
}

/// The result of a method that returns what it has published only in some issues.
#define PUBLISHED(Interface, object) static_cast<SMPW_PUBLISHED(Interface)>(dynamic_cast<Interface *>(object))

ITypeRegistry *HostedPublication::GetTypeRegistry() const { return TypeRegistry(); }

SMPW_PUBLISHED(IField)
HostedPublication::PublishPrimitive(String8 name, String8 description, void *address, PrimitiveTypeKind type,
                                    ViewKind view, Bool state, Bool input, Bool output) {
    smp_member member = {name, LayoutOf(type), 0, 0, description, "", FlagsOf(view, state, input, output), 0};
    return PUBLISHED(IField, Add(this, member, address));
}

SMPW_PUBLISHED(IField)
HostedPublication::PublishField(String8 name, String8 description, void *address, Uuid type, ViewKind view, Bool state,
                                Bool input, Bool output) {
    // The text of 5.3.9.1d names InvalidUuid, for which the standard's headers have no class.
    smp_type *layout = LayoutOf(type, name, SMPW_STANDARD("TypeNotRegistered") SMPW_PENDING("InvalidUuid"));
    smp_member member = {name, layout, 0, 0, description, "", FlagsOf(view, state, input, output), 0};
    return PUBLISHED(IField, Add(this, member, address));
}

SMPW_PUBLISHED(IField)
HostedType::Publish(SMPW_FIELD_RECEIVER *receiver, String8 name, String8 description, void *address, ViewKind view,
                    Bool state, Bool input, Bool output) SMPW_PENDING(const) {
    const auto *hosted = Hosted<HostedPublication>(receiver);
    if (!hosted) return receiver->PublishField(name, description, address, GetUuid(), view, state, input, output);
    smp_member member = {name, LayoutOf(this), 0, 0, description, "", FlagsOf(view, state, input, output), 0};
    return PUBLISHED(IField, Add(hosted, member, address));
}

SMPW_PUBLISHED(ISimpleArrayField)
HostedPublication::PublishArray(String8 name, String8 description, Int64 count, void *address, PrimitiveTypeKind type,
                                ViewKind view, Bool state, Bool input, Bool output) {
    if (count < 1 || count > INT32_MAX) THROW("InvalidType", "array `%s` has no items, or is too large", OrEmpty(name));
    unsigned flags = FlagsOf(view, state, input, output);
    smp_member member = {name, LayoutOf(type), 0, 0, description, "", flags, uint32_t(count)};
    return PUBLISHED(ISimpleArrayField, Add(this, member, address));
}

SMPW_FIELD_RECEIVER *HostedPublication::PublishArray(String8 name, String8 description, ViewKind view, Bool state) {
    return Begin(this, SMP_ARRAY, name, description, view, state);
}

SMPW_FIELD_RECEIVER *HostedPublication::PublishStructure(String8 name, String8 description, ViewKind view, Bool state) {
    return Begin(this, SMP_STRUCTURE, name, description, view, state);
}

#ifdef SMPW_SMP
void HostedPublication::PublishField(IField *field) {
    const Receiver &to = Receiver::Of(this);
    if (!field) return THROW("InvalidObjectType", "a null pointer is given for a field");
    if (to.whole)
        return THROW("InvalidFieldType",
                     "`%s` is of the model's own class, so it cannot be a part of `%s`; publish that as an IField too",
                     field->GetName(), to.whole->Path().c_str());
    if (to.publisher.waiting > 0 && !to.publisher.Admits(field->GetName(), false)) return;
    Running running(to.publisher.instance);
    Own::PublishField(field);
}
#endif

IPublishOperation *HostedPublication::PublishOperation(String8 name, String8 description, ViewKind view) {
    return &Open(OfComponent(this, name, true), name, description, view);
}

void HostedPublishOperation::PublishParameter(String8 name, String8 description, Uuid type,
                                              ParameterDirectionKind direction) {
    auto &open = static_cast<OpenOperation &>(*this);
    bool returned = direction == ParameterDirectionKind::PDK_Return;
    if (!returned || strcmp(OrEmpty(name), "return") != 0) IsName(name);
    for (const smp_parameter &other : open.parameters) {
        if (strcmp(other.name, OrEmpty(name)) == 0)
            smp_throw("DuplicateName", "`%s` has a parameter `%s` already", open.operation.name, other.name);
        if (returned && other.direction == SMP_RETURN)
            smp_throw(SMPW_HAS_VALUE_EXCEPTIONS ? "InvalidParameterDirection" : "InvalidParameterCount",
                      "`%s` has a return value already", open.operation.name);
    }
    CHECK(.name = name, .owner = open.operation.name);
    smp_type *layout = LayoutOf(type, name, "TypeNotRegistered");
    if (!layout || !*open.operation.name) return;
    open.parameters.push_back({open.Keep(name), layout, smp_direction(direction), open.Keep(description)});
    // Publishing it again replaces it (5.3.9.1i).
    if (open.sent) open.Send();
}

SMPW_PUBLISHED(IProperty)
HostedPublication::PublishProperty(String8 name, String8 description, Uuid type, AccessKind access, ViewKind view) {
    smp_property property = {name, description, LayoutOf(type, name, "TypeNotRegistered"), detail::FlagOf(view)};
    smp_object added = AddProperty(OfComponent(this, name, true), property, access, nullptr);
    return PUBLISHED(IProperty, ObjectOf(SMPW_HAS_FIELD_RECEIVERS ? added : SMP_NONE));
}

#if SMPW_HAS_FIELD_RECEIVERS

void HostedPublication::PublishOperation(IOperation *operation) {
    String8 name = operation->GetName();
    OpenOperation &open = Open(OfComponent(this, name, false), name, operation->GetDescription(), operation->GetView());
    open.own = operation;
    open.parameters.clear();
    auto publish = [&](const IParameter *parameter) {
        open.PublishParameter(parameter->GetName(), parameter->GetDescription(), parameter->GetType()->GetUuid(),
                              parameter->GetDirection());
    };
    if (const ParameterCollection *parameters = operation->GetParameters())
        for (const IParameter *parameter : *parameters) publish(parameter);
    if (const IParameter *returned = operation->GetReturnParameter()) publish(returned);
    open.Send();
    Bind(operation, Child(open.publisher.component.smpHandle, name, WIT_OBJECTS_OBJECT_KIND_OPERATION));
}

void HostedPublication::PublishProperty(IProperty *property) {
    String8 name = property->GetName();
    smp_type *type = property->GetType() ? LayoutOf(property->GetType()->GetUuid(), name, "TypeNotRegistered")
                                         : LayoutOf(property->GetPrimitiveTypeKind());
    if (PrimitiveOf(type) == Kind::PTK_None) return THROW("InvalidType", "property `%s` is not of a simple type", name);
    smp_property described = {name, property->GetDescription(), type, detail::FlagOf(property->GetView())};
    Bind(property, AddProperty(OfComponent(this, name, false), described, property->GetAccess(), property));
}

IOperation *HostedPublication::GetOperation(String8 name) const { return ComponentOf(this).GetOperation(name); }
IProperty *HostedPublication::GetProperty(String8 name) const { return ComponentOf(this).GetProperty(name); }

#endif

IField *HostedPublication::GetField(String8 fullName) const {
    const Part *whole = Receiver::Of(this).whole;
    String8 name = OrEmpty(fullName);
    return ComponentOf(this).GetField(whole ? (whole->Path() + (*name == '[' ? "" : ".") + name).c_str() : name);
}

const FieldCollection *HostedPublication::GetFields() const {
    const Receiver &receiver = Receiver::Of(this);
    if (!receiver.whole) return ComponentOf(this).GetFields();
    if (receiver.whole->Root().sent)
        return Children<IField>(
            Hosted<HostedObject>(static_cast<IObject *>(ComponentOf(this).GetField(receiver.whole->Path().c_str()))),
            WIT_OBJECTS_OBJECT_KIND_FIELD);
    receiver.publisher.FieldOf(*receiver.whole);
    List<IField> &list = Notes::ListOf<IField>(receiver.whole->field, -2);
    list.objects.clear();
    for (auto &part : receiver.whole->parts) list.objects.push_back(receiver.publisher.FieldOf(*part));
    return list.Show();
}

const PropertyCollection *HostedPublication::GetProperties() const { return ComponentOf(this).GetProperties(); }
const OperationCollection *HostedPublication::GetOperations() const { return ComponentOf(this).GetOperations(); }
IRequest *HostedPublication::CreateRequest(String8 name) { return ComponentOf(this).CreateRequest(name); }
void HostedPublication::DeleteRequest(IRequest *request) { ComponentOf(this).DeleteRequest(request); }

void HostedPublication::Unpublish() {
    Publisher &publisher = Receiver::Of(this).publisher;
    // When the simulator deletes a component no model is running, and its features are gone already.
    if (!smp_running.instance || !publisher.instance) return;
    if (!TRY(SMP_ACT(publication_unpublish, publisher.component.smpHandle))) return;
    publisher.instance->outputs = nullptr;
    publisher.waiting = 0;
    for (auto &field : publisher.fields) field->sent = true;
    for (auto &open : publisher.operations) {
        open->operation.name = "";
        open->sent = true;
    }
    SMPW_STANDARD(Own::Unpublish(publisher.component.smpHandle);)
}
