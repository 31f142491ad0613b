// The common types of SMP (5.1). Clauses are those of ECSS-E-ST-40-07C.
#pragma once

#include <smp.h>

#include <type_traits>

#ifdef SMPW_SMP
#include <Smpw/Standard.h>
#else
#include <Smpw/Kinds.h>
#endif

/// The SDK's own. It may change in any release.
namespace Smpw::detail {

/// Reports text that is not a UUID. In a constant, the call is a compile error.
void ThisIsNotAUuid(const char *text);

/// The first or the second half of a UUID's text, as a number.
constexpr uint64_t Half(const char *text, int which) {
    uint64_t half = 0;
    for (int at = 0, digits = 0; at <= 36; at++) {
        char c = text[at];
        char lower = char(c | 0x20);
        int digit = c >= '0' && c <= '9' ? c - '0' : lower >= 'a' && lower <= 'f' ? lower - 'a' + 10 : -1;
        bool dash = at == 8 || at == 13 || at == 18 || at == 23;
        if (at == 36 ? c != 0 : dash ? c != '-' : digit < 0) {
            ThisIsNotAUuid(text);
            return 0;
        }
        if (digit >= 0 && digits++ / 16 == which) half = half << 4 | uint64_t(digit);
    }
    return half;
}

constexpr Smp::UInt8 Byte(uint64_t number, int place) { return Smp::UInt8(number >> 8 * place); }

/// Takes the value of type `has` at `from` as a `kind`, or throws InvalidAnyType. Text is not copied.
void Convert(Smp::PrimitiveTypeKind has, const void *from, Smp::PrimitiveTypeKind kind, void *to);

} // namespace Smpw::detail

namespace Smp {

/// The primitive type of a C++ type, or PTK_None. Duration and DateTime are Int64 to C++.
template <class T> constexpr PrimitiveTypeKind KindOf() {
    using Kind = PrimitiveTypeKind;
    if constexpr (std::is_same_v<T, char>)
        return Kind::PTK_Char8;
    else if constexpr (std::is_same_v<T, bool>)
        return Kind::PTK_Bool;
    else if constexpr (std::is_same_v<T, float>)
        return Kind::PTK_Float32;
    else if constexpr (std::is_same_v<T, double>)
        return Kind::PTK_Float64;
    else if constexpr (std::is_same_v<T, String8> || std::is_same_v<T, char *>)
        return Kind::PTK_String8;
    else if constexpr (std::is_integral_v<T>)
        return Kind(int(Kind::PTK_Int8) + 2 * __builtin_ctz(sizeof(T)) + std::is_unsigned_v<T>);
    else
        return Kind::PTK_None;
}

#ifndef SMPW_SMP

/// 5.1.4.
struct Uuid {
    UInt32 Data1 = 0;
    UInt16 Data2[3] = {};
    UInt8 Data3[6] = {};

    constexpr Uuid() = default;
    constexpr Uuid(UInt32 data1, const UInt16 (&data2)[3], const UInt8 (&data3)[6])
        : Data1(data1), Data2{data2[0], data2[1], data2[2]},
          Data3{data3[0], data3[1], data3[2], data3[3], data3[4], data3[5]} {}
    /// From its text read as two hexadecimal numbers.
    constexpr Uuid(UInt64 high, UInt64 low)
        : Data1(UInt32(high >> 32)), Data2{UInt16(high >> 16), UInt16(high), UInt16(low >> 48)} {
        for (int n = 0; n < 6; n++) Data3[n] = UInt8(low >> (40 - 8 * n));
    }
    constexpr Uuid(String8 text) : Uuid(Smpw::detail::Half(text, 0), Smpw::detail::Half(text, 1)) {}

    constexpr UInt64 High() const { return UInt64(Data1) << 32 | UInt64(Data2[0]) << 16 | Data2[1]; }
    constexpr UInt64 Low() const {
        UInt64 low = Data2[2];
        for (UInt8 byte : Data3) low = low << 8 | byte;
        return low;
    }
    constexpr bool operator==(const Uuid &other) const { return High() == other.High() && Low() == other.Low(); }
    constexpr bool operator!=(const Uuid &other) const { return !(*this == other); }
    constexpr bool operator<(const Uuid &other) const {
        return High() != other.High() ? High() < other.High() : Low() < other.Low();
    }
};

/// The UUIDs of the primitive types.
namespace Uuids {
#define SMPW_UUID(Name) inline constexpr Uuid Uuid_##Name{0, Smpw::detail::Spelling(#Name)};
// clang-format off
SMPW_UUID(Void) SMPW_UUID(Char8) SMPW_UUID(Bool) SMPW_UUID(Int8) SMPW_UUID(UInt8) SMPW_UUID(Int16) SMPW_UUID(UInt16)
SMPW_UUID(Int32) SMPW_UUID(UInt32) SMPW_UUID(Int64) SMPW_UUID(UInt64) SMPW_UUID(Float32) SMPW_UUID(Float64)
SMPW_UUID(Duration) SMPW_UUID(DateTime) SMPW_UUID(String8)
// clang-format on
#undef SMPW_UUID
} // namespace Uuids

/// A value of any primitive type (5.1.1f). It owns its text.
struct AnySimple {
    PrimitiveTypeKind type = PrimitiveTypeKind::PTK_None;
    Smpw::detail::AnyValue value = {0};

    AnySimple() = default;
    /// The zero of a type.
    explicit AnySimple(PrimitiveTypeKind kind);
    template <class T> AnySimple(PrimitiveTypeKind kind, T from) { SetValue(kind, from); }
    AnySimple(const AnySimple &other) { *this = other; }
    AnySimple &operator=(const AnySimple &other);
    ~AnySimple();

    PrimitiveTypeKind GetType() const { return type; }
    /// Converts the value, or throws InvalidAnyType where `kind` cannot hold it.
    template <class T> void SetValue(PrimitiveTypeKind kind, T from) {
        if constexpr (std::is_enum_v<T>)
            SetValue(kind, std::underlying_type_t<T>(from));
        else
            Set(kind, KindOf<T>(), &from);
    }
    /// Likewise.
    template <class T,
              class = std::enable_if_t<KindOf<T>() != PrimitiveTypeKind::PTK_None && !std::is_same_v<T, char *>>>
    operator T() const {
        T to{};
        Smpw::detail::Convert(type, &value, KindOf<T>(), &to);
        return to;
    }
    bool operator==(const AnySimple &other) const;
    bool operator!=(const AnySimple &other) const { return !(*this == other); }

    /// The SDK's own: takes the value of type `has` at `from`, as a `kind`.
    void Set(PrimitiveTypeKind kind, PrimitiveTypeKind has, const void *from);
};

/// The values of a simple array (5.2.11.4).
using AnySimpleArray = AnySimple *;

#endif

} // namespace Smp

namespace Smpw {

/// The UUID whose text is these two hexadecimal numbers.
constexpr Smp::Uuid UuidOf(uint64_t high, uint64_t low) {
    using detail::Byte;
    return Smp::Uuid(Smp::UInt32(high >> 32), {Smp::UInt16(high >> 16), Smp::UInt16(high), Smp::UInt16(low >> 48)},
                     {Byte(low, 5), Byte(low, 4), Byte(low, 3), Byte(low, 2), Byte(low, 1), Byte(low, 0)});
}

/// The UUID with this text. Unlike the standard's constructor, it can make a constant.
constexpr Smp::Uuid UuidOf(const char *text) { return UuidOf(detail::Half(text, 0), detail::Half(text, 1)); }

} // namespace Smpw
