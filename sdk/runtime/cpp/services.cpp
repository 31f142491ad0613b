// The simulator (5.3.7), its services (5.3.1 to 5.3.6) and factories (5.3.11).
#include "layer.h"

using namespace Smpw;
using namespace Smp::Services;

namespace {

smp_object ServiceNamed(String8 name) {
    smp_object service;
    return wit_simulator_get_service(Text(name), &service) ? service : SMP_NONE;
}

template <class H> H *Standard(String8 name) {
    static H *service;
    if (!service) detail::Attach(service = new H, ServiceNamed(name), false);
    return service;
}

std::map<std::string, EventId> &QueriedEvents() {
    static auto &all = *new std::map<std::string, EventId>;
    return all;
}

/// The name of a global event that is predefined, or that this sandbox has asked for.
[[maybe_unused]] String8 NameOfEvent(EventId event) {
#define NAME(id, Name)                                                                                                 \
    if (event == id) return "SMP_" #Name;
    SMPW_GLOBAL_EVENTS(NAME)
#undef NAME
    for (const auto &[name, id] : QueriedEvents())
        if (id == event) return name.c_str();
    return "";
}

/// What a path leads to. A component that a model has just put into a container of its own is found too.
template <class Resolve> IObject *Resolved(Resolve resolve) {
    smp_object found;
    if (resolve(&found)) return ObjectOf(found);
#ifdef SMPW_SMP
    Own::ShowTree();
    if (resolve(&found)) return ObjectOf(found);
#endif
    return nullptr;
}

void Steer(decltype(wit_simulator_publish) *wit_transition) {
    SMPW_STANDARD(Own::ShowTree();)
    TRY(LEAVE(transition));
}

EventId AddEvent(const IEntryPoint *entryPoint, uint8_t kind, Int64 when, Duration cycleTime, Int64 repeat) {
    EventId event = -1;
    wit_scheduler_event_time_t time = {kind, {when}};
    TRY(SMP_ACT(scheduler_add_event, HandleOf(entryPoint), &time, cycleTime, repeat, &event));
    return event;
}

void SetEventTime(EventId event, uint8_t kind, Int64 when) {
    wit_scheduler_event_time_t time = {kind, {when}};
    TRY(SMP_ACT(scheduler_set_event_time, event, &time), .given = event);
}

/// A factory of any package, as the simulator describes it. It frees the description.
IFactory *Described(wit_simulator_factory_t &factory) {
    struct Other : HostedFactory {
        std::string name, description, uuid;
        Other(Uuid id, const wit_simulator_factory_t &from)
            : name(StringOf(from.type_name)), description(StringOf(from.description)), uuid(TextOf({id})) {
            model.name = name.c_str();
            model.description = description.c_str();
            model.uuid = uuid.c_str();
        }
    };
    static auto &all = *new std::map<Uuid, Other>;
    Uuid uuid = UuidOf(factory.uuid.high, factory.uuid.low);
    IFactory *known = SMPW_STANDARD(Own::FactoryOf(uuid)) SMPW_PENDING(nullptr);
    if (!known) known = &all.try_emplace(uuid, uuid, factory).first->second;
    wit_simulator_factory_free(&factory);
    return known;
}

} // namespace

ISimulator *Smpw::Simulator() {
    static HostedSimulator *simulator;
    if (!simulator) (simulator = new HostedSimulator)->smpHandle = SMP_SIMULATOR;
    return simulator;
}

HostedService *Smpw::MakeService(smp_object handle) {
    struct Other : AnyComponent, virtual HostedService {};
    const ISimulator &all = *Simulator();
    for (IService *service :
         std::initializer_list<IService *>{all.GetLogger(), all.GetTimeKeeper(), all.GetScheduler(),
                                           all.GetEventManager(), all.GetResolver(), all.GetLinkRegistry()})
        if (NearestHandle(service) == handle) return Hosted<HostedService>(service);
    return new Other;
}

LogMessageKind HostedLogger::QueryLogMessageKind(String8 name) { return wit_logger_query_log_message_kind(Text(name)); }

