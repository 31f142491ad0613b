// The interfaces of the services (5.3.1 to 5.3.6), the simulator (5.3.7) and factories (5.3.11).
#pragma once

#include <Smpw/Standard/Publication.h>

#if SMPW_HAS_SERVICE_NAMES
#define SMPW_SERVICE_NAME(Name) static constexpr Char8 SMP_##Name[] = #Name;
#else
#define SMPW_SERVICE_NAME(Name)
#endif

namespace Smp {
namespace Services {

/// 5.3.1.
class ILogger : public virtual IService {
public:
    SMPW_SERVICE_NAME(Logger)
#define SMPW_LOG_KIND(id, Name)                                                                                        \
    static constexpr LogMessageKind LMK_##Name = id;                                                                   \
    static constexpr Char8 LMK_##Name##Name[] = #Name;
    SMPW_LOG_KIND(0, Information)
    SMPW_LOG_KIND(1, Event)
    SMPW_LOG_KIND(2, Warning)
    SMPW_LOG_KIND(3, Error)
    SMPW_LOG_KIND(4, Debug)
#undef SMPW_LOG_KIND

    virtual LogMessageKind QueryLogMessageKind(String8 name) = 0;
    virtual void Log(const IObject *sender, String8 message, LogMessageKind kind = LMK_Information) = 0;
};

/// 5.3.2.
class ITimeKeeper : public virtual IService {
public:
    SMPW_SERVICE_NAME(TimeKeeper)
    virtual Duration GetSimulationTime() const = 0;
    virtual void SetSimulationTime(Duration time) = 0;
    virtual DateTime GetEpochTime() const = 0;
    virtual void SetEpochTime(DateTime time) = 0;
    virtual Duration GetMissionTime() const = 0;
    virtual void SetMissionTime(Duration time) = 0;
    virtual DateTime GetMissionStartTime() const = 0;
    virtual void SetMissionStartTime(DateTime time) = 0;
    virtual DateTime GetZuluTime() const = 0;
};

/// 5.3.3.
class IScheduler : public virtual IService {
public:
    SMPW_SERVICE_NAME(Scheduler)
#define SMPW_ADDS(Kind)                                                                                                \
    virtual EventId Add##Kind##TimeEvent(const IEntryPoint *entryPoint, Int64 time, Duration cycleTime = 0,            \
                                         Int64 repeat = 0) = 0;
#define SMPW_TIME_KIND(Kind) SMPW_ADDS(Kind) virtual void SetEvent##Kind##Time(EventId event, Int64 time) = 0;
    SMPW_TIME_KIND(Simulation)
    SMPW_TIME_KIND(Mission)
    SMPW_TIME_KIND(Epoch)
    SMPW_TIME_KIND(Zulu)
#if SMPW_HAS_MORE_QUERIES
    SMPW_ADDS(RelativeZulu)
    virtual Bool IsEventScheduled(EventId event) const = 0;
#endif
#undef SMPW_ADDS
#undef SMPW_TIME_KIND

    virtual EventId AddImmediateEvent(const IEntryPoint *entryPoint) = 0;
    virtual void SetEventCycleTime(EventId event, Duration cycleTime) = 0;
    virtual void SetEventRepeat(EventId event, Int64 repeat) = 0;
    virtual void RemoveEvent(EventId event) = 0;
    virtual EventId GetCurrentEventId() const = 0;
    virtual Duration GetNextScheduledEventTime() const = 0;
};

/// 5.3.4.
class IEventManager : public virtual IService {
public:
    SMPW_SERVICE_NAME(EventManager)
#define SMPW_EVENT(id, Name)                                                                                           \
    static constexpr EventId SMP_##Name##Id = id;                                                                      \
    static constexpr Char8 SMP_##Name[] = "SMP_" #Name;
    SMPW_GLOBAL_EVENTS(SMPW_EVENT)
#undef SMPW_EVENT

    virtual EventId QueryEventId(String8 name) = 0;
    virtual void Subscribe(EventId event, const IEntryPoint *entryPoint) = 0;
    virtual void Unsubscribe(EventId event, const IEntryPoint *entryPoint) = 0;
    virtual void Emit(EventId event, Bool synchronous = true) = 0;
};

/// 5.3.5.
class IResolver : public virtual IService {
public:
    SMPW_SERVICE_NAME(Resolver)
    virtual IObject *ResolveAbsolute(String8 path) = 0;
    virtual IObject *ResolveRelative(String8 path, SMPW_PATH_START *start) = 0;
};

/// 5.3.6.
class ILinkRegistry : public virtual IService {
public:
    SMPW_SERVICE_NAME(LinkRegistry)
    virtual void AddLink(IComponent *source, const IComponent *target) = 0;
    virtual Bool RemoveLink(IComponent *source, const IComponent *target) = 0;
    virtual UInt32 GetLinkCount(const IComponent *source, const IComponent *target) const = 0;
    virtual const ComponentCollection *GetLinkSources(const IComponent *target) const = 0;
    virtual Bool CanRemove(const IComponent *target) = 0;
    virtual void RemoveLinks(const IComponent *target) = 0;
};

} // namespace Services

/// 5.3.11.
class IFactory : public virtual IObject {
public:
    virtual Uuid GetUuid() const = 0;
    virtual String8 GetTypeName() const = 0;
    virtual IComponent *CreateInstance(String8 name, String8 description, IComposite *parent) = 0;
    virtual void DeleteInstance(IComponent *instance) = 0;
};

/// 5.3.7.
class ISimulator : public virtual IComposite {
public:
    static constexpr Char8 SMP_SimulatorModels[] = "Models";
    static constexpr Char8 SMP_SimulatorServices[] = "Services";

    virtual SimulatorStateKind GetState() const = 0;
    virtual void Publish() = 0;
    virtual void Configure() = 0;
    virtual void Connect() = 0;
    virtual void Initialise() = 0;
    virtual void Run() = 0;
    virtual void Hold(Bool immediate) = 0;
    virtual void Store(String8 filename) = 0;
    virtual void Restore(String8 filename) = 0;
    virtual void Reconnect(IComponent *root) = 0;
    virtual void Exit() = 0;
    virtual void Abort() = 0;

    virtual Services::ILogger *GetLogger() const = 0;
    virtual Services::ITimeKeeper *GetTimeKeeper() const = 0;
    virtual Services::IScheduler *GetScheduler() const = 0;
    virtual Services::IEventManager *GetEventManager() const = 0;
    virtual Services::IResolver *GetResolver() const = 0;
    virtual Services::ILinkRegistry *GetLinkRegistry() const = 0;
    virtual Publication::ITypeRegistry *GetTypeRegistry() const = 0;
    virtual IService *GetService(String8 name) const = 0;

    virtual void AddInitEntryPoint(IEntryPoint *entryPoint) = 0;
    virtual void AddModel(IModel *model) = 0;
    virtual void AddService(IService *service) = 0;
    virtual void RegisterFactory(IFactory *factory) = 0;
    virtual const FactoryCollection *GetFactories() const = 0;
    virtual IFactory *GetFactory(Uuid uuid) const = 0;
    virtual IComponent *CreateInstance(Uuid uuid, String8 name, String8 description, IComposite *parent) = 0;
#if SMPW_HAS_LIBRARY_FLAGS
    virtual void LoadLibrary(String8 path, LibraryLoadingFlag flag = LibraryLoadingFlag::LLF_Auto) = 0;
#else
    virtual void LoadLibrary(String8 path) = 0;
#endif
};

} // namespace Smp

#undef SMPW_SERVICE_NAME
