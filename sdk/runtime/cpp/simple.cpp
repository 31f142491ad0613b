// Simple values and UUIDs, and the pending form's AnySimple and Exception.
#include "layer.h"

#include <limits>
#include <stdio.h>

using namespace Smpw;

namespace {

/// Calls `use` with a pointer of the number type that `kind` is. Its significand holds every number of any of them.
using Number = long double;
template <class Use> bool WithNumber(Kind kind, const void *address, Use use) {
    void *at = const_cast<void *>(address);
    switch (kind) {
    case Kind::PTK_Char8: return use(static_cast<Char8 *>(at));
    case Kind::PTK_Bool: return use(static_cast<Bool *>(at));
    case Kind::PTK_Int8: return use(static_cast<Int8 *>(at));
    case Kind::PTK_UInt8: return use(static_cast<UInt8 *>(at));
    case Kind::PTK_Int16: return use(static_cast<Int16 *>(at));
    case Kind::PTK_UInt16: return use(static_cast<UInt16 *>(at));
    case Kind::PTK_Int32: return use(static_cast<Int32 *>(at));
    case Kind::PTK_UInt32: return use(static_cast<UInt32 *>(at));
    case Kind::PTK_UInt64: return use(static_cast<UInt64 *>(at));
    case Kind::PTK_Float32: return use(static_cast<Float32 *>(at));
    case Kind::PTK_Float64: return use(static_cast<Float64 *>(at));
    case Kind::PTK_Int64:
    case Kind::PTK_Duration:
    case Kind::PTK_DateTime: return use(static_cast<Int64 *>(at));
    default: return false;
    }
}

} // namespace

void Smpw::detail::ThisIsNotAUuid(String8 text) {
    smp_uuid(text);
    CHECK();
}

String8 Smpw::NameOf(Kind kind) {
    static const String8 names[] = {"None",    "Char8",    "Bool",     "Int8",   "UInt8",  "Int16",
                                    "UInt16",  "Int32",    "UInt32",   "Int64",  "UInt64", "Float32",
                                    "Float64", "Duration", "DateTime", "String8"};
    return UInt32(kind) < std::size(names) ? names[int(kind)] : "?";
}

std::string Smpw::TextOf(Uuids uuids) {
    std::string all;
    for (const Uuid &uuid : uuids) {
        char text[40];
        snprintf(text, sizeof text, "%s%08x-%04x-%04x-%04x-%012llx", all.empty() ? "" : " ", uuid.Data1, uuid.Data2[0],
                 uuid.Data2[1], uuid.Data2[2], Id(uuid).uuid.low & 0xffffffffffff);
        all += text;
    }
    return all;
}

void Smpw::detail::Convert(Kind has, const void *from, Kind kind, void *to) {
    if (has == kind) return (void)(kind != Kind::PTK_None && memcpy(to, from, LayoutOf(kind)->size));
    Number number = 0;
    auto read = [&](auto *value) { return number = *value, true; };
    auto write = [&](auto *value) {
        using T = std::remove_pointer_t<decltype(value)>;
        constexpr bool real = std::is_floating_point_v<T>;
        if (!real && !(number >= std::numeric_limits<T>::min() && number <= std::numeric_limits<T>::max()))
            return false;
        *value = T(number);
        return real || *value == number;
    };
    if (WithNumber(has, from, read) && WithNumber(kind, to, write)) return;
    if (kind == Kind::PTK_String8) *static_cast<String8 *>(to) = "";
    smp_throw("InvalidAnyType", "this value of type %s cannot be one of type %s", NameOf(has), NameOf(kind));
    CHECK(.value = SimpleAt(has, from), .expected = kind);
}

bool Smpw::AreEqual(const AnySimple &one, const AnySimple &other) {
    if (one.type != other.type || one.type == Kind::PTK_None) return one.type == other.type;
    if (one.type == Kind::PTK_String8)
        return strcmp(OrEmpty(one.value.string8Value), OrEmpty(other.value.string8Value)) == 0;
    return WithNumber(one.type, &one.value, [&](auto *own) {
        return *own == *reinterpret_cast<const std::decay_t<decltype(*own)> *>(&other.value);
    });
}

AnySimple Smpw::SimpleAt(Kind kind, const void *address) {
    if (kind == Kind::PTK_String8) return {kind, *static_cast<const String8 *>(address)};
    AnySimple made(kind);
    switch (kind == Kind::PTK_None ? 0 : smp_primitives[int(kind) - 1]->size) {
    case 1: memcpy(&made.value, address, 1); break;
    case 2: memcpy(&made.value, address, 2); break;
    case 4: memcpy(&made.value, address, 4); break;
    case 8: memcpy(&made.value, address, 8); break;
    }
    return made;
}

AnySimple Smpw::FromWit(const wit_types_any_simple_t &value) {
    Kind kind = Kind(value.tag + 1);
    if (kind == Kind::PTK_String8) return {kind, StringOf(value.val.string8).c_str()};
    return SimpleAt(kind, &value.val);
}

wit_types_any_simple_t Smpw::ToWit(const AnySimple &value) {
    if (value.type != Kind::PTK_None) return smp_to_simple(LayoutOf(value.type), &value.value);
    THROW("InvalidAnyType", "the value has no type");
    return {};
}

#ifndef SMPW_SMP

static char *Copy(String8 text) { return smp_copy(OrEmpty(text), strlen(OrEmpty(text))); }

void AnySimple::Set(Kind kind, Kind has, const void *from) {
    decltype(value) made = {0};
    detail::Convert(has, from, kind, &made);
    if (kind == Kind::PTK_String8) made.string8Value = Copy(made.string8Value);
    if (type == Kind::PTK_String8) free(const_cast<char *>(value.string8Value));
    type = kind;
    value = made;
}

AnySimple::AnySimple(Kind kind) { Set(kind, kind, &value); }

AnySimple &AnySimple::operator=(const AnySimple &other) {
    Set(other.type, other.type, &other.value);
    return *this;
}

AnySimple::~AnySimple() {
    if (type == Kind::PTK_String8) free(const_cast<char *>(value.string8Value));
}

bool AnySimple::operator==(const AnySimple &other) const { return AreEqual(*this, other); }

Exception::Exception(const smp_exception &from)
    : parts{Copy(from.name), Copy(from.description), Copy(from.message), from.sender} {}

Exception::Exception(String8 name, String8 description, String8 message, const IObject *sender)
    : Exception(smp_exception{name, description, message, sender ? sender->smpHandle : SMP_NONE}) {}

Exception::Exception(const Exception &other) : Exception(other.parts) {}

Exception::~Exception() {
    for (String8 text : {parts.name, parts.description, parts.message}) free(const_cast<char *>(text));
}

const IObject *Exception::GetSender() const { return ObjectOf(parts.sender); }

void Exception::Raise() const { smp_raise(&parts); }

const Exception *Exception::Handle() {
    static Exception *last;
    const smp_exception *caught = smp_catch(nullptr);
    if (!caught) return nullptr;
    delete last;
    return last = new Exception(*caught);
}

#endif
