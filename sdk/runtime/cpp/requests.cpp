// Dynamic invocation (5.2.8). A request shows the values of a call, one simple value at a time.
#include "layer.h"

#include <deque>

using namespace Smpw;

struct Smpw::Request : HostedRequest {
    struct Slot {
        std::string name;
        const smp_type *type;
        char *value;
        smp_direction direction;
        /// What a String8 that was set points to.
        AnySimple text;
    };

    std::string name;
    std::vector<Slot> slots;
    std::unique_ptr<Slot> returned;

    /// Whether it is for an accessor, whose name is then `get_` or `set_` and the property's.
    bool property = false;

    /// Only a request that a model has created has these.
    smp_object feature = SMP_NONE;
    std::deque<std::string> names;
    std::vector<smp_parameter> parameters;
    void **values = nullptr;
    wit_types_data_t results = {};

    explicit Request(String8 name) : name(name) {}
    ~Request() {
        free(values);
        wit_types_data_free(&results);
    }

    void Flatten(const std::string &path, const smp_type *type, char *value, smp_direction direction) {
        if (type->kind < SMP_ARRAY) return slots.push_back({path, type, value, direction, {}});
        if (type->kind == SMP_CLASS && type->item) Flatten(path, type->item, value, direction);
        for (uint32_t n = 0; n < type->count; n++) {
            if (type->kind == SMP_ARRAY)
                Flatten(path + "[" + std::to_string(n) + "]", type->item, value + n * (type->size / type->count),
                        direction);
            else
                Flatten(path + "." + type->members[n].name, type->known.members[n], value + type->members[n].offset,
                        direction);
        }
    }

    void Show(const smp_parameter *all, uint32_t count, void *const *addresses) {
        for (uint32_t n = 0; n < count; n++) {
            char *value = static_cast<char *>(addresses[n]);
            if (all[n].direction == SMP_RETURN && all[n].type->kind < SMP_ARRAY)
                returned.reset(new Slot{all[n].name, all[n].type, value, SMP_RETURN, {}});
            else
                Flatten(all[n].name, all[n].type, value, all[n].direction);
        }
    }

    /// Gives a request that a model has created its values. It is deleted if something was thrown.
    Request *Fill() {
        if (smp_pending) return delete this, nullptr;
        values = smp_make_values(parameters.data(), parameters.size());
        Show(parameters.data(), parameters.size(), values);
        return this;
    }

    void Send() {
        if (feature == SMP_NONE) {
            smp_throw("InvalidOperationName", "the model's Invoke does not serve `%s`", name.c_str());
            return CHECK(.owner = name.c_str());
        }
        uint32_t count = parameters.size(), place = 0;
        while (place < count && parameters[place].direction != SMP_RETURN) place++;
        smp_operation operation = {name.c_str(), "", 0, count, parameters.data()};
        detail::Settled();
        if (!property)
            smp_call_bound(feature, &operation, values, &results);
        else if (place == 0)
            smp_get_bound(feature, parameters[0].type, values[0], &results);
        else
            smp_set_bound(feature, parameters[0].type, values[0]);
        CHECK(.name = name.c_str() + (property ? 4 : 0), .owner = name.c_str());
        detail::Settled();
    }

    Slot *At(Int32 index) {
        if (index >= 0 && size_t(index) < slots.size()) return &slots[index];
        smp_throw("InvalidParameterIndex", "%s has %zu parameters, so none at index %d", name.c_str(), slots.size(),
                  index);
        CHECK(.owner = name.c_str(), .given = index, .actual = Int64(slots.size()));
        return nullptr;
    }

    Slot *Returned() {
        if (!returned) smp_throw("VoidOperation", "%s returns nothing", name.c_str());
        CHECK(.owner = name.c_str());
        return returned.get();
    }

    static AnySimple Get(const Slot *slot) {
        return slot ? FromWit(smp_to_simple(slot->type, slot->value)) : AnySimple();
    }

    void Set(Slot *slot, const AnySimple &value, String8 refusal) {
        if (!slot) return;
        const smp_type *type = slot->type;
        wit_types_any_simple_t given =
            value.type == PrimitiveTypeKind::PTK_None ? wit_types_any_simple_t{SMP_COMPOUND, {}} : ToWit(value);
        String8 text =
            type->kind == SMP_STRING && value.type == Kind::PTK_String8 ? OrEmpty(value.value.string8Value) : "";
        if (!smp_fits(type, &given) || strlen(text) > type->count) {
            smp_throw(refusal, "the value does not fit `%s` of %s", slot->name.c_str(), name.c_str());
            return CHECK(.name = slot->name.c_str(), .owner = name.c_str(), .value = value,
                         .expected = PrimitiveOf(type));
        }
        if (type->kind == SMP_STRING)
            strcpy(slot->value, text);
        else
            memcpy(slot->value, &(slot->text = value).value, type->size);
    }

