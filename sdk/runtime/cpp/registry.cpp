// The type registry (5.3.10). A type is built up here, and goes to the simulator whole.
#include "layer.h"

#include <deque>

using namespace Smpw;
using namespace Smp::Publication;

struct Smpw::Draft {
    smp_type own = {};
    /// `own`, or a primitive type.
    smp_type *layout = &own;
    HostedType *face = nullptr;
    /// Of an array, once it has been asked for.
    const IType *itemType = nullptr;
    Uuid uuid, item;
    std::vector<smp_member> members;
    std::vector<Uuid> memberTypes;
    std::vector<smp_literal> literals;
    std::deque<std::string> texts;
    bool finishing = false;

    String8 Keep(std::string text) { return texts.emplace_back(std::move(text)).c_str(); }
    static Draft *Of(const IType *type) {
        const auto *hosted = Hosted<HostedType>(type);
        return hosted ? hosted->draft : nullptr;
    }

    Draft(smp_kind kind, Uuid uuid, std::string name, std::string description) : uuid(uuid) {
        own.kind = kind;
        own.name = Keep(name);
        own.description = Keep(description);
        own.uuid = uuid == Uuid() ? nullptr : Keep(TextOf({uuid}));
        switch (kind) {
        case SMP_ENUMERATION: face = new HostedEnumerationType; break;
        case SMP_ARRAY: face = new HostedArrayType; break;
        case SMP_STRUCTURE: face = new HostedStructureType; break;
        case SMP_CLASS: face = new HostedClassType; break;
#if SMPW_HAS_MORE_QUERIES
        case SMP_STRING: face = new HostedStringType; break;
#endif
        default: face = new HostedType;
        }
        face->draft = this;
    }

    bool IsOpen() const {
        if (own.known.registered) THROW("InvalidType", "type `%s` is in use, and can no longer change", own.name);
        return !smp_pending;
    }

    smp_type *Finish();
};

