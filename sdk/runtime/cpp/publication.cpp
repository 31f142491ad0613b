// IPublication (5.3.9).
#include "layer.h"

#include <deque>

using namespace Smpw;
using namespace Smp::Publication;

/// The receiver of a model's Publish, or an array or a structure that is published piece by piece.
struct Smpw::Receiver : IPublication {
    bool top = true;
    /// The offsets of its members are their addresses.
    smp_type type = {};
    std::vector<smp_member> members;
    std::deque<std::string> texts;
    std::vector<Receiver *> parts;

    String8 Keep(String8 text) { return texts.emplace_back(OrEmpty(text)).c_str(); }
};

namespace {

struct OpenOperation : IPublishOperation {
    smp_operation operation = {};
    std::vector<smp_parameter> parameters;
    std::deque<std::string> texts;

    String8 Keep(String8 text) { return texts.emplace_back(OrEmpty(text)).c_str(); }
};

/// What a model has begun to publish.
struct Unfinished {
    std::vector<std::pair<smp_member, Receiver *>> fields;
    std::vector<OpenOperation *> operations;
};

std::map<smp_object, Unfinished> &Begun() {
    static auto &all = *new std::map<smp_object, Unfinished>;
    return all;
}

template <class T> T *Owned() {
    return ::new (smp_own(sizeof(T), [](void *kept) { static_cast<T *>(kept)->~T(); })) T;
}

void Add(IPublication *to, smp_member member, void *address) {
    auto &receiver = static_cast<Receiver &>(*to);
    if (receiver.top) return (void)smp_add_field(&member, address);
    if (smp_pending) return;
    member.name = receiver.Keep(member.name);
    member.description = receiver.Keep(member.description);
    member.offset = reinterpret_cast<size_t>(address);
    receiver.members.push_back(member);
}

IPublication *Begin(IPublication *to, smp_kind kind, String8 name, String8 description, ViewKind view, Bool state) {
    auto &receiver = static_cast<Receiver &>(*to);
    auto *made = Owned<Receiver>();
    made->top = false;
    made->type.kind = kind;
    smp_member member = {
        made->Keep(name), &made->type, 0, 0, made->Keep(description), "", FlagsOf(view, state, false, false), 0};
    if (receiver.top) {
        Begun()[smp_this()].fields.emplace_back(member, made);
    } else {
        receiver.members.push_back(member);
        receiver.parts.push_back(made);
    }
    return made;
}

/// An array has one type and one set of attributes for all its items, which those of the first stand for.
void Close(Receiver &receiver, smp_member &member) {
    auto part = receiver.parts.begin();
    for (smp_member &inner : receiver.members)
        if (part != receiver.parts.end() && inner.type == &(*part)->type) Close(**part++, inner);
    smp_type &type = receiver.type;
    type.members = receiver.members.data();
    type.count = receiver.members.size();
    if (type.kind != SMP_ARRAY) return;
    if (receiver.members.empty()) return smp_throw("InvalidType", "array `%s` has no items", member.name);
    const smp_member &first = receiver.members.front();
    type.item = smp_type_of_member(&first);
    member.flags |= first.flags & (SMP_INPUT | SMP_OUTPUT | SMP_TRANSIENT);
    for (const smp_member &item : receiver.members) {
        const smp_type *of = smp_type_of_member(&item);
        if (!of || !type.item) return;
        if (of->known.id != type.item->known.id || item.flags != first.flags)
            smp_throw("InvalidType", "the items of array `%s` differ in their types or attributes", member.name);
    }
}

IDynamicInvocation *Running() {
    FinishPublishing();
    auto *component = As<IDynamicInvocation>(smp_this());
    if (!component) smp_panic("a receiver is used while no model is running");
    return component;
}

} // namespace

IPublication *Smpw::TheReceiver() {
    static Receiver *receiver = new Receiver;
    return receiver;
}

void Smpw::FinishPublishing() {
    auto begun = Begun().extract(smp_this());
    if (!begun) return;
    for (auto &[member, receiver] : begun.mapped().fields) {
        Close(*receiver, member);
        smp_add_field(&member, nullptr);
    }
    for (OpenOperation *open : begun.mapped().operations) {
        open->operation.parameters = open->parameters.data();
        open->operation.count = open->parameters.size();
        auto invoke = [](void *operation, void *const *values) {
            ServeRequest(*static_cast<smp_operation *>(operation), values);
        };
        smp_add_operation(&open->operation, smp_running.instance->model->implements, invoke, &open->operation);
    }
}

ITypeRegistry *IPublication::GetTypeRegistry() const { return TypeRegistry(); }

void IPublication::PublishItems(String8 name, String8 description, UInt32 count, void *address, PrimitiveTypeKind type,
                                ViewKind view, Bool state, Bool input, Bool output) {
    Add(this, {name, LayoutOf(type), 0, 0, description, "", FlagsOf(view, state, input, output), count}, address);
}