    static Request &Of(const HostedRequest *request) {
        return static_cast<Request &>(const_cast<HostedRequest &>(*request));
    }

    /// Null for a request of a model's own class.
    static Request *Behind(const IRequest *request) {
        if (!request) smp_panic("a null pointer is given for a request");
        const auto *hosted = Hosted<HostedRequest>(request);
        return hosted ? &Of(hosted) : nullptr;
    }

#ifdef SMPW_SMP
    /// Takes the arguments of a request of a model's own class, makes the call, and gives that request the results.
    void SendFor(IRequest *other) {
        if (other->GetParameterCount() != Int32(slots.size()))
            smp_throw("InvalidParameterCount", "%s takes %zu values", name.c_str(), slots.size());
        CHECK(.owner = name.c_str(), .given = other->GetParameterCount(), .actual = Int64(slots.size()));
        for (size_t n = 0; n < slots.size(); n++)
            if (slots[n].direction != SMP_OUT && slots[n].direction != SMP_RETURN)
                Set(&slots[n], other->GetParameterValue(n), "InvalidParameterType");
        Send();
        for (size_t n = 0; n < slots.size(); n++)
            if (slots[n].direction != SMP_IN) other->SetParameterValue(n, Get(&slots[n]));
        if (returned) other->SetReturnValue(Get(returned.get()));
    }
#endif
};

namespace {

Request *ForOperation(smp_object operation, String8 name) {
    wit_invocation_list_parameter_t published;
    if (!TRY(SMP_ACT(invocation_get_parameters, operation, &published))) return nullptr;
    auto *request = new Request(name);
    request->feature = operation;
    for (const wit_types_parameter_t *parameter = published.ptr; parameter < published.ptr + published.len;
         parameter++) {
        String8 kept = request->names.emplace_back(StringOf(parameter->name)).c_str();
        request->parameters.push_back(
            {kept, LayoutOf(TypeWithId(parameter->type_id)), smp_direction(parameter->direction), ""});
    }
    wit_invocation_list_parameter_free(&published);
    return request->Fill();
}

wit_invocation_tuple2_type_id_access_kind_t Describe(smp_object property) {
    wit_invocation_tuple2_type_id_access_kind_t about = {};
    TRY(SMP_ASK(invocation_describe_property, property, &about));
    return about;
}

Request *ForProperty(smp_object property, String8 name, bool getter) {
    auto *request = new Request(name);
    request->feature = property;
    request->property = true;
    request->parameters.push_back(
        {"value", LayoutOf(TypeWithId(Describe(property).f0)), getter ? SMP_RETURN : SMP_IN, ""});
    return request->Fill();
}

/// The request for an operation or an accessor of a component, or null if it has none that can be called.
Request *ForName(smp_object component, String8 name) {
    SendOperations(component);
    smp_object operation = Child(component, name, WIT_OBJECTS_OBJECT_KIND_OPERATION);
    if (operation != SMP_NONE) return ForOperation(operation, name);
    bool getter = strncmp(name, "get_", 4) == 0;
    if (!getter && strncmp(name, "set_", 4) != 0) return nullptr;
    smp_object property = Child(component, name + 4, WIT_OBJECTS_OBJECT_KIND_PROPERTY);
    if (property == SMP_NONE) return nullptr;
    AccessKind lacking = getter ? AccessKind::AK_WriteOnly : AccessKind::AK_ReadOnly;
    return AccessKind(Describe(property).f1) == lacking ? nullptr : ForProperty(property, name, getter);
}

Request *ForAccessor(const HostedProperty *property, bool getter) {
    return ForProperty(property->smpHandle, ((getter ? "get_" : "set_") + std::string(property->GetName())).c_str(),
                       getter);
}

void Serve(std::unique_ptr<Request> request, [[maybe_unused]] IOperation *own) {
#if SMPW_HAS_FIELD_RECEIVERS
    if (own) {
        auto discard = [own](IRequest *made) { own->DeleteRequest(made); };
        std::unique_ptr<IRequest, decltype(discard)> made(own->CreateRequest(), discard);
        auto &slots = request->slots;
        for (size_t n = 0; n < slots.size(); n++)
            if (slots[n].direction == SMP_IN || slots[n].direction == SMP_IN_OUT)
                made->SetParameterValue(n, Request::Get(&slots[n]));
        own->Invoke(made.get());
        for (size_t n = 0; n < slots.size() && Int32(n) < made->GetParameterCount(); n++)
            if (slots[n].direction != SMP_IN) request->SetParameterValue(n, made->GetParameterValue(n));
        if (request->returned) request->SetReturnValue(made->GetReturnValue());
    }
#endif
    if (auto *model = own ? nullptr : As<IDynamicInvocation>(smp_this()))
        model->Invoke(request.get());
    else if (!own)
        request->Send();
    // The strings that it was given are packed right after this returns.
    static Request *last;
    delete std::exchange(last, request.release());
}

} // namespace