namespace {

struct Registry {
    /// Those of this package in the order they were added in, and by UUID.
    std::vector<Draft *> added;
    std::map<Uuid, Draft *> byUuid;
    /// Those that were described by the simulator.
    std::map<uint32_t, Draft *> byId;
    /// What the simulator has answered. A field's GetValue may ask again, at a time when no import may be called.
    std::map<Uuid, IType *> found;
    std::vector<void (*)(ITypeRegistry *)> adders;
};

Registry &Types() {
    static auto &registry = *new Registry;
    return registry;
}

size_t Alignment(const smp_type *type) {
    if (type->kind == SMP_STRING) return 1;
    if (type->kind < SMP_ARRAY) return type->size;
    size_t alignment = type->item ? Alignment(type->item) : 1;
    for (uint32_t n = 0; type->kind != SMP_ARRAY && n < type->count; n++)
        alignment = std::max(alignment, Alignment(type->members[n].type));
    return alignment;
}

size_t RoundUp(size_t size, size_t alignment) { return (size + alignment - 1) / alignment * alignment; }

/// The standard does not tell the size of a structure, so it is taken to end with its last member.
void Close(smp_type &type, const std::vector<smp_member> &members) {
    type.members = members.data();
    type.count = members.size();
    size_t end = type.item ? type.item->size : 1;
    for (const smp_member &member : members) end = std::max(end, member.offset + member.type->size);
    type.size = RoundUp(end, Alignment(&type));
}

template <class I = IType> I *Add(smp_kind kind, String8 name, String8 description, Uuid uuid) {
    auto *draft = new Draft(kind, uuid, OrEmpty(name), OrEmpty(description));
    if (uuid == Uuid()) THROW("InvalidUuid", "type `%s` has the nil UUID", draft->own.name);
    std::string qualified = draft->own.name;
    for (size_t start = 0, end = 0; end != std::string::npos; start = end + 2) {
        end = qualified.find("::", start);
        TRY(IsName(qualified.substr(start, end - start).c_str()), .name = name);
    }
    if (!smp_pending && !Types().byUuid.emplace(uuid, draft).second)
        smp_throw("TypeAlreadyRegistered", "type `%s` has the UUID %s of another type of the package", draft->own.name,
                  draft->own.uuid);
    CHECK(.name = name, .object = Types().byUuid[uuid]->face);
    if (!smp_pending) Types().added.push_back(draft);
    return dynamic_cast<I *>(draft->face);
}

IType *AddNumber(smp_kind kind, String8 name, String8 description, Uuid uuid, String8 unit,
                 PrimitiveTypeKind primitive) {
    bool fits = kind == SMP_FLOAT ? primitive == Kind::PTK_Float32 || primitive == Kind::PTK_Float64
                                  : primitive >= Kind::PTK_Int8 && primitive <= Kind::PTK_UInt64;
    if (!fits) smp_throw("InvalidPrimitiveType", "type `%s` cannot be based on this primitive type", OrEmpty(name));
    CHECK(.name = name, .expected = primitive);
    Draft *draft = Draft::Of(Add(kind, name, description, uuid));
    draft->own.item = fits ? LayoutOf(primitive) : nullptr;
    draft->own.unit = draft->Keep(OrEmpty(unit));
    return draft->face;
}

/// Lays out a type that the simulator describes as a compiler would lay out its mapping (6.1.5, 6.1.6).
Draft *FromDescription(uint32_t id, const wit_type_registry_value_type_t &described) {
    auto kind = smp_kind(described.definition.tag);
    const auto &definition = described.definition.val;
    auto *draft = new Draft(kind, UuidOf(described.uuid.high, described.uuid.low), StringOf(described.name),
                            StringOf(described.description));
    smp_type &type = draft->own;
    auto part = [](uint32_t id) { return LayoutOf(TypeWithId(id)); };
    if (kind == SMP_PRIMITIVE) {
        draft->layout = smp_primitives[definition.primitive];
    } else if (kind == SMP_INTEGER || kind == SMP_FLOAT) {
        type.item = smp_primitives[kind == SMP_FLOAT ? definition.real.primitive : definition.integer.primitive];
    } else if (kind == SMP_ENUMERATION) {
        for (size_t n = 0; n < definition.enumeration.literals.len; n++)
            draft->literals.push_back({"", definition.enumeration.literals.ptr[n].value, ""});
        type.size = definition.enumeration.size;
        type.literals = draft->literals.data();
        type.count = draft->literals.size();
    } else if (kind == SMP_STRING) {
        type.count = definition.text;
    } else if (kind == SMP_ARRAY) {
        type.item = part(definition.array.item);
        type.count = definition.array.count;
    } else {
        const auto &members = kind == SMP_CLASS ? definition.class_.members : definition.structure;
        if (kind == SMP_CLASS && definition.class_.base.is_some) type.item = part(definition.class_.base.val);
        size_t end = type.item ? type.item->size : 0;
        for (const wit_types_member_t *member = members.ptr; member < members.ptr + members.len; member++) {
            smp_type *of = part(member->type_id);
            size_t offset = RoundUp(end, Alignment(of));
            draft->members.push_back({draft->Keep(StringOf(member->name)), of, offset, 0, "", "",
                                      member->output ? unsigned(SMP_OUTPUT) : 0, 0});
            end = offset + of->size;
        }
        Close(type, draft->members);
    }
    if (kind != SMP_PRIMITIVE) smp_lay_out(&type);
    type.known.id = id;
    type.known.registered = true;
    return draft;
}

bool HasClass(const smp_type *type) {
    if (type->kind == SMP_ARRAY) return HasClass(type->item);
    for (uint32_t n = 0; type->kind == SMP_STRUCTURE && n < type->count; n++)
        if (HasClass(type->members[n].type)) return true;
    return type->kind == SMP_CLASS;
}

} // namespace

smp_type *Draft::Finish() {
    if (layout->known.registered) return layout;
    if (finishing) THROW("InvalidType", "type `%s` contains itself", own.name);
    if (smp_pending) return nullptr;
    struct Finishing {
        bool &flag;
        ~Finishing() { flag = false; }
    } untilItEnds{finishing = true};
    if (item != Uuid()) own.item = LayoutOf(item, own.name, "TypeNotRegistered");
    for (size_t n = 0; n < members.size(); n++)
        members[n].type = LayoutOf(memberTypes[n], members[n].name, "TypeNotRegistered");
    if (own.kind == SMP_ARRAY && own.item && own.size < own.item->size * own.count)
        THROW("InvalidType", "the item size of `%s` is less than that of its item type", own.name);
    if (smp_pending) return nullptr;
    if (own.kind >= SMP_STRUCTURE) Close(own, members);
    if (own.kind == SMP_ENUMERATION) own.literals = literals.data(), own.count = literals.size();
    return TRY(smp_register_type(&own), .name = own.name) ? &own : nullptr;
}

IType *Smpw::TypeWithId(uint32_t id) {
    Draft *&known = Types().byId[id];
    wit_type_registry_value_type_t described;
    if (!known && TRY(SMP_ASK(type_registry_describe_type, id, &described))) {
        auto own = Types().byUuid.find(UuidOf(described.uuid.high, described.uuid.low));
        known = own != Types().byUuid.end() && !own->second->finishing ? own->second : FromDescription(id, described);
        wit_type_registry_value_type_free(&described);
    }
    return known ? known->face : nullptr;
}

