// The field interfaces (5.2.11).
#include "layer.h"

using namespace Smpw;

namespace {

struct SimpleField : virtual HostedForcibleField, virtual HostedDataflowField {};
struct StructureField : virtual HostedStructureField, virtual HostedDataflowField {};
struct ArrayField : virtual HostedArrayField, virtual HostedDataflowField {};
struct SimpleArrayField : ArrayField, virtual HostedSimpleArrayField {};

/// The member that a field is, without its texts.
wit_types_member_t Describe(smp_object field) {
    wit_types_member_t member = {};
    if (TRY(SMP_ASK(fields_describe_field, field, &member))) wit_types_member_free(&member);
    return member;
}

const smp_type *Layout(smp_object field) {
    const smp_type *type = LayoutOf(TypeWithId(Describe(field).type_id));
    return type ? type : &smp_char8;
}

smp_object Item(const IField *array, UInt64 index) {
    smp_object item = SMP_NONE;
    TRY(SMP_ASK(fields_get_item, HandleOf(array), index, &item), .given = Int64(index),
        .actual = Layout(HandleOf(array))->count);
    return item;
}

AnySimple Get(smp_object field) {
    wit_types_any_simple_t value;
    if (!TRY(LEAVE(fields_get_value, field, &value))) return {};
    AnySimple got = FromWit(value);
    wit_types_any_simple_free(&value);
    return got;
}

void Set(smp_object field, const AnySimple &value) {
    wit_types_any_simple_t given = ToWit(value);
    TRY(LEAVE(fields_set_value, field, &given), .object = ObjectOf(field), .value = value,
        .expected = PrimitiveOf(Layout(field)));
}

} // namespace

HostedField *Smpw::MakeField(smp_kind kind, bool simpleItems) {
    if (kind < SMP_ARRAY) return new SimpleField;
    if (kind > SMP_ARRAY) return new StructureField;
    return simpleItems ? new SimpleArrayField : new ArrayField;
}

HostedField *Smpw::MakeField(smp_object handle) {
    const smp_type *type = Layout(handle);
    return MakeField(type->kind, type->kind == SMP_ARRAY && type->item->kind < SMP_ARRAY);
}

IField *Smpw::NoField() {
#ifdef SMPW_SMP
    return nullptr;
#else
    struct Any : SimpleField, StructureField, SimpleArrayField {};
    static IField *none = new Any;
    return none;
#endif
}

ViewKind HostedField::GetView() const { return ViewOf(this); }
Bool HostedField::IsState() const { return Describe(HandleOf(this)).state; }
Bool HostedField::IsInput() const { return Describe(HandleOf(this)).input; }
Bool HostedField::IsOutput() const { return Describe(HandleOf(this)).output; }
const Publication::IType *HostedField::GetType() const { return TypeWithId(Describe(HandleOf(this)).type_id); }

PrimitiveTypeKind HostedSimpleField::GetPrimitiveTypeKind() const { return PrimitiveOf(Layout(HandleOf(this))); }
AnySimple HostedSimpleField::GetValue() const { return Get(HandleOf(this)); }
void HostedSimpleField::SetValue(AnySimple value) { Set(HandleOf(this), value); }

void HostedForcibleField::Force(AnySimple value) {
    wit_types_any_simple_t given = ToWit(value);
    TRY(LEAVE(fields_force, HandleOf(this), &given), .object = this, .value = value,
        .expected = GetPrimitiveTypeKind());
}

void HostedForcibleField::Unforce() { TRY(LEAVE(fields_unforce, HandleOf(this))); }
void HostedForcibleField::Freeze() { TRY(LEAVE(fields_freeze, HandleOf(this))); }

Bool HostedForcibleField::IsForced() SMPW_LATER_CONST {
    bool forced = false;
    TRY(SMP_ASK(fields_is_forced, HandleOf(this), &forced));
    return forced;
}

UInt64 HostedArrayField::GetSize() const { return Layout(HandleOf(this))->count; }

IField *HostedArrayField::GetItem(UInt64 index) const {
    IField *item = As<IField>(Item(this, index));
    return item ? item : NoField();
}

UInt64 HostedSimpleArrayField::GetSize() const { return Layout(HandleOf(this))->count; }
AnySimple HostedSimpleArrayField::GetValue(UInt64 index) const { return Get(Item(this, index)); }
void HostedSimpleArrayField::SetValue(UInt64 index, AnySimple value) { Set(Item(this, index), value); }

void HostedSimpleArrayField::GetValues(UInt64 length, AnySimpleArray values) const {
    wit_fields_list_any_simple_t got;
    if (!TRY(LEAVE(fields_get_values, HandleOf(this), length, &got), .given = Int64(length),
             .actual = Int64(GetSize())))
        return;
    for (size_t n = 0; n < got.len; n++) values[n] = FromWit(got.ptr[n]);
    wit_fields_list_any_simple_free(&got);
}