void Smpw::ServeOperation(const smp_operation &operation, void *const *values, IOperation *own) {
    auto request = std::make_unique<Request>(operation.name);
    request->Show(operation.parameters, operation.count, values);
    Serve(std::move(request), own);
}

void Smpw::ServeAccessor(String8 property, smp_type *type, bool getter, void *value) {
    auto request = std::make_unique<Request>(((getter ? "get_" : "set_") + std::string(property)).c_str());
    smp_parameter parameter = {"value", type, getter ? SMP_RETURN : SMP_IN, ""};
    request->property = true;
    request->Show(&parameter, 1, &value);
    Serve(std::move(request), nullptr);
}

#if SMPW_HAS_REQUEST_TYPES

String8 HostedRequest::GetName() const { return GetOperationName() + (Request::Of(this).property ? 4 : 0); }

RequestType HostedRequest::GetType() const {
    if (!Request::Of(this).property) return RequestType::RT_Invoke;
    return *GetOperationName() == 'g' ? RequestType::RT_Get : RequestType::RT_Set;
}

#endif

String8 HostedRequest::GetOperationName() const { return Request::Of(this).name.c_str(); }
Int32 HostedRequest::GetParameterCount() const { return Request::Of(this).slots.size(); }

Int32 HostedRequest::GetParameterIndex(String8 name) const {
    const Request &request = Request::Of(this);
    std::string wanted = OrEmpty(name);
    // Generators differ in whether they name a setter's parameter `value` or after the property.
    size_t first = wanted.find_first_of(".[");
    if (request.property && wanted.substr(0, first) == request.name.substr(4)) wanted.replace(0, first, "value");
    for (size_t n = 0; n < request.slots.size(); n++)
        if (request.slots[n].name == wanted) return n;
    return -1;
}

AnySimple HostedRequest::GetParameterValue(Int32 index) const { return Request::Get(Request::Of(this).At(index)); }
AnySimple HostedRequest::GetReturnValue() const { return Request::Get(Request::Of(this).Returned()); }

void HostedRequest::SetParameterValue(Int32 index, AnySimple value) {
    Request &request = Request::Of(this);
    request.Set(request.At(index), value, "InvalidParameterValue");
}

void HostedRequest::SetReturnValue(AnySimple value) {
    Request &request = Request::Of(this);
    request.Set(request.Returned(), value, "InvalidReturnValue");
}

IRequest *HostedDynamicInvocation::CreateRequest(String8 name) { return ForName(smpHandle, OrEmpty(name)); }

void HostedDynamicInvocation::Invoke(IRequest *request) {
    Request *own = Request::Behind(request);
#ifdef SMPW_SMP
    if (!own) {
#if SMPW_HAS_REQUEST_TYPES
        const String8 prefixes[] = {"", "get_", "set_"};
        std::string name = prefixes[int(request->GetType())] + std::string(OrEmpty(request->GetName()));
#else
        std::string name = OrEmpty(request->GetOperationName());
#endif
        std::unique_ptr<Request> made(ForName(smpHandle, name.c_str()));
        if (made) return made->SendFor(request);
        smp_throw("InvalidOperationName", "`%s` has no operation `%s`", GetName(), name.c_str());
        return CHECK(.owner = name.c_str());
    }
#endif
    wit_objects_option_object_t owner = {};
    if (own->feature != SMP_NONE && TRY(SMP_ASK(objects_get_parent, own->feature, &owner)) && owner.val != smpHandle)
        smp_throw("InvalidOperationName", "the request for `%s` was created by another component", own->name.c_str());
    CHECK(.owner = own->name.c_str());
    own->Send();
}

void HostedDynamicInvocation::DeleteRequest(IRequest *request) {
    if (request) delete Request::Behind(request);
}

const PropertyCollection *HostedDynamicInvocation::GetProperties() const {
    return Children<IProperty>(this, WIT_OBJECTS_OBJECT_KIND_PROPERTY);
}

