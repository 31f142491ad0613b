// The common types of SMP (5.1). Clauses are those of ECSS-E-ST-40-07C.
#pragma once

#include <smp.h>

#include <type_traits>

/// The SDK's own. It may change in any release.
namespace Smpw::detail {

/// Reports text that is not a UUID. In a constant, the call is a compile error.
void ThisIsNotAUuid(const char *text);

/// The UUID of a primitive type spells its name in its second half.
constexpr uint64_t Spelling(const char *name) {
    uint64_t low = 0x2020202020202020;
    while (*name) low = low << 8 | uint64_t(*name++);
    return low;
}

} // namespace Smpw::detail

namespace Smp {

// Table 5-1.
using Char8 = char;
using String8 = const char *;
using Bool = bool;
using Int8 = int8_t;
using UInt8 = uint8_t;
using Int16 = int16_t;
using UInt16 = uint16_t;
using Int32 = int32_t;
using UInt32 = uint32_t;
using Int64 = int64_t;
using UInt64 = uint64_t;
using Float32 = float;
using Float64 = double;
/// Nanoseconds.
using Duration = int64_t;
/// Nanoseconds since 2000-01-01T12:00:00Z.
using DateTime = int64_t;

/// Table 5-1.
enum class PrimitiveTypeKind : Int32 {
    PTK_None,
    PTK_Char8,
    PTK_Bool,
    PTK_Int8,
    PTK_UInt8,
    PTK_Int16,
    PTK_UInt16,
    PTK_Int32,
    PTK_UInt32,
    PTK_Int64,
    PTK_UInt64,
    PTK_Float32,
    PTK_Float64,
    PTK_Duration,
    PTK_DateTime,
    PTK_String8
};
/// Table 4-2.
enum class ViewKind : Int32 { VK_None, VK_Debug, VK_Expert, VK_All };
/// 5.3.9.1j.
enum class AccessKind : Int32 { AK_ReadWrite, AK_ReadOnly, AK_WriteOnly };
/// Table 5-2.
enum class ComponentStateKind : Int32 { CSK_Created, CSK_Publishing, CSK_Configured, CSK_Connected, CSK_Disconnected };
/// Table 4-1.
enum class SimulatorStateKind : Int32 {
    SSK_Building,
    SSK_Connecting,
    SSK_Initialising,
    SSK_Standby,
    SSK_Executing,
    SSK_Storing,
    SSK_Restoring,
    SSK_Reconnecting,
    SSK_Exiting,
    SSK_Aborting
};

namespace Publication {
/// 5.3.9.2b.
enum class ParameterDirectionKind : Int32 { PDK_In, PDK_Out, PDK_InOut, PDK_Return };
}

namespace Services {
/// An event of the scheduler (5.3.3j) or of the event manager (5.3.4).
using EventId = Int64;
/// Table 5-4.
using LogMessageKind = UInt32;
/// 5.1.2.
enum class TimeKind : Int32 { TK_SimulationTime, TK_MissionTime, TK_EpochTime, TK_ZuluTime };
} // namespace Services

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
    constexpr Uuid(String8 text) {
        UInt64 halves[2] = {};
        for (int at = 0, digits = 0; at <= 36; at++) {
            char c = text[at], lower = char(c | 0x20);
            int digit = c >= '0' && c <= '9' ? c - '0' : lower >= 'a' && lower <= 'f' ? lower - 'a' + 10 : -1;
            if (at == 36 ? c != 0 : at == 8 || at == 13 || at == 18 || at == 23 ? c != '-' : digit < 0) {
                Smpw::detail::ThisIsNotAUuid(text);
                return;
            }
            if (digit < 0) continue;
            halves[digits / 16] = halves[digits / 16] << 4 | UInt64(digit);
            digits++;
        }
        *this = Uuid(halves[0], halves[1]);
    }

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

/// A value of any primitive type (5.1.1f). It owns its text.
struct AnySimple {
    PrimitiveTypeKind type = PrimitiveTypeKind::PTK_None;
    union {
        Int64 int64Value;
        Char8 char8Value;
        Bool boolValue;
        Int8 int8Value;
        UInt8 uInt8Value;
        Int16 int16Value;
        UInt16 uInt16Value;
        Int32 int32Value;
        UInt32 uInt32Value;
        UInt64 uInt64Value;
        Float32 float32Value;
        Float64 float64Value;
        Duration durationValue;
        DateTime dateTimeValue;
        String8 string8Value;
    } value = {0};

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
        Convert(type, &value, KindOf<T>(), &to);
        return to;
    }
    bool operator==(const AnySimple &other) const;
    bool operator!=(const AnySimple &other) const { return !(*this == other); }

    /// The SDK's own: takes the value of type `has` at `from`, as a `kind`.
    void Set(PrimitiveTypeKind kind, PrimitiveTypeKind has, const void *from);

private:
    static void Convert(PrimitiveTypeKind has, const void *from, PrimitiveTypeKind kind, void *to);
};

/// The values of a simple array (5.2.11.4).
using AnySimpleArray = AnySimple *;

} // namespace Smp