void HostedSimpleArrayField::SetValues(UInt64 length, AnySimpleArray values) {
    std::vector<wit_types_any_simple_t> all;
    for (UInt64 n = 0; n < length; n++) all.push_back(ToWit(values[n]));
    wit_fields_list_any_simple_t given = {all.data(), all.size()};
#ifdef SMPW_SMP
    Kind kind = PrimitiveOf(Layout(HandleOf(this))->item);
    for (UInt64 n = 0; n < length && length == GetSize() && !smp_pending; n++) {
        if (values[n].type != kind)
            smp_throw("InvalidArrayValue", "value %llu is not of the type of `%s`", n, GetName());
        CHECK(.object = this, .given = Int64(n), .value = values[n], .expected = kind);
    }
#endif
    TRY(LEAVE(fields_set_values, HandleOf(this), &given), .object = this, .given = Int64(length),
        .actual = Int64(GetSize()));
}

void HostedDataflowField::Connect(IField *target) {
    if (!TRY(LEAVE(fields_connect, HandleOf(this), HandleOf(target)), .object = target, .source = this)) return;
    SMPW_STANDARD(Notes::ListOf<IField>(this, -1).objects.push_back(target);)
}

void HostedDataflowField::Disconnect(IField *target) {
    if (!TRY(SMP_ACT(fields_disconnect, HandleOf(this), HandleOf(target)), .object = target, .source = this)) return;
    SMPW_STANDARD(Notes::ListOf<IField>(this, -1).Remove(target);)
}

void HostedDataflowField::Push() { TRY(LEAVE(fields_push, HandleOf(this))); }

#ifdef SMPW_SMP

void HostedField::Store(IStorageWriter *writer) {
    wit_types_data_t packed;
    if (!TRY(LEAVE(fields_read, HandleOf(this), &packed))) return;
    std::vector<uint8_t> bytes(packed.ptr, packed.ptr + packed.len);
    wit_types_data_free(&packed);
    writer->Store(bytes.data(), bytes.size());
}

void HostedField::Restore(IStorageReader *reader) {
    std::vector<uint8_t> bytes(Layout(HandleOf(this))->known.packed);
    reader->Restore(bytes.data(), bytes.size());
    wit_types_data_t packed = {bytes.data(), bytes.size()};
    TRY(LEAVE(fields_write, HandleOf(this), &packed), .object = this);
}

#endif

#if SMPW_HAS_OUTPUT_FIELDS
const FieldCollection *HostedDataflowField::GetInputFields() const { return &Notes::ListOf<IField>(this, -1); }
#endif

#if SMPW_HAS_VALUE_ACCESS

namespace {

void CheckRange(const ISimpleArrayField *array, UInt64 length, UInt64 start) {
    UInt64 size = array->GetSize();
    if (start > size || length > size - start)
        smp_throw("InvalidArraySize", "`%s` has %llu items, so not %llu from index %llu", array->GetName(), size,
                  length, start);
    CHECK(.given = Int64(length), .actual = Int64(size));
}

template <class I> I &FieldAs(const IComponent *component, String8 fullName, String8 what) {
    auto *field = dynamic_cast<I *>(component->GetField(fullName));
    if (field) return *field;
    smp_throw("InvalidFieldName", "`%s` is not %s", OrEmpty(fullName), what);
    CHECK(.name = fullName);
    smp_panic("a destructor uses a field that is gone");
}

} // namespace

void HostedSimpleArrayField::GetValues(UInt64 length, AnySimple *values, UInt64 start) const {
    CheckRange(this, length, start);
    std::vector<AnySimple> all(GetSize());
    GetValues(all.size(), all.data());
    std::move(all.begin() + start, all.begin() + start + length, values);
}

void HostedSimpleArrayField::SetValues(UInt64 length, AnySimpleArray values, UInt64 start) {
    CheckRange(this, length, start);
    if (length == GetSize()) return SetValues(length, values);
    for (UInt64 n = 0; n < length; n++) SetValue(start + n, values[n]);
}

AnySimple HostedComponent::GetSimpleValue(String8 fullName) const {
    return FieldAs<ISimpleField>(this, fullName, "of a simple type").GetValue();
}

void HostedComponent::SetSimpleValue(String8 fullName, AnySimple value) {
    FieldAs<ISimpleField>(this, fullName, "of a simple type").SetValue(value);
}

void HostedComponent::GetSimpleArrayValue(String8 fullName, UInt64 length, AnySimple *values, UInt64 start) const {
    FieldAs<ISimpleArrayField>(this, fullName, "an array of simple items").GetValues(length, values, start);
}

void HostedComponent::SetSimpleArrayValue(String8 fullName, UInt64 length, AnySimpleArray values, UInt64 start) {
    FieldAs<ISimpleArrayField>(this, fullName, "an array of simple items").SetValues(length, values, start);
}

#endif