void IPublication::PublishField(String8 name, String8 description, void *address, Uuid type, ViewKind view, Bool state,
                                Bool input, Bool output) {
    Add(this,
        {name, LayoutOf(type, name, "InvalidUuid"), 0, 0, description, "", FlagsOf(view, state, input, output), 0},
        address);
}

void IType::Publish(IPublication *receiver, String8 name, String8 description, void *address, ViewKind view, Bool state,
                    Bool input, Bool output) const {
    Add(receiver, {name, LayoutOf(this), 0, 0, description, "", FlagsOf(view, state, input, output), 0}, address);
}

void IPublication::PublishArray(String8 name, String8 description, Int64 count, void *address, PrimitiveTypeKind type,
                                ViewKind view, Bool state, Bool input, Bool output) {
    if (count < 1 || count > INT32_MAX)
        return smp_throw("InvalidType", "array `%s` has no items, or is too large", OrEmpty(name));
    PublishItems(name, description, count, address, type, view, state, input, output);
}

IPublication *IPublication::PublishArray(String8 name, String8 description, ViewKind view, Bool state) {
    return Begin(this, SMP_ARRAY, name, description, view, state);
}

IPublication *IPublication::PublishStructure(String8 name, String8 description, ViewKind view, Bool state) {
    return Begin(this, SMP_STRUCTURE, name, description, view, state);
}

IPublishOperation *IPublication::PublishOperation(String8 name, String8 description, ViewKind view) {
    std::vector<OpenOperation *> &all = Begun()[smp_this()].operations;
    OpenOperation *open = nullptr;
    for (OpenOperation *other : all)
        if (strcmp(other->operation.name, OrEmpty(name)) == 0) open = other;
    if (!open) all.push_back(open = Owned<OpenOperation>());
    open->operation = {open->Keep(name), open->Keep(description), detail::FlagOf(view), 0, nullptr};
    return open;
}

void IPublishOperation::PublishParameter(String8 name, String8 description, Uuid type,
                                         ParameterDirectionKind direction) {
    auto &open = static_cast<OpenOperation &>(*this);
    if (open.operation.parameters)
        smp_throw("InvalidComponentState", "`%s` has reached the simulator, and takes no more parameters",
                  open.operation.name);
    for (const smp_parameter &other : open.parameters)
        if (strcmp(other.name, OrEmpty(name)) == 0)
            smp_throw("DuplicateName", "`%s` has a parameter `%s` already", open.operation.name, other.name);
    if (smp_type *of = LayoutOf(type, name, "TypeNotRegistered"))
        open.parameters.push_back({open.Keep(name), of, smp_direction(direction), open.Keep(description)});
}

void IPublication::PublishProperty(String8 name, String8 description, Uuid type, AccessKind access, ViewKind view) {
    struct Accessors {
        std::string getter, setter;
        smp_type *type;

        void Serve(const std::string &name, smp_direction direction, void *value) const {
            smp_parameter parameter = {"value", type, direction, ""};
            ServeRequest({name.c_str(), "", 0, 1, &parameter}, &value);
        }
    };
    auto *kept = Owned<Accessors>();
    *kept = {std::string("get_") + OrEmpty(name), std::string("set_") + OrEmpty(name),
             LayoutOf(type, name, "TypeNotRegistered")};
    smp_accessor *get = [](void *kept, void *value) {
        auto *accessors = static_cast<Accessors *>(kept);
        accessors->Serve(accessors->getter, SMP_RETURN, value);
    };
    smp_accessor *set = [](void *kept, void *value) {
        auto *accessors = static_cast<Accessors *>(kept);
        accessors->Serve(accessors->setter, SMP_IN, value);
    };
    smp_property property = {name, description, kept->type, detail::FlagOf(view)};
    smp_add_property(&property, smp_running.instance->model->implements,
                     access == AccessKind::AK_WriteOnly ? nullptr : get,
                     access == AccessKind::AK_ReadOnly ? nullptr : set, kept);
}

IField *IPublication::GetField(String8 fullName) const { return Running()->GetField(fullName); }
const FieldCollection *IPublication::GetFields() const { return Running()->GetFields(); }
const PropertyCollection *IPublication::GetProperties() const { return Running()->GetProperties(); }
const OperationCollection *IPublication::GetOperations() const { return Running()->GetOperations(); }
IRequest *IPublication::CreateRequest(String8 name) { return Running()->CreateRequest(name); }
void IPublication::DeleteRequest(IRequest *request) { Running()->DeleteRequest(request); }

void IPublication::Unpublish() {
    // A destructor has no running model, and its features are gone already.
    Begun().erase(smp_this());
    if (smp_running.instance && SMP_ACT(publication_unpublish, smp_this())) smp_running.instance->outputs = nullptr;
}
