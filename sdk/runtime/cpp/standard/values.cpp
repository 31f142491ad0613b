// The functions of AnySimple and Uuid that the standard's headers only declare, and their printing. All are weak, since
// a model's library may bring its own. Like those, these keep text in memory from `new[]`.
#include "../layer.h"

#include <ostream>

using namespace Smpw;

#define WEAK __attribute__((weak))

namespace {

String8 Copy(String8 text) { return text ? strcpy(new char[strlen(text) + 1], text) : nullptr; }

void Replace(AnySimple &target, Kind kind, const void *value) {
    if (target.type == Kind::PTK_String8) delete[] target.value.string8Value;
    target.type = kind;
    memcpy(&target.value, value, sizeof target.value);
}

template <class T> void Set(AnySimple &target, Kind kind, T from) {
    AnySimple::PrimitiveTypeValue made;
    made.uInt64Value = 0;
    if (kind == KindOf<T>())
        memcpy(&made, &from, sizeof from);
    else
        detail::Convert(KindOf<T>(), &from, kind, &made);
    if (kind == Kind::PTK_String8) made.string8Value = Copy(made.string8Value);
    Replace(target, kind, &made);
}

template <class T> T Get(const AnySimple &source) {
    T to = {};
    if (source.type == KindOf<T>())
        memcpy(&to, &source.value, sizeof to);
    else
        detail::Convert(source.type, &source.value, KindOf<T>(), &to);
    return to;
}

template <class E> std::ostream &Print(std::ostream &out, E value, std::initializer_list<String8> names) {
    return size_t(value) < names.size() ? out << names.begin()[size_t(value)] : out << Int32(value);
}

} // namespace

WEAK AnySimple::AnySimple() : AnySimple(Kind::PTK_None) {}
WEAK AnySimple::AnySimple(Kind kind) : type(kind) { value.uInt64Value = 0; }

WEAK AnySimple::AnySimple(const AnySimple &other) : type(other.type), value(other.value) {
    if (type == Kind::PTK_String8) value.string8Value = Copy(value.string8Value);
}

WEAK AnySimple::AnySimple(AnySimple &&other) SMPW_LATER_NOEXCEPT : type(other.type), value(other.value) {
    other.type = Kind::PTK_None;
}

WEAK AnySimple &AnySimple::operator=(const AnySimple &other) { return *this = AnySimple(other); }

WEAK AnySimple &AnySimple::operator=(AnySimple &&other) SMPW_LATER_NOEXCEPT {
    if (this != &other) Replace(*this, std::exchange(other.type, Kind::PTK_None), &other.value);
    return *this;
}

WEAK AnySimple::~AnySimple() noexcept {
    if (type == Kind::PTK_String8) delete[] value.string8Value;
}

#define CONVERTS(T)                                                                                                    \
    WEAK void AnySimple::SetValue(Kind kind, T from) { Set(*this, kind, from); }                                       \
    WEAK AnySimple::operator T() const { return Get<T>(*this); }
SMPW_FIELD_PRIMITIVES(CONVERTS)
CONVERTS(String8)

WEAK String8 AnySimple::MoveString() {
    String8 text = *this;
    type = Kind::PTK_None;
    return text;
}

WEAK Kind AnySimple::GetType() const noexcept { return type; }
WEAK bool AnySimple::operator==(const AnySimple &other) const { return AreEqual(*this, other); }
WEAK bool AnySimple::operator!=(const AnySimple &other) const { return !(*this == other); }

WEAK Uuid::Uuid(const char *text) : Uuid(UuidOf(OrEmpty(text))) {}
WEAK bool Uuid::operator==(const Uuid &other) const { return !(*this < other) && !(other < *this); }
WEAK bool Uuid::operator!=(const Uuid &other) const { return !(*this == other); }

WEAK bool Uuid::operator<(const Uuid &other) const {
    wit_types_uuid_t one = Id(*this).uuid;
    wit_types_uuid_t two = Id(other).uuid;
    return one.high != two.high ? one.high < two.high : one.low < two.low;
}

WEAK size_t std::hash<Uuid>::operator()(const Uuid &uuid) const {
    wit_types_uuid_t halves = Id(uuid).uuid;
    return std::hash<uint64_t>()(halves.high ^ halves.low);
}

namespace Smp {

WEAK std::ostream &operator<<(std::ostream &out, const Uuid &uuid) { return out << TextOf({uuid}); }
WEAK std::ostream &operator<<(std::ostream &out, const PrimitiveTypeKind &kind) { return out << NameOf(kind); }

WEAK std::ostream &operator<<(std::ostream &out, const AnySimple &value) {
    switch (value.type) {
    case Kind::PTK_None: return out;
    case Kind::PTK_Char8: return out << Char8(value);
    case Kind::PTK_Bool: return out << (Bool(value) ? "true" : "false");
    case Kind::PTK_UInt64: return out << UInt64(value);
    case Kind::PTK_Float32:
    case Kind::PTK_Float64: return out << Float64(value);
    case Kind::PTK_String8: return out << OrEmpty(value.value.string8Value);
    default: return out << Int64(value);
    }
}

WEAK std::ostream &operator<<(std::ostream &out, const AccessKind &kind) {
    return Print(out, kind, {"ReadWrite", "ReadOnly", "WriteOnly"});
}

WEAK std::ostream &operator<<(std::ostream &out, const ComponentStateKind &state) {
    return Print(out, state, {"Created", "Publishing", "Configured", "Connected", "Disconnected"});
}

WEAK std::ostream &operator<<(std::ostream &out, const SimulatorStateKind &state) {
    return Print(out, state,
                 {"Building", "Connecting", "Initialising", "Standby", "Executing", "Storing", "Restoring",
                  "Reconnecting", "Exiting", "Aborting"});
}

WEAK std::ostream &operator<<(std::ostream &out, const ViewKind &view) {
    return Print(out, view, {"None", "Debug", "Expert", "All"});
}

#if SMPW_HAS_REQUEST_TYPES
WEAK std::ostream &operator<<(std::ostream &out, const RequestType &type) {
    return Print(out, type, {"Invoke", "Get", "Set"});
}
#endif

#if SMPW_HAS_LIBRARY_FLAGS
WEAK std::ostream &operator<<(std::ostream &out, const LibraryLoadingFlag &flag) {
    return Print(out, flag, {"Auto", "Global", "Local"});
}
#endif

WEAK std::ostream &Publication::operator<<(std::ostream &out, const ParameterDirectionKind &direction) {
    return Print(out, direction, {"In", "Out", "InOut", "Return"});
}

WEAK std::ostream &Services::operator<<(std::ostream &out, const TimeKind &kind) {
    return Print(out, kind, {"SimulationTime", "MissionTime", "EpochTime", "ZuluTime"});
}

} // namespace Smp