const OperationCollection *HostedDynamicInvocation::GetOperations() const {
    SendOperations(smpHandle);
    return Children<IOperation>(this, WIT_OBJECTS_OBJECT_KIND_OPERATION);
}

ViewKind HostedOperation::GetView() const { return ViewOf(this); }
IRequest *HostedOperation::CreateRequest() { return ForOperation(smpHandle, GetName()); }

void HostedOperation::Invoke(IRequest *request) {
    if (Request *own = Request::Behind(request)) return own->Send();
    SMPW_STANDARD(std::unique_ptr<Request>(ForOperation(smpHandle, GetName()))->SendFor(request);)
}

void HostedOperation::DeleteRequest(IRequest *request) {
    if (request) delete Request::Behind(request);
}

SMPW_PENDING(const) SMPW_LATER_CONST Publication::IType *HostedProperty::GetType() const {
    return TypeWithId(Describe(smpHandle).f0);
}

AccessKind HostedProperty::GetAccess() const { return AccessKind(Describe(smpHandle).f1); }
ViewKind HostedProperty::GetView() const { return ViewOf(this); }

AnySimple HostedProperty::GetValue() const {
    std::unique_ptr<Request> request(ForAccessor(this, true));
    if (!request) return {};
    request->Send();
    return request->GetReturnValue();
}

void HostedProperty::SetValue(AnySimple value) {
    std::unique_ptr<Request> request(ForAccessor(this, false));
    if (!request) return;
    if (request->parameters[0].type->kind >= SMP_ARRAY)
        return THROW("InvalidParameterType", "property `%s` is not of a simple type", GetName());
#if SMPW_HAS_VALUE_EXCEPTIONS
    if (value.type != GetPrimitiveTypeKind())
        smp_throw("InvalidPropertyValue", "the value does not fit `%s`", GetName());
    CHECK(.object = this, .value = value, .expected = GetPrimitiveTypeKind());
#endif
    request->SetParameterValue(0, value);
    request->Send();
}

#ifdef SMPW_SMP

namespace {

struct PublishedParameter : virtual IParameter {
    std::string name, description;
    IObject *operation;
    Publication::IType *type;
    Publication::ParameterDirectionKind direction;

    String8 GetName() const { return name.c_str(); }
    String8 GetDescription() const { return description.c_str(); }
    IObject *GetParent() const { return operation; }
    IObject *GetChild(String8) const { return nullptr; }
    SMPW_LATER_CONST Publication::IType *GetType() const { return type; }
    Publication::ParameterDirectionKind GetDirection() const { return direction; }
};

/// An operation's parameters, or its return value alone. They are asked for once.
List<IParameter> &ParametersOf(const HostedOperation *operation, bool returned) {
    List<IParameter> &list = Notes::ListOf<IParameter>(operation, returned);
    wit_invocation_list_parameter_t all;
    if (!list.empty() || !TRY(SMP_ASK(invocation_get_parameters, operation->smpHandle, &all))) return list;
    for (const wit_types_parameter_t *published = all.ptr; published < all.ptr + all.len; published++) {
        if ((published->direction == SMP_RETURN) != returned) continue;
        auto *made = new PublishedParameter;
        made->name = StringOf(published->name);
        made->description = StringOf(published->description);
        made->operation = const_cast<HostedOperation *>(operation);
        made->type = TypeWithId(published->type_id);
        made->direction = Publication::ParameterDirectionKind(published->direction);
        list.objects.push_back(made);
    }
    wit_invocation_list_parameter_free(&all);
    return list;
}

} // namespace

const ParameterCollection *HostedOperation::GetParameters() const { return &ParametersOf(this, false); }
IParameter *HostedOperation::GetParameter(String8 name) const { return GetParameters()->at(name); }
IParameter *HostedOperation::GetReturnParameter() const { return ParametersOf(this, true).at(size_t(0)); }

PrimitiveTypeKind HostedProperty::GetPrimitiveTypeKind() const { return GetType()->GetPrimitiveTypeKind(); }

IProperty *HostedDynamicInvocation::GetProperty(String8 name) const {
    return As<IProperty>(Child(smpHandle, name, WIT_OBJECTS_OBJECT_KIND_PROPERTY));
}

IOperation *HostedDynamicInvocation::GetOperation(String8 name) const {
    SendOperations(smpHandle);
    return As<IOperation>(Child(smpHandle, name, WIT_OBJECTS_OBJECT_KIND_OPERATION));
}

#endif