smp_type *Smpw::LayoutOf(const IType *type) {
    Draft *draft = Draft::Of(type);
    return draft ? draft->Finish() : nullptr;
}

smp_type *Smpw::LayoutOf(PrimitiveTypeKind kind) {
    if (kind > PrimitiveTypeKind::PTK_None && kind <= PrimitiveTypeKind::PTK_String8)
        return smp_primitives[int(kind) - 1];
    THROW("InvalidPrimitiveType", "a primitive type is needed");
    return nullptr;
}

smp_type *Smpw::LayoutOf(Uuid uuid, String8 feature, String8 exception) {
    const IType *type = TypeRegistry()->GetType(uuid);
    if (!type) smp_throw(exception, "the type %s of `%s` is not registered", TextOf({uuid}).c_str(), OrEmpty(feature));
    CHECK(.uuid = uuid);
    smp_type *layout = LayoutOf(type);
    // A class may have a table of virtual methods and unpublished members, so only its own package knows its layout.
    if (layout && !Types().byUuid.count(uuid) && HasClass(layout))
        THROW(exception, "the type of `%s` is or holds a class, which this package must register too",
              OrEmpty(feature));
    return smp_pending ? nullptr : layout;
}

smp_type *Smpw::detail::FindType(String8 feature, Uuid uuid, PrimitiveTypeKind primitive, size_t size) {
    if (uuid == Uuid() && primitive == PrimitiveTypeKind::PTK_None)
        THROW("TypeNotRegistered", "`%s` is not of a primitive type, so it needs the UUID of its type", feature);
    smp_type *type = uuid == Uuid() ? LayoutOf(primitive) : LayoutOf(uuid, feature, "TypeNotRegistered");
    if (!type) return nullptr;
    if (type->kind >= SMP_STRUCTURE && type->size < size) type->size = size;
    if (type->size == size) return type;
    THROW("InvalidType", "`%s` has %zu bytes, but its type has %zu", feature, size, type->size);
    return nullptr;
}

ITypeRegistry *Smpw::TypeRegistry() {
    static auto *registry = new HostedTypeRegistry;
    return registry;
}

bool Smpw::OnInitialise(void (*add)(ITypeRegistry *)) {
    Types().adders.push_back(add);
    return true;
}

void Smpw::AddTypes() {
    for (auto add : Types().adders) add(TypeRegistry());
}

void Smpw::RegisterTypes() {
    for (Draft *draft : Types().added) draft->Finish();
}

IType *HostedTypeRegistry::GetType(PrimitiveTypeKind type) const {
    return type == PrimitiveTypeKind::PTK_None ? nullptr : TypeWithId(uint32_t(type) - 1);
}

IType *HostedTypeRegistry::GetType(Uuid uuid) const {
    auto own = Types().byUuid.find(uuid);
    if (own != Types().byUuid.end()) return own->second->face;
    if (auto known = Types().found.find(uuid); known != Types().found.end()) return known->second;
    uint32_t id;
    IType *type = wit_type_registry_get_type(Id(uuid), &id) ? TypeWithId(id) : nullptr;
    return type ? Types().found[uuid] = type : nullptr;
}

IType *HostedTypeRegistry::AddFloatType(String8 name, String8 description, Uuid uuid, Float64 minimum, Float64 maximum,
                                        Bool minInclusive, Bool maxInclusive, String8 unit,
                                        PrimitiveTypeKind primitive) {
    IType *type = AddNumber(SMP_FLOAT, name, description, uuid, unit, primitive);
    smp_type &own = Draft::Of(type)->own;
    own.minimum = minimum;
    own.maximum = maximum;
    own.min_exclusive = !minInclusive;
    own.max_exclusive = !maxInclusive;
    return type;
}

IType *HostedTypeRegistry::AddIntegerType(String8 name, String8 description, Uuid uuid, Int64 minimum, Int64 maximum,
                                          String8 unit, PrimitiveTypeKind primitive) {
    IType *type = AddNumber(SMP_INTEGER, name, description, uuid, unit, primitive);
    Draft::Of(type)->own.least = minimum;
    Draft::Of(type)->own.greatest = maximum;
    return type;
}

IEnumerationType *HostedTypeRegistry::AddEnumerationType(String8 name, String8 description, Uuid uuid,
                                                         Int16 memorySize) {
    auto *type = Add<IEnumerationType>(SMP_ENUMERATION, name, description, uuid);
    Draft::Of(type)->own.size = memorySize;
    return type;
}

