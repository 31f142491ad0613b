// Models with the habits that decide whether a value takes effect, and whether a held run goes on.
#include <Smpw/Model.h>

namespace operated {

constexpr Smp::Duration second = 1000000000, millisecond = second / 1000;

/// From 1 s on, it gains force / mass each second.
struct Cart : Smpw::Model {
    Smp::Float64 mass = 1, force = 1, thrust = 1, speed = 0, load[2] = {}, cargo[2] = {};
    Smp::Float64 gainPerNewton = 0;
    Smp::Float32 grip = 0.1f;
    Smp::DateTime built = 0;
    Smp::Int64 laps = 0;
    Smp::Int32 gear = 1, shifts = 0;
    Smp::Bool jammed = false;
    Smp::IEntryPoint *step;

    Smp::Float64 Push(Smp::Float64 impulse) { return speed += impulse * gainPerNewton; }

    Cart() {
        AddField("mass", "It is read once, in Configure.", mass, 0, "kg");
        AddField("force", "What pulls it.", force, SMP_INPUT, "N");
        AddField("thrust", "What it pulls another with.", thrust, SMP_OUTPUT, "N");
        AddField("speed", "", speed, 0, "m/s");
        AddField("laps", "The steps so far. Connect sets it to 0.", laps);
        AddField("shifts", "How often the gear has been set.", shifts);
        AddField("load", "", load, SMP_INPUT);
        AddField("cargo", "", cargo, SMP_OUTPUT);
        AddField("grip", "", grip);
        AddField("built", "", built, Smp::Uuids::Uuid_DateTime);
        AddFailure("jammed", "It gains nothing.", jammed);
        AddContainer("parts", "Any number of any model.");
        static const Smpw::Property<Smp::Int32> gearProperty("gear", "");
        gearProperty.Publish([this] { return gear; }, [this](Smp::Int32 chosen) { gear = chosen, shifts++; });
        static const Smpw::Operation push(&Cart::Push, "Push", "Returns the new speed.", {{"impulse"}});
        push.Publish(this);
        step = AddEntryPoint("Step", "", [this] {
            laps++;
            speed += jammed ? 0 : force * gainPerNewton;
        });
        AddEntryPoint("Crash", "Traps.", [] { __builtin_trap(); });
    }

    void Configure(Smp::Services::ILogger *, Smp::Services::ILinkRegistry *) override {
        if (mass <= 0) __builtin_trap();
        gainPerNewton = 1 / mass;
    }

    void Connect(Smp::ISimulator *simulator) override {
        laps = 0;
        simulator->GetScheduler()->AddSimulationTimeEvent(step, second, second, -1);
    }
};

/// Holds the simulation at 2 s, and then runs it on from Standby in one of several ways.
struct Keeper : Smpw::Model {
    enum Way : Smp::Int32 { neverHolds, byZuluEvent, byEmission, byPolling, heartbeatOnly };
    Smp::Int32 way = neverHolds, resumed = 0, beats = 0;
    Smp::Bool stores = false;
    bool hasHeld = false;
    Smp::IEntryPoint *hold, *resume, *onStandby, *beat;

    bool InStandby() const { return GetSimulator()->GetState() == Smp::SimulatorStateKind::SSK_Standby; }

    void Resume() {
        if (!InStandby()) return;
        hasHeld = false;
        resumed++;
        if (stores) GetSimulator()->Store("held.bp");
        GetSimulator()->Run();
    }

    void After(Smp::Duration delay, Smp::IEntryPoint *entryPoint, Smp::Int64 repeat = 0) {
        GetSimulator()->GetScheduler()->AddRelativeZuluTimeEvent(entryPoint, delay, repeat ? delay : 0, repeat);
    }

    Keeper() {
        AddField("way", "1: by a Zulu event; 2: by an emission; 3: by a cyclic Zulu event; 4: not at all.", way);
        AddField("stores", "Whether it stores `held.bp` before it runs on.", stores);
        AddField("resumed", "How often it has called Run.", resumed);
        AddField("beats", "How often its cyclic Zulu event has found Standby.", beats);
        resume = AddEntryPoint("Resume", "", [this] { Resume(); });
        beat = AddEntryPoint("Beat", "", [this] {
            beats += InStandby();
            if (way == byPolling && hasHeld) Resume();
        });
        hold = AddEntryPoint("Hold", "", [this] {
            if (way == neverHolds) return;
            hasHeld = true;
            if (way == byZuluEvent) After(200 * millisecond, resume);
            if (way == byPolling || way == heartbeatOnly) After(20 * millisecond, beat, -1);
            GetSimulator()->Hold(false);
        });
        onStandby = AddEntryPoint("OnStandby", "", [this] {
            auto *events = GetSimulator()->GetEventManager();
            if (way == byEmission && hasHeld) events->Emit(events->QueryEventId("Resume"), false);
        });
        AddEntryPoint("RunSoon", "Calls Run from a Zulu event.", [this] { After(20 * millisecond, resume); });
    }

    void Connect(Smp::ISimulator *simulator) override {
        auto *events = simulator->GetEventManager();
        events->Subscribe(events->QueryEventId("Resume"), resume);
        events->Subscribe(events->QueryEventId("SMP_EnterStandby"), onStandby);
        simulator->GetScheduler()->AddSimulationTimeEvent(hold, 2 * second, 0, 0);
    }
};

/// It has one event a second up to 1000 s, and from then on one in each microsecond.
struct Sprinter : Smpw::Model {
    Smp::Int64 steps = 0;
    Smp::IEntryPoint *step = AddEntryPoint("Step", "", [this] { steps++; });

    Sprinter() { AddField("steps", "", steps); }

    void Connect(Smp::ISimulator *simulator) override {
        simulator->GetScheduler()->AddSimulationTimeEvent(step, second, second, 998);
        simulator->GetScheduler()->AddSimulationTimeEvent(step, 1000 * second, 1000, -1);
    }
};

} // namespace operated

SMPW_MODEL(operated::Cart, "0be4a7ed-3f52-4c1a-9d07-5b6e2a110001", "Derives a constant from its mass in Configure.");
SMPW_MODEL(operated::Keeper, "0be4a7ed-3f52-4c1a-9d07-5b6e2a110002", "Holds, stores and runs on.");
SMPW_MODEL(operated::Sprinter, "0be4a7ed-3f52-4c1a-9d07-5b6e2a110003", "Idles, and then works.");