void HostedLogger::Log(const IObject *sender, String8 message, LogMessageKind kind) {
    // In a destructor no model is running, and the sender is gone.
    smp_object known = smp_running.instance && !smp_is_muted(kind) ? NearestHandle(sender) : SMP_NONE;
    smp_log_as(known != SMP_NONE ? known : smp_this(), kind, message);
}

DateTime HostedTimeKeeper::GetMissionStartTime() const { return wit_time_keeper_get_mission_start_time(); }
DateTime HostedTimeKeeper::GetZuluTime() const { return wit_time_keeper_get_zulu_time(); }
void HostedTimeKeeper::SetSimulationTime(Duration time) {
    TRY(SMP_ACT(time_keeper_set_simulation_time, time), .given = time, .actual = GetSimulationTime(),
        .limit = Simulator()->GetScheduler()->GetNextScheduledEventTime());
}

void HostedTimeKeeper::SetEpochTime(DateTime time) { TRY(LEAVE(time_keeper_set_epoch_time, time)); }
void HostedTimeKeeper::SetMissionStartTime(DateTime time) { TRY(LEAVE(time_keeper_set_mission_start_time, time)); }
void HostedTimeKeeper::SetMissionTime(Duration time) { TRY(LEAVE(time_keeper_set_mission_time, time)); }

EventId HostedScheduler::AddImmediateEvent(const IEntryPoint *entryPoint) {
    EventId event = -1;
    TRY(SMP_ACT(scheduler_add_immediate_event, HandleOf(entryPoint), &event));
    return event;
}