IArrayType *HostedTypeRegistry::AddArrayType(String8 name, String8 description, Uuid uuid, Uuid itemTypeUuid,
                                             SMPW_SIZE itemSize, SMPW_SIZE count, Bool simpleArray) {
    if (itemSize < 1 || count < 1 || count > INT32_MAX / itemSize)
        THROW("InvalidType", "type `%s` has no items, or is too large", OrEmpty(name));
    auto *type = Add<IArrayType>(SMP_ARRAY, name, description, uuid);
    Draft *draft = Draft::Of(type);
    draft->item = itemTypeUuid;
    draft->own.count = count;
    draft->own.size = UInt64(itemSize) * UInt64(count);
    draft->own.simple = simpleArray;
    return type;
}

SMPW_STRING_TYPE *HostedTypeRegistry::AddStringType(String8 name, String8 description, Uuid uuid, SMPW_SIZE length) {
    if (UInt64(length) > INT32_MAX) THROW("InvalidType", "the length of `%s` is out of range", OrEmpty(name));
    auto *type = Add<SMPW_STRING_TYPE>(SMP_STRING, name, description, uuid);
    Draft::Of(type)->own.count = length;
    return type;
}

IStructureType *HostedTypeRegistry::AddStructureType(String8 name, String8 description, Uuid uuid) {
    return Add<IStructureType>(SMP_STRUCTURE, name, description, uuid);
}

IClassType *HostedTypeRegistry::AddClassType(String8 name, String8 description, Uuid uuid, Uuid baseClassUuid) {
    auto *type = Add<IClassType>(SMP_CLASS, name, description, uuid);
    if (baseClassUuid != Smp::Uuids::Uuid_Void) Draft::Of(type)->item = baseClassUuid;
    return type;
}

String8 HostedType::GetName() const { return draft->own.name; }
String8 HostedType::GetDescription() const { return draft->own.description; }
Uuid HostedType::GetUuid() const { return draft->uuid; }
PrimitiveTypeKind HostedType::GetPrimitiveTypeKind() const {
    const smp_type &own = draft->own;
    if (draft->layout->known.registered) return PrimitiveOf(draft->layout);
    // It is worked out, since handing the type over would close it to further literals.
    if (own.kind == SMP_ENUMERATION) return Kind(int(Kind::PTK_Int8) + 2 * __builtin_ctz(own.size | 8));
    return own.kind == SMP_STRING ? Kind::PTK_String8 : own.kind < SMP_ARRAY ? PrimitiveOf(own.item) : Kind::PTK_None;
}

#if SMPW_HAS_MORE_QUERIES
UInt64 HostedStringType::GetMaxLength() const { return draft->own.count; }
#endif

UInt64 HostedArrayType::GetSize() const { return draft->own.count; }

const IType *HostedArrayType::GetItemType() const {
    if (draft->itemType) return draft->itemType;
    if (draft->item != Uuid()) return draft->itemType = TypeRegistry()->GetType(draft->item);
    return draft->own.item ? draft->itemType = TypeWithId(draft->own.item->known.id) : nullptr;
}

void HostedEnumerationType::AddLiteral(String8 name, String8 description, Int32 value) {
    IsName(name);
    for (const smp_literal &other : draft->literals) {
        if (strcmp(other.name, OrEmpty(name)) == 0)
            smp_throw("DuplicateName", "`%s` has a literal `%s` already", GetName(), other.name);
        if (other.value == value)
            smp_throw("DuplicateLiteral", "two literals of `%s` have the value %d", GetName(), value);
    }
    CHECK(.name = name, .given = value);
    if (draft->IsOpen())
        draft->literals.push_back({draft->Keep(OrEmpty(name)), value, draft->Keep(OrEmpty(description))});
}

void HostedStructureType::AddField(String8 name, String8 description, Uuid uuid, SMPW_SIZE offset, ViewKind view,
                                   Bool state, Bool input, Bool output) {
    IsName(name);
    for (const smp_member &other : draft->members)
        if (strcmp(other.name, OrEmpty(name)) == 0)
            smp_throw("DuplicateName", "`%s` has a field `%s` already", GetName(), other.name);
    CHECK(.name = name);
    if (!draft->IsOpen()) return;
    draft->members.push_back({draft->Keep(OrEmpty(name)), nullptr, size_t(offset), 0, draft->Keep(OrEmpty(description)),
                              "", FlagsOf(view, state, input, output), 0});
    draft->memberTypes.push_back(uuid);
}
