// The common types (5.1). The functions that have no body here get one from the SDK, unless the package has its own.
#pragma once

#include <Smpw/Issue.h>

// Code that was written for another set of headers may count on all of these.
#include <array>
#include <climits>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <iterator>
#include <memory>
#include <ostream>

#include <Smpw/Kinds.h>

#ifdef SMPW_STANDARD_VERSION
#define ECSS_SMP_VERSION SMPW_STANDARD_VERSION
#endif

namespace Smp {

#if SMPW_HAS_FIELD_RECEIVERS
using Void = void;
#endif
#if SMPW_HAS_REQUEST_TYPES
enum class RequestType : Int32 { RT_Invoke, RT_Get, RT_Set };
std::ostream &operator<<(std::ostream &, const RequestType &);
#endif
#if SMPW_HAS_LIBRARY_FLAGS
enum class LibraryLoadingFlag : Int32 { LLF_Auto, LLF_Global, LLF_Local };
std::ostream &operator<<(std::ostream &, const LibraryLoadingFlag &);
#endif

/// 5.1.4.
struct Uuid final {
    UInt32 Data1;
    std::array<UInt16, 3> Data2;
    std::array<UInt8, 6> Data3;

    constexpr Uuid() noexcept : Data1(), Data2(), Data3() {}
    constexpr Uuid(UInt32 first, const std::array<UInt16, 3> &middle, const std::array<UInt8, 6> &last) noexcept
        : Data1(first), Data2(middle), Data3(last) {}
    /// From the five groups of its text.
    constexpr Uuid(UInt32 a, UInt16 b, UInt16 c, UInt16 d, UInt64 e) noexcept
        : Data1(a), Data2{b, c, d},
          Data3{UInt8(e >> 40), UInt8(e >> 32), UInt8(e >> 24), UInt8(e >> 16), UInt8(e >> 8), UInt8(e)} {}
    /// With a name as its second half.
    constexpr Uuid(UInt32 a, UInt16 b, UInt16 c, const std::array<char, 8> &name) noexcept
        : Data1(a), Data2{b, c, UInt16(UInt8(name[0]) * 256 + UInt8(name[1]))},
          Data3{UInt8(name[2]), UInt8(name[3]), UInt8(name[4]), UInt8(name[5]), UInt8(name[6]), UInt8(name[7])} {}
    explicit Uuid(const char *text);

    bool operator==(const Uuid &other) const;
    bool operator!=(const Uuid &other) const;
    bool operator<(const Uuid &other) const;
};

/// The UUIDs of the predefined types.
class Uuids {
public:
#define SMPW_SPELT(Name)                                                                                               \
    static constexpr Uuid Uuid_##Name{0, 0, 0, UInt16(Smpw::detail::Spelling(#Name) >> 48),                            \
                                      Smpw::detail::Spelling(#Name)};
    SMPW_FIELD_PRIMITIVES(SMPW_SPELT)
    // clang-format off
    SMPW_SPELT(Duration) SMPW_SPELT(DateTime) SMPW_SPELT(String8) SMPW_SPELT(Uuid) SMPW_SPELT(Void)
#undef SMPW_SPELT
#define SMPW_FAMILY(Name, first) static constexpr Uuid Uuid_##Name{first, 0xe618, 0x11dc, 0xab64, 0xbf8df6d7b83a};
    SMPW_FAMILY(ComponentStateKind, 0xd55d57c7) SMPW_FAMILY(EventId, 0xd54589a4) SMPW_FAMILY(LogMessageKind, 0xd543404f)
    SMPW_FAMILY(PrimitiveTypeKind, 0xd55b0e31) SMPW_FAMILY(SimulatorStateKind, 0xd56483dc)
    SMPW_FAMILY(TimeKind, 0xd54589a6) SMPW_FAMILY(ViewKind, 0xd579e033)
#undef SMPW_FAMILY
    static constexpr Uuid Uuid_AccessKind{0xe7d5e125, 0xeb8a, 0x11dc, 0x8642, 0xc38618fe0a20};
    // clang-format on
    static constexpr Uuid Uuid_ParameterDirectionKind{0x1b3641ad, 0xf0f0, 0x11dc, 0xb3ae, 0x77a8f1ab4ab6};
};

/// A value of any primitive type (5.1.1f). It owns its text.
class AnySimple final {
public:
    using PrimitiveTypeValue = Smpw::detail::AnyValue;

    PrimitiveTypeKind type;
    PrimitiveTypeValue value;

    AnySimple();
    explicit AnySimple(PrimitiveTypeKind kind);
    template <class T> AnySimple(PrimitiveTypeKind kind, T from) : AnySimple(kind) { SetValue(kind, from); }
    AnySimple(const AnySimple &other);
    AnySimple(AnySimple &&other) SMPW_LATER_NOEXCEPT;
    AnySimple &operator=(const AnySimple &other);
    AnySimple &operator=(AnySimple &&other) SMPW_LATER_NOEXCEPT;
    ~AnySimple() noexcept;

    /// Each converts the value, or throws InvalidAnyType where the other type cannot hold it.
#define SMPW_CONVERTS(T)                                                                                               \
    void SetValue(PrimitiveTypeKind kind, T from);                                                                     \
    operator T() const;
    SMPW_FIELD_PRIMITIVES(SMPW_CONVERTS)
    SMPW_CONVERTS(String8)
#undef SMPW_CONVERTS

    PrimitiveTypeKind GetType() const noexcept;
    /// Gives up its text, which the caller frees with `delete[]`.
    String8 MoveString();
    bool operator==(const AnySimple &other) const;
    bool operator!=(const AnySimple &other) const;
};

using AnySimpleArray = AnySimple *;

std::ostream &operator<<(std::ostream &, const AccessKind &);
std::ostream &operator<<(std::ostream &, const AnySimple &);
std::ostream &operator<<(std::ostream &, const ComponentStateKind &);
std::ostream &operator<<(std::ostream &, const PrimitiveTypeKind &);
std::ostream &operator<<(std::ostream &, const SimulatorStateKind &);
std::ostream &operator<<(std::ostream &, const Uuid &);
std::ostream &operator<<(std::ostream &, const ViewKind &);

namespace Publication {
std::ostream &operator<<(std::ostream &, const ParameterDirectionKind &);
}

namespace Services {
std::ostream &operator<<(std::ostream &, const TimeKind &);
}

} // namespace Smp

template <> struct std::hash<Smp::Uuid> {
    size_t operator()(const Smp::Uuid &uuid) const;
};
