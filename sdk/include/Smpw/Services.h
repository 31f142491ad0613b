// The simulator (5.3.7), its services (5.3.1 to 5.3.6) and its side of factories (5.3.11).
#pragma once

#include <Smpw/Publication.h>

namespace Smp {
namespace Services {

/// 5.3.1.
SMPW_CLASS(Logger, Service) {
public:
#ifndef SMPW_SMP
    static constexpr LogMessageKind LMK_Information = 0, LMK_Event = 1, LMK_Warning = 2, LMK_Error = 3, LMK_Debug = 4;
    static constexpr String8 SMP_Logger = "Logger";
#endif

    LogMessageKind QueryLogMessageKind(String8 messageKindName);
    void Log(const IObject *sender, String8 message, LogMessageKind kind = LMK_Information);
};

/// 5.3.2.
SMPW_CLASS(TimeKeeper, Service) {
public:
    SMPW_PENDING(static constexpr String8 SMP_TimeKeeper = "TimeKeeper";)

    Duration GetSimulationTime() const { return smp_simulation_time(); }
    DateTime GetEpochTime() const { return smp_epoch_time(); }
    Duration GetMissionTime() const { return smp_mission_time(); }
    DateTime GetMissionStartTime() const;
    DateTime GetZuluTime() const;
    void SetSimulationTime(Duration simulationTime);
    void SetEpochTime(DateTime epochTime);
    void SetMissionStartTime(DateTime missionStart);
    void SetMissionTime(Duration missionTime);
};

/// 5.3.3.
SMPW_CLASS(Scheduler, Service) {
public:
    SMPW_PENDING(static constexpr String8 SMP_Scheduler = "Scheduler";)

    EventId AddImmediateEvent(const IEntryPoint *entryPoint);
    EventId AddSimulationTimeEvent(const IEntryPoint *entryPoint, Duration simulationTime, Duration cycleTime = 0,
                                   Int64 repeat = 0);
    EventId AddMissionTimeEvent(const IEntryPoint *entryPoint, Duration missionTime, Duration cycleTime = 0,
                                Int64 repeat = 0);
    EventId AddEpochTimeEvent(const IEntryPoint *entryPoint, DateTime epochTime, Duration cycleTime = 0,
                              Int64 repeat = 0);
    EventId AddZuluTimeEvent(const IEntryPoint *entryPoint, DateTime zuluTime, Duration cycleTime = 0,
                             Int64 repeat = 0);
    EventId AddRelativeZuluTimeEvent(const IEntryPoint *entryPoint, Duration zuluTimeDelay, Duration cycleTime = 0,
                                     Int64 repeat = 0);
    void SetEventSimulationTime(EventId event, Duration simulationTime);
    void SetEventMissionTime(EventId event, Duration missionTime);
    void SetEventEpochTime(EventId event, DateTime epochTime);
    void SetEventZuluTime(EventId event, DateTime zuluTime);
    void SetEventCycleTime(EventId event, Duration cycleTime);
    void SetEventCount(EventId event, Int64 count);
    void SetEventRepeat(EventId event, Int64 repeat) { SetEventCount(event, repeat); }
    void RemoveEvent(EventId event);
    Bool IsEventScheduled(EventId event) const;
    /// -1 if no event is executing.
    EventId GetCurrentEventId() const;
    /// The greatest duration if there is none.
    Duration GetNextScheduledEventTime() const;
};

/// 5.3.4.
SMPW_CLASS(EventManager, Service) {
public:
#ifndef SMPW_SMP
    static constexpr String8 SMP_EventManager = "EventManager";

#define SMPW_EVENT(id, Name)                                                                                           \
    static constexpr EventId SMP_##Name##Id = id;                                                                      \
    static constexpr String8 SMP_##Name = "SMP_" #Name;
    SMPW_GLOBAL_EVENTS(SMPW_EVENT)
#undef SMPW_EVENT
#endif

    EventId QueryEventId(String8 eventName);
    void Subscribe(EventId event, const IEntryPoint *entryPoint);
    void Unsubscribe(EventId event, const IEntryPoint *entryPoint);
    void Emit(EventId event, Bool synchronous = true);
};

/// 5.3.5.
SMPW_CLASS(Resolver, Service) {
public:
    SMPW_PENDING(static constexpr String8 SMP_Resolver = "Resolver";)

    IObject *ResolveAbsolute(String8 absolutePath);
    IObject *ResolveRelative(String8 relativePath, SMPW_PATH_START *sender);
};

/// 5.3.6.
SMPW_CLASS(LinkRegistry, Service) {
public:
    SMPW_PENDING(static constexpr String8 SMP_LinkRegistry = "LinkRegistry";)

    void AddLink(IComponent *source, const IComponent *target);
    UInt32 GetLinkCount(const IComponent *source, const IComponent *target) const;
    Bool RemoveLink(IComponent *source, const IComponent *target);
    const ComponentCollection *GetLinkSources(const IComponent *target) const;
    Bool CanRemove(const IComponent *target);
    void RemoveLinks(const IComponent *target);
};

} // namespace Services

class SMPW_HOSTED(Simulator);

/// 5.3.11. Smpw::Factory makes one for a class.
SMPW_CLASS(Factory, Object) {
public:
    String8 GetName() const;
    String8 GetDescription() const { return model.description; }
    IObject *GetParent() const;
    Uuid GetUuid() const { return Smpw::UuidOf(model.uuid); }
    SMPW_STANDARD(IObject *GetChild(String8) const { return nullptr; })
    String8 GetTypeName() const { return model.name; }
    IComponent *CreateInstance(String8 name, String8 description, IComposite *parent);
    void DeleteInstance(IComponent *instance);

protected:
    friend class SMPW_HOSTED(Simulator);
    SMPW_HOSTED(Factory)() = default;
    smp_model model = {};
};

SMPW_PENDING(using FactoryCollection = ICollection<IFactory>;)

/// 5.3.7.
SMPW_CLASS(Simulator, Composite) {
public:
    SMPW_PENDING(static constexpr String8 SMP_SimulatorModels = "Models", SMP_SimulatorServices = "Services";)

    Services::ILogger *GetLogger() const;
    Services::ITimeKeeper *GetTimeKeeper() const;
    Services::IScheduler *GetScheduler() const;
    Services::IEventManager *GetEventManager() const;
    Services::IResolver *GetResolver() const;
    Services::ILinkRegistry *GetLinkRegistry() const;
    IService *GetService(String8 name) const;
    Publication::ITypeRegistry *GetTypeRegistry() const { return Smpw::TypeRegistry(); }

    SimulatorStateKind GetState() const;
    void Publish();
    void Configure();
    void Connect();
    void Initialise();
    void Run();
    void Hold(Bool immediate);
    void Store(String8 filename);
    void Restore(String8 filename);
    void Reconnect(IComponent *root);
    void Exit();
    void Abort();

    void AddInitEntryPoint(IEntryPoint *entryPoint);
    void AddModel(IModel *model);
    void AddService(IService *service);
    /// It keeps the factory. A Smpw::Factory of a service also gets its one instance added (6.2.2g).
    void RegisterFactory(IFactory *componentFactory);
    IFactory *GetFactory(Uuid uuid) const;
    const FactoryCollection *GetFactories() const;
    IComponent *CreateInstance(Uuid uuid, String8 name, String8 description, IComposite *parent);
    void LoadLibrary(String8 libraryPath);
#if SMPW_HAS_LIBRARY_FLAGS
    /// Packages share no symbols, so the flag changes nothing.
    void LoadLibrary(String8 libraryPath, LibraryLoadingFlag) { LoadLibrary(libraryPath); }
#endif
};

} // namespace Smp

namespace Smpw {

/// The simulator, in any state and outside any model.
Smp::ISimulator *Simulator();

} // namespace Smpw

#ifndef SMPW_SMP
/// A package may define these (Table 6-8). Each of its sandboxes calls them once; see smp_is_first_sandbox.
extern "C" bool Initialise(Smp::ISimulator *simulator, Smp::Publication::ITypeRegistry *typeRegistry);
extern "C" bool Finalise(Smp::ISimulator *simulator);
#endif