#define TIME_KIND(Name, KIND)                                                                                          \
    EventId HostedScheduler::Add##Name##TimeEvent(const IEntryPoint *entryPoint, Int64 time, Duration cycleTime,       \
                                                  Int64 repeat) {                                                      \
        return AddEvent(entryPoint, WIT_SCHEDULER_EVENT_TIME_##KIND, time, cycleTime, repeat);                         \
    }                                                                                                                  \
    void HostedScheduler::SetEvent##Name##Time(EventId event, Int64 time) {                                            \
        SetEventTime(event, WIT_SCHEDULER_EVENT_TIME_##KIND, time);                                                    \
    }

TIME_KIND(Simulation, SIMULATION)
TIME_KIND(Mission, MISSION)
TIME_KIND(Epoch, EPOCH)
TIME_KIND(Zulu, ZULU)

EventId HostedScheduler::AddRelativeZuluTimeEvent(const IEntryPoint *entryPoint, Duration delay, Duration cycleTime,
                                                  Int64 repeat) {
    return AddEvent(entryPoint, WIT_SCHEDULER_EVENT_TIME_RELATIVE_ZULU, delay, cycleTime, repeat);
}

void HostedScheduler::SetEventCycleTime(EventId event, Duration time) {
    TRY(SMP_ACT(scheduler_set_event_cycle_time, event, time), .given = event);
}
void HostedScheduler::SetEventCount(EventId event, Int64 count) {
    TRY(SMP_ACT(scheduler_set_event_count, event, count), .given = event);
}

void HostedScheduler::RemoveEvent(EventId event) { TRY(SMP_ACT(scheduler_remove_event, event), .given = event); }

Bool HostedScheduler::IsEventScheduled(EventId event) const { return wit_scheduler_is_event_scheduled(event); }

EventId HostedScheduler::GetCurrentEventId() const {
    EventId event;
    return wit_scheduler_get_current_event_id(&event) ? event : -1;
}

Duration HostedScheduler::GetNextScheduledEventTime() const {
    Duration time;
    return wit_scheduler_get_next_scheduled_event_time(&time) ? time : INT64_MAX;
}

EventId HostedEventManager::QueryEventId(String8 name) {
    EventId event = 0;
    if (TRY(SMP_ACT(event_manager_query_event_id, Text(name), &event))) {
        SMPW_STANDARD(QueriedEvents()[name] = event;)
    }
    return event;
}

void HostedEventManager::Subscribe(EventId event, const IEntryPoint *entryPoint) {
    TRY(SMP_ACT(event_manager_subscribe, event, HandleOf(entryPoint)), .name = NameOfEvent(event), .object = entryPoint,
        .given = event);
}

void HostedEventManager::Unsubscribe(EventId event, const IEntryPoint *entryPoint) {
    TRY(SMP_ACT(event_manager_unsubscribe, event, HandleOf(entryPoint)), .name = NameOfEvent(event),
        .object = entryPoint, .given = event);
}

void HostedEventManager::Emit(EventId event, Bool synchronous) {
    TRY(LEAVE(event_manager_emit, event, synchronous), .given = event);
}

IObject *HostedResolver::ResolveAbsolute(String8 path) {
    return Resolved([&](smp_object *found) { return wit_resolver_resolve_absolute(Text(path), found); });
}

IObject *HostedResolver::ResolveRelative(String8 path, SMPW_PATH_START *sender) {
    smp_object from = HandleOf(sender);
    if (from == SMP_NONE) return nullptr;
    return Resolved([&](smp_object *found) { return wit_resolver_resolve_relative(Text(path), from, found); });
}

void HostedLinkRegistry::AddLink(IComponent *source, const IComponent *target) {
    TRY(SMP_ACT(link_registry_add_link, HandleOf(source), HandleOf(target)));
}

UInt32 HostedLinkRegistry::GetLinkCount(const IComponent *source, const IComponent *target) const {
    UInt32 count = 0;
    TRY(SMP_ASK(link_registry_get_link_count, HandleOf(source), HandleOf(target), &count));
    return count;
}

Bool HostedLinkRegistry::RemoveLink(IComponent *source, const IComponent *target) {
    bool removed = false;
    TRY(SMP_ACT(link_registry_remove_link, HandleOf(source), HandleOf(target), &removed));
    return removed;
}

const ComponentCollection *HostedLinkRegistry::GetLinkSources(const IComponent *target) const {
    wit_link_registry_list_object_t sources = {};
    TRY(SMP_ASK(link_registry_get_link_sources, HandleOf(target), &sources));
    // Each target has a collection, numbered below those that every object may have.
    return Notes::Collect<IComponent>(this, -int(NearestHandle(target)) - 3, sources);
}

Bool HostedLinkRegistry::CanRemove(const IComponent *target) {
    bool can = false;
    TRY(SMP_ASK(link_registry_can_remove, HandleOf(target), &can));
#ifdef SMPW_SMP
    // The simulator takes every component of a model's own class for a linking one.
    const ComponentCollection *sources = GetLinkSources(target);
    for (size_t n = 0; can && n < sources->size(); n++)
        can = Hosted<HostedObject>(sources->at(n)) || dynamic_cast<ILinkingComponent *>(sources->at(n));
#endif
    return can;
}

void HostedLinkRegistry::RemoveLinks(const IComponent *target) {
    TRY(LEAVE(link_registry_remove_links, HandleOf(target)));
}

String8 HostedFactory::GetName() const { return smp_short_name(&model); }
IObject *HostedFactory::GetParent() const { return Simulator(); }

IComponent *HostedFactory::CreateInstance(String8 name, String8 description, IComposite *parent) {
    return Simulator()->CreateInstance(GetUuid(), name, description, parent);
}

void HostedFactory::DeleteInstance(IComponent *instance) { TRY(LEAVE(simulator_delete_instance, HandleOf(instance))); }

ILogger *HostedSimulator::GetLogger() const { return Standard<HostedLogger>("Logger"); }
ITimeKeeper *HostedSimulator::GetTimeKeeper() const { return Standard<HostedTimeKeeper>("TimeKeeper"); }
IScheduler *HostedSimulator::GetScheduler() const { return Standard<HostedScheduler>("Scheduler"); }
IEventManager *HostedSimulator::GetEventManager() const { return Standard<HostedEventManager>("EventManager"); }
IResolver *HostedSimulator::GetResolver() const { return Standard<HostedResolver>("Resolver"); }
ILinkRegistry *HostedSimulator::GetLinkRegistry() const { return Standard<HostedLinkRegistry>("LinkRegistry"); }
IService *HostedSimulator::GetService(String8 name) const { return As<IService>(ServiceNamed(name)); }

SimulatorStateKind HostedSimulator::GetState() const { return SimulatorStateKind(wit_simulator_get_state()); }
void HostedSimulator::Publish() { Steer(wit_simulator_publish); }
void HostedSimulator::Configure() { Steer(wit_simulator_configure); }
void HostedSimulator::Connect() { Steer(wit_simulator_connect); }
void HostedSimulator::Initialise() { Steer(wit_simulator_initialise); }
void HostedSimulator::Run() { Steer(wit_simulator_run); }
void HostedSimulator::Hold(Bool immediate) { TRY(LEAVE(simulator_hold, immediate)); }

void HostedSimulator::Store(String8 filename) {
    SMPW_STANDARD(Own::ShowTree();)
    TRY(LEAVE(simulator_store, Text(filename)));
}

void HostedSimulator::Restore(String8 filename) { TRY(LEAVE(simulator_restore, Text(filename))); }

void HostedSimulator::Reconnect(IComponent *root) {
    SMPW_STANDARD(Own::ShowTree();)
    TRY(LEAVE(simulator_reconnect, root ? HandleOf(root) : SMP_SIMULATOR));
}

void HostedSimulator::Exit() { TRY(LEAVE(simulator_exit)); }
void HostedSimulator::Abort() { TRY(LEAVE(simulator_abort)); }
void HostedSimulator::AddInitEntryPoint(IEntryPoint *entryPoint) {
    TRY(SMP_ACT(simulator_add_init_entry_point, HandleOf(entryPoint)));
}

void HostedSimulator::AddModel(IModel *model) {
    SMPW_STANDARD(if (Own::PutBy(model)) return;)
    TRY(SMP_ACT(simulator_add_model, HandleOf(model)), .name = model->GetName(), .object = model,
        .given = Int64(GetState()));
}

void HostedSimulator::AddService(IService *service) {
    SMPW_STANDARD(if (Own::PutBy(service)) return;)
    TRY(SMP_ACT(simulator_add_service, HandleOf(service)), .name = service->GetName(), .object = service,
        .given = Int64(GetState()));
}

void HostedSimulator::LoadLibrary(String8 path) {
    SMPW_STANDARD(if (Own::HasLibrary(path)) return;)
    TRY(LEAVE(simulator_load_library, Text(path)), .name = path);
}

void HostedSimulator::RegisterFactory(IFactory *factory) {
    auto *hosted = Hosted<HostedFactory>(factory);
    SMPW_STANDARD(if (factory && !hosted) return Own::RegisterFactory(factory);)
    if (!hosted || !hosted->model.create) return THROW("InvalidObjectType", "a factory must be a Smpw::Factory");
    TRY(smp_register_model(&hosted->model), .name = factory->GetName());
}

IFactory *HostedSimulator::GetFactory(Uuid uuid) const {
    wit_simulator_factory_t factory;
    return wit_simulator_get_factory(Id(uuid), &factory) ? Described(factory) : nullptr;
}

const FactoryCollection *HostedSimulator::GetFactories() const {
    static auto &list = *new List<IFactory>;
    wit_simulator_list_factory_t all;
    wit_simulator_get_factories(&all);
    list.objects.clear();
    for (size_t n = 0; n < all.len; n++) list.objects.push_back(Described(all.ptr[n]));
    if (all.len) free(all.ptr);
    return list.Show();
}

IComponent *HostedSimulator::CreateInstance(Uuid uuid, String8 name, String8 description, IComposite *parent) {
#ifdef SMPW_SMP
    // The simulator learns of it when it is first used or put into a container.
    if (IFactory *own = Own::FactoryOf(uuid))
        return TRY(IsName(name), .name = name) ? own->CreateInstance(name, description, parent) : nullptr;
#endif
    wit_simulator_option_object_t made = {};
    TRY(LEAVE(simulator_create_instance, Id(uuid), Text(name), Text(description), HandleOf(parent), &made),
        .name = name);
    return made.is_some ? As<IComponent>(made.val) : nullptr;
}
