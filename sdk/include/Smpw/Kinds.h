// The primitive types and the enumerations of SMP (5.1), which every form of the API has alike.
#pragma once

#include <Smpw/Issue.h>

#include <stdint.h>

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
} // namespace Publication

namespace Services {
/// An event of the scheduler (5.3.3j) or of the event manager (5.3.4).
using EventId = Int64;
/// Table 5-4.
using LogMessageKind = SMPW_STANDARD(Int32) SMPW_PENDING(UInt32);
/// 5.1.2.
enum class TimeKind : Int32 { TK_SimulationTime, TK_MissionTime, TK_EpochTime, TK_ZuluTime };
} // namespace Services

} // namespace Smp

namespace Smpw::detail {

/// The UUID of a primitive type spells its name in its second half.
constexpr uint64_t Spelling(const char *name) {
    uint64_t low = 0x2020202020202020;
    while (*name) low = low << 8 | uint64_t(*name++);
    return low;
}

/// What an AnySimple holds.
union AnyValue {
    Smp::Int64 int64Value;
    Smp::Char8 char8Value;
    Smp::Bool boolValue;
    Smp::Int8 int8Value;
    Smp::UInt8 uInt8Value;
    Smp::Int16 int16Value;
    Smp::UInt16 uInt16Value;
    Smp::Int32 int32Value;
    Smp::UInt32 uInt32Value;
    Smp::UInt64 uInt64Value;
    Smp::Float32 float32Value;
    Smp::Float64 float64Value;
    Smp::Duration durationValue;
    Smp::DateTime dateTimeValue;
    Smp::String8 string8Value;
};

} // namespace Smpw::detail
