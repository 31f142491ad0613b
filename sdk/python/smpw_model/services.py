"""The simulator's services (5.3), under the standard's names. Times are nanoseconds.

An entry point is given as a method of the running model, such as `self.step`, or as an `Object`. An event repeats
`repeat` times after its first execution, or for ever if that is negative. The `logging` module writes to the logger.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from smpw_wit.imports import event_manager, link_registry, logger, resolver, scheduler, simulator, time_keeper

from ._host import State, ask, leave, wit_uuid
from ._objects import Object, found

__all__ = [
    "EntryPoint",
    "SECOND",
    "add_epoch_time_event",
    "add_immediate_event",
    "add_init_entry_point",
    "add_link",
    "add_mission_time_event",
    "add_simulation_time_event",
    "add_zulu_time_event",
    "create_instance",
    "current_event",
    "emit",
    "epoch_time",
    "hold",
    "is_event_scheduled",
    "link_count",
    "log",
    "mission_start_time",
    "mission_time",
    "next_event_time",
    "remove_event",
    "remove_link",
    "remove_links",
    "resolve",
    "sender",
    "service",
    "set_epoch_time",
    "set_event_count",
    "set_event_cycle_time",
    "set_event_epoch_time",
    "set_event_mission_time",
    "set_event_simulation_time",
    "set_event_zulu_time",
    "set_mission_start_time",
    "set_mission_time",
    "set_simulation_time",
    "simulation_time",
    "subscribe",
    "unsubscribe",
    "zulu_time",
]

#: Nanoseconds in a second.
SECOND = 1_000_000_000
#: What the scheduler and the event manager take as an entry point.
EntryPoint = Object | Callable[[], None]


def _handle(entry_point: Any) -> int:
    if isinstance(entry_point, Object):
        return entry_point._handle
    instance = getattr(getattr(entry_point, "__self__", None), "__smp_instance__", None)
    if instance is None or entry_point.__name__ not in instance.entry_points:
        raise TypeError(f"{entry_point!r} is no method of a model with `@entry_point`")
    return int(instance.entry_points[entry_point.__name__])


def _whole(number: int) -> int:
    # The bindings would stop the sandbox with no traceback.
    if not isinstance(number, int) or not -(2**63) <= number < 2**63:
        raise TypeError(f"{number!r} is not an integer of 64 bits; a time is whole nanoseconds, such as `SECOND // 2`")
    return number


def log(message: str, kind: str = "Information") -> None:
    """ILogger::Log (5.3.1f), as the running model. The kind may be one of your own."""
    sender = State.running.this._handle if State.running else 0
    ask(logger.log, sender, message.encode(errors="replace").decode(), ask(logger.query_log_message_kind, kind))


def sender() -> Object | None:
    """The event source that is notifying the running sink."""
    return found(State.sender or None)


def simulation_time() -> int:
    """ITimeKeeper::GetSimulationTime (5.3.2g)."""
    return ask(time_keeper.get_simulation_time)


def epoch_time() -> int:
    """ITimeKeeper::GetEpochTime (5.3.2h)."""
    return ask(time_keeper.get_epoch_time)


def mission_time() -> int:
    """ITimeKeeper::GetMissionTime (5.3.2i)."""
    return ask(time_keeper.get_mission_time)


def mission_start_time() -> int:
    """ITimeKeeper::GetMissionStartTime (5.3.2j)."""
    return ask(time_keeper.get_mission_start_time)


def zulu_time() -> int:
    """ITimeKeeper::GetZuluTime (5.3.2k)."""
    return ask(time_keeper.get_zulu_time)


def set_epoch_time(time: int) -> None:
    """ITimeKeeper::SetEpochTime (5.3.2b)."""
    leave(time_keeper.set_epoch_time, _whole(time))


def set_mission_start_time(time: int) -> None:
    """ITimeKeeper::SetMissionStartTime (5.3.2c)."""
    leave(time_keeper.set_mission_start_time, _whole(time))


def set_mission_time(time: int) -> None:
    """ITimeKeeper::SetMissionTime (5.3.2d)."""
    leave(time_keeper.set_mission_time, _whole(time))


def set_simulation_time(time: int) -> None:
    """ITimeKeeper::SetSimulationTime (5.3.2e)."""
    leave(time_keeper.set_simulation_time, _whole(time))


def add_simulation_time_event(entry_point: EntryPoint, time: int, cycle_time: int = 0, repeat: int = 0) -> int:
    """IScheduler::AddSimulationTimeEvent (5.3.3e). The time counts from now."""
    return ask(
        scheduler.add_event,
        _handle(entry_point),
        scheduler.EventTime_Simulation(_whole(time)),
        _whole(cycle_time),
        _whole(repeat),
    )


def set_event_simulation_time(event: int, time: int) -> None:
    """IScheduler::SetEventSimulationTime (5.3.3l)."""
    ask(scheduler.set_event_time, _whole(event), scheduler.EventTime_Simulation(_whole(time)))


def add_mission_time_event(entry_point: EntryPoint, time: int, cycle_time: int = 0, repeat: int = 0) -> int:
    """IScheduler::AddMissionTimeEvent (5.3.3f)."""
    return ask(
        scheduler.add_event,
        _handle(entry_point),
        scheduler.EventTime_Mission(_whole(time)),
        _whole(cycle_time),
        _whole(repeat),
    )


def set_event_mission_time(event: int, time: int) -> None:
    """IScheduler::SetEventMissionTime (5.3.3m)."""
    ask(scheduler.set_event_time, _whole(event), scheduler.EventTime_Mission(_whole(time)))


def add_epoch_time_event(entry_point: EntryPoint, time: int, cycle_time: int = 0, repeat: int = 0) -> int:
    """IScheduler::AddEpochTimeEvent (5.3.3g)."""
    return ask(
        scheduler.add_event,
        _handle(entry_point),
        scheduler.EventTime_Epoch(_whole(time)),
        _whole(cycle_time),
        _whole(repeat),
    )


def set_event_epoch_time(event: int, time: int) -> None:
    """IScheduler::SetEventEpochTime (5.3.3n)."""
    ask(scheduler.set_event_time, _whole(event), scheduler.EventTime_Epoch(_whole(time)))


def add_zulu_time_event(entry_point: EntryPoint, time: int, cycle_time: int = 0, repeat: int = 0) -> int:
    """IScheduler::AddZuluTimeEvent (5.3.3h)."""
    return ask(
        scheduler.add_event,
        _handle(entry_point),
        scheduler.EventTime_Zulu(_whole(time)),
        _whole(cycle_time),
        _whole(repeat),
    )


def set_event_zulu_time(event: int, time: int) -> None:
    """IScheduler::SetEventZuluTime (5.3.3o)."""
    ask(scheduler.set_event_time, _whole(event), scheduler.EventTime_Zulu(_whole(time)))


def add_immediate_event(entry_point: EntryPoint) -> int:
    """IScheduler::AddImmediateEvent (5.3.3i)."""
    return ask(scheduler.add_immediate_event, _handle(entry_point))


def remove_event(event: int) -> None:
    """IScheduler::RemoveEvent (5.3.3k)."""
    ask(scheduler.remove_event, _whole(event))


def set_event_cycle_time(event: int, cycle_time: int) -> None:
    """IScheduler::SetEventCycleTime (5.3.3p)."""
    ask(scheduler.set_event_cycle_time, _whole(event), _whole(cycle_time))


def set_event_count(event: int, count: int) -> None:
    """IScheduler::SetEventCount (5.3.3q)."""
    ask(scheduler.set_event_count, _whole(event), _whole(count))


def is_event_scheduled(event: int) -> bool:
    """Whether the event is waiting or executing."""
    return ask(scheduler.is_event_scheduled, _whole(event))


def current_event() -> int | None:
    """IScheduler::GetCurrentEventId (5.3.3r)."""
    return ask(scheduler.get_current_event_id)


def next_event_time() -> int | None:
    """IScheduler::GetNextScheduledEventTime (5.3.3s)."""
    return ask(scheduler.get_next_scheduled_event_time)


def subscribe(event: str, entry_point: EntryPoint) -> None:
    """IEventManager::Subscribe (5.3.4e), to a global event such as `SMP_EnterExecuting`."""
    ask(event_manager.subscribe, ask(event_manager.query_event_id, event), _handle(entry_point))


def unsubscribe(event: str, entry_point: EntryPoint) -> None:
    """IEventManager::Unsubscribe (5.3.4f)."""
    ask(event_manager.unsubscribe, ask(event_manager.query_event_id, event), _handle(entry_point))


def emit(event: str, synchronous: bool = True) -> None:
    """IEventManager::Emit (5.3.4g)."""
    leave(event_manager.emit, ask(event_manager.query_event_id, event), bool(synchronous))


def resolve(path: str) -> Object | None:
    """IResolver::ResolveAbsolute (5.3.5b)."""
    return found(ask(resolver.resolve_absolute, path))


def add_link(source: Object, target: Object) -> None:
    """ILinkRegistry::AddLink (5.3.6b)."""
    ask(link_registry.add_link, source._handle, target._handle)


def remove_link(source: Object, target: Object) -> bool:
    """ILinkRegistry::RemoveLink (5.3.6d)."""
    return ask(link_registry.remove_link, source._handle, target._handle)


def link_count(source: Object, target: Object) -> int:
    """ILinkRegistry::GetLinkCount (5.3.6c)."""
    return ask(link_registry.get_link_count, source._handle, target._handle)


def remove_links(target: Object) -> None:
    """ILinkRegistry::RemoveLinks (5.3.6g)."""
    leave(link_registry.remove_links, target._handle)


def hold(hard: bool = False) -> None:
    """ISimulator::Hold (5.3.7i)."""
    leave(simulator.hold, bool(hard))


def add_init_entry_point(entry_point: EntryPoint) -> None:
    """ISimulator::AddInitEntryPoint (5.3.7p)."""
    ask(simulator.add_init_entry_point, _handle(entry_point))


def service(name: str) -> Object | None:
    """ISimulator::GetService (5.3.7s)."""
    return found(ask(simulator.get_service, name))


def create_instance(uuid: str, name: str, parent: Object, description: str = "") -> Object | None:
    """ISimulator::CreateInstance (5.3.7aa). A container of `parent` must then take it."""
    return found(leave(simulator.create_instance, wit_uuid(uuid), name, description, parent._handle))
