// What the files of the package share. Only bridge.cpp knows smpw.
#pragma once

#include <kit/fields.h>

#include <Smp/Publication/IEnumerationType.h>
#include <Smp/Publication/IPublishOperation.h>
#include <Smp/Publication/IStructureType.h>
#include <Smp/Publication/ITypeRegistry.h>
#include <Smp/Services/IEventManager.h>
#include <Smp/Services/ILinkRegistry.h>
#include <Smp/Services/ILogger.h>
#include <Smp/Services/IResolver.h>
#include <Smp/Services/IScheduler.h>
#include <Smp/Services/ITimeKeeper.h>

namespace native {

using kit::Kind;

constexpr Smp::Duration second = 1000000000;

/// The UUIDs are of the family that the guests probe-c and probe-cpp have, with which it shares an interface and types.
constexpr Smp::Uuid Numbered(Smp::UInt64 last) { return {0x9b0be000, 0x52c4, 0x4d0e, 0x8a77, last}; }
constexpr Smp::Uuid Uuid_IBus = Numbered(1), Uuid_Mode = Numbered(2), Uuid_Sample = Numbered(3);
constexpr Smp::Uuid Uuid_Battery = Numbered(0xe1);

enum class Mode : Smp::Int32 { Off = 1, On = 2 };

struct IBus {
    virtual ~IBus() = default;
    virtual Smp::String8 Draw(Smp::Float64 amount, Smp::Float64 *drawn) = 0;
    virtual Mode get_mode() = 0;
    virtual void set_mode(Mode value) = 0;
};

void RegisterChecker(Smp::ISimulator *simulator);

} // namespace native
