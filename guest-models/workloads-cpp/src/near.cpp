// The benchmark's models. `workloads/near` has the same ones in Rust, and says what each does.
#include "callees.h"

#include <cmath>

WORKLOAD_CALLEES("workloads", "01");

struct Load : WithResult {
    Smp::UInt32 calls = 1;
    Smpw::Reference<Supply> *peer = AddReference<Supply>("peer", "");
    Load() {
        AddField("calls", "", calls);
        AddEntryPoint("Step", "", [this] {
            for (Smp::UInt32 n = 0; n < calls; n++) result = peer->at(0)->Draw(1);
        });
    }
};
SMPW_MODEL_NAMED(Load, "workloads::Load", WORKLOAD_UUID("0106"), "");

struct Poster : WithResult {
    bool guarded = false;
    Smp::Services::EventId timeout = -1;
    Smp::IEntryPoint *step = AddEntryPoint("Step", "", [this] { Step(); });
    Smp::IEntryPoint *expire = AddEntryPoint("Expire", "", [this] { result = NAN; });
    Smp::Services::IScheduler *scheduler = GetSimulator()->GetScheduler();
    Poster() { AddField("guarded", "", guarded); }

    void Step() {
        result += 1;
        scheduler->AddSimulationTimeEvent(step, SMP_SECOND / 100);
        if (timeout != -1) scheduler->RemoveEvent(timeout);
        if (guarded) timeout = scheduler->AddSimulationTimeEvent(expire, 55 * SMP_SECOND / 1000);
    }
};
SMPW_MODEL_NAMED(Poster, "workloads::Poster", WORKLOAD_UUID("0107"), "");

struct Pulse : Smpw::Model {
    Smpw::EventSource<double> *fired = AddEventSource<double>("fired", "");
    Pulse() {
        AddEntryPoint("Step", "", [this] { fired->Emit(1.0); });
    }
};
SMPW_MODEL_NAMED(Pulse, "workloads::Pulse", WORKLOAD_UUID("0108"), "");

struct Sender : Smpw::Model {
    Smp::UInt8 number = 0;
    Packet<256> small{};
    Packet<4096> large{};
    Smpw::Reference<Receiver> *peer = AddReference<Receiver>("peer", "");
    Sender() {
        AddEntryPoint("SendShort", "", [this] { peer->at(0)->TakeShort(Stamp(small)); });
        AddEntryPoint("SendLong", "", [this] { peer->at(0)->TakeLong(Stamp(large)); });
    }

    template <size_t N> const Packet<N> &Stamp(Packet<N> &packet) {
        packet.front() = packet.back() = ++number;
        return packet;
    }
};
SMPW_MODEL_NAMED(Sender, "workloads::Sender", WORKLOAD_UUID("0109"), "");

struct Emitter : Smpw::Model {
    Smp::Services::IEventManager *events = GetSimulator()->GetEventManager();
    Smp::Services::EventId tick = events->QueryEventId("Tick");
    Emitter() {
        AddEntryPoint("Step", "", [this] { events->Emit(tick); });
    }
};
SMPW_MODEL_NAMED(Emitter, "workloads::Emitter", WORKLOAD_UUID("010a"), "");

struct Listener : WithResult {
    Smp::IEntryPoint *hear = AddEntryPoint("Hear", "", [this] { result += 1; });
    void Connect(Smp::ISimulator *simulator) override {
        Smp::Services::IEventManager *events = simulator->GetEventManager();
        events->Subscribe(events->QueryEventId("Tick"), hear);
    }
};
SMPW_MODEL_NAMED(Listener, "workloads::Listener", WORKLOAD_UUID("010b"), "");

struct Talker : WithResult {
    Talker() {
        AddEntryPoint("Step", "", [this] {
            result += 1;
            GetSimulator()->GetLogger()->Log(this, "the valve has been opened");
        });
    }
};
SMPW_MODEL_NAMED(Talker, "workloads::Talker", WORKLOAD_UUID("010c"), "");
