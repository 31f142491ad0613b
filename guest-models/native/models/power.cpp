// A battery and a load like those of probe-c, a rack that makes and deletes its cells, and a service.
#include "models.h"

#include <memory>
#include <numeric>
#include <sstream>
#include <stdexcept>

namespace native {

/// Counts what happens to cells, and the seconds. Initialise adds it with `new`.
struct Ledger : kit::Component, virtual Smp::IService {
    Smp::Int32 made = 0, deleted = 0, seconds = 0, starts = 0;

    explicit Ledger(Smp::ISimulator *parent) : Component("Ledger", parent, {}) {}
    void Publish(Smp::IPublication *to) override {
        Component::Publish(to);
        to->PublishField("made", "", &made);
        to->PublishField("deleted", "", &deleted);
        to->PublishField("seconds", "", &seconds);
        to->PublishField("starts", "", &starts);
    }
};

static Ledger *ledger;
static Smp::Publication::ITypeRegistry *types;

struct Sample : kit::Structure {
    kit::Field tag{"tag", this, kit::Plain, {Kind::PTK_Int8, 0}};
    kit::Pair values{"values", this, kit::Plain};
    kit::Field note{"note", this, kit::Plain, {Kind::PTK_String8, ""}};

    Sample(Smp::IObject *parent, kit::Role role) : Structure("sample", parent, role) {
        members.items = {&tag, &values, &note};
        type = types->GetType(Uuid_Sample);
        values.type = types->GetType(Numbered(4));
    }
};

/// Has more to tell than its name and its message.
struct Overdrawn : kit::Error {
    double amount;
    Overdrawn(const Smp::IObject *sender, double amount)
        : Error("InvalidParameterValue", "cannot draw -1", sender), amount(amount) {}
};

struct Battery : kit::Model, virtual IBus, virtual Smp::IPersist {
    static constexpr Smp::Uuid uuid = Uuid_Battery;

    kit::Field charge{"charge", this, kit::Output, {Kind::PTK_Float64, 10.0}};
    Sample sample{this, kit::Output};
    kit::Failure open{"open", this};
    kit::Source low{"low", this, Kind::PTK_String8};
    Mode setting = Mode::Off;
    Smp::Float64 reported = 0;
    std::vector<double> amounts;
    kit::EntryPoint report{"Report", this, [this] { Field<kit::IOutput>("reported").Push(); }};

    Battery(Smp::String8 name, Smp::IObject *parent) : Model(name, parent, uuid) {
        charge.onSet = [](const Smp::AnySimple &value) {
            if (double(value) > 100) throw std::range_error("no battery holds that much");
        };
    }

    void Publish(Smp::IPublication *to) override {
        Model::Publish(to);
        to->PublishField(&charge);
        to->PublishField(&sample);
        to->PublishField("setting", "", &setting, Uuid_Mode);
        to->PublishField("reported", "", &reported, Smp::ViewKind::VK_All, true, false, true);
        to->PublishProperty("failures", "", Smp::Uuids::Uuid_Int32, Smp::AccessKind::AK_ReadOnly);
    }

    void Invoke(Smp::IRequest *request) override {
        if (kit::NameOf(request) != "get_failures") return Model::Invoke(request);
        request->SetReturnValue({Kind::PTK_Int32, open.times});
    }

    Smp::String8 Draw(Smp::Float64 amount, Smp::Float64 *drawn) override {
        if (amount < 0) throw Overdrawn(this, amount);
        charge = reported = charge - (open.failed ? 0 : amount);
        amounts.push_back(amount);
        *drawn = std::accumulate(amounts.begin(), amounts.end(), 0.0);
        sample.tag = -3;
        sample.values.items[0] = charge;
        sample.note = "C++";
        sample.Push();
        if (charge < 8) low.Emit({Kind::PTK_String8, "running low"});
        return open.failed ? "open" : "fine";
    }
    Mode get_mode() override { return setting; }
    void set_mode(Mode value) override { setting = value; }

    void Store(Smp::IStorageWriter *writer) override {
        Smp::UInt32 count = amounts.size();
        writer->Store(&count, sizeof count);
        writer->Store(amounts.data(), count * sizeof(double));
    }
    void Restore(Smp::IStorageReader *reader) override {
        Smp::UInt32 count;
        reader->Restore(&count, sizeof count);
        amounts.resize(count);
        reader->Restore(amounts.data(), count * sizeof(double));
    }
};

struct Load : kit::Model {
    static constexpr Smp::Uuid uuid = Numbered(0xe2);

    kit::Field charge{"charge", this, kit::Input, {Kind::PTK_Float64, 0.0}};
    Sample sample{this, kit::Input};
    kit::Field text{"text", this, kit::Plain, {Kind::PTK_String8, ""}};
    kit::Field alarm{"alarm", this, kit::Plain, {Kind::PTK_String8, ""}};
    kit::Field sender{"sender", this, kit::Plain, {Kind::PTK_String8, ""}};
    Smp::Float64 drawn = 0, atAlarm = 0, reported = 0;
    /// When its input was last set.
    Smp::Int64 setAt = -1;
    Mode mode = Mode::Off;
    kit::Reference<IBus> bus{"bus", this};
    kit::Sink warn{"warn", this, Kind::PTK_String8, [this](Smp::IObject *from, Smp::AnySimple message) {
                       alarm = std::string(Smp::String8(message)).substr(0, 7).c_str();
                       sender = from->GetName();
                       atAlarm = charge;
                   }};
    kit::Task step{"a step", this, [this] {
                       text = bus[0]->Draw(1, &drawn);
                       bus[0]->set_mode(Mode::On);
                       mode = bus[0]->get_mode();
                   }};
    kit::EntryPoint careful{"Careful", this, [this] {
                                try {
                                    bus[0]->Draw(-1, &drawn);
                                    bus[0]->Draw(5, &drawn);
                                } catch (const Smp::Exception &thrown) {
                                    text = thrown.GetMessage();
                                }
                            }};
    kit::EntryPoint careless{"Careless", this, [this] { bus[0]->Draw(-1, &drawn); }};
    kit::EntryPoint range{"Range", this, [this] { bus[7]; }};

    Load(Smp::String8 name, Smp::IObject *parent) : Model(name, parent, uuid) {
        charge.onSet = [this](const Smp::AnySimple &) {
            if (simulator) setAt = simulator->GetTimeKeeper()->GetSimulationTime() / second;
        };
    }

    void Publish(Smp::IPublication *to) override {
        Model::Publish(to);
        for (Smp::IField *field : std::initializer_list<Smp::IField *>{&charge, &sample, &text, &alarm, &sender})
            to->PublishField(field);
        to->PublishField("drawn", "", &drawn);
        to->PublishField("at_alarm", "", &atAlarm);
        to->PublishField("set_at", "", &setAt);
        to->PublishField("reported", "", &reported, Smp::ViewKind::VK_All, true, true);
        to->PublishField("mode", "", &mode, Uuid_Mode);
    }

    void Connect(Smp::ISimulator *to) override {
        Model::Connect(to);
        if (bus.GetCount() > 0) to->GetScheduler()->AddSimulationTimeEvent(&step, second, second, -1);
    }
};

struct Cell : kit::Model {
    static constexpr Smp::Uuid uuid = Numbered(0xe3);

    Smp::Int32 age = 0;
    Smp::Services::EventId event = -1;
    kit::EntryPoint grow{"Grow", this, [this] { age++; }};

    Cell(Smp::String8 name, Smp::IObject *parent) : Model(name, parent, uuid) { ledger->made++; }
    ~Cell() override {
        if (simulator) simulator->GetScheduler()->RemoveEvent(event);
        ledger->deleted++;
    }
    void Publish(Smp::IPublication *to) override {
        Model::Publish(to);
        to->PublishField("age", "", &age);
        to->PublishField("event", "", &event);
    }
    void Connect(Smp::ISimulator *to) override {
        Model::Connect(to);
        event = to->GetScheduler()->AddSimulationTimeEvent(&grow, second, second, -1);
    }
};

/// A child of a class that has no factory.
struct Fan : kit::Model {
    Smp::Int32 speed = 3;
    Fan(Smp::String8 name, Smp::IObject *parent) : Model(name, parent, Numbered(0xe4)) {}
    void Publish(Smp::IPublication *to) override {
        Model::Publish(to);
        to->PublishField("speed", "", &speed);
    }
};

struct Rack : kit::Model {
    static constexpr Smp::Uuid uuid = Numbered(0xe5);

    kit::Container<Cell> cells{"cells", this};
    kit::Container<Smp::IComponent> others{"others", this};
    kit::Field names{"names", this, kit::Plain, {Kind::PTK_String8, ""}};
    Smp::Int32 timers = 0;

    kit::EntryPoint list{"List", this, [this] {
                             std::ostringstream all;
                             for (const Smp::IContainer *container : containers)
                                 for (const Smp::IComponent *child : *container->GetComponents())
                                     all << child->GetName() << ' ';
                             names = all.str().c_str();
                         }};
    kit::EntryPoint add{"Add", this, [this] { cells.AddComponent(new Cell("Late", this)); }};
    kit::EntryPoint prune{"Prune", this, [this] { cells.DeleteComponent(cells.GetComponent("A")); }};
    kit::EntryPoint clear{"Clear", this, [this] {
                              while (others.GetCount() > 0) others.DeleteComponent(others[0]);
                          }};
    kit::EntryPoint time{"Time", this, [this] { StartTimer(); }};

    Rack(Smp::String8 name, Smp::IObject *parent) : Model(name, parent, uuid) {
        cells.AddComponent(new Cell("A", this));
        others.AddComponent(new Fan("Fan", this));
    }

    void Publish(Smp::IPublication *to) override {
        Model::Publish(to);
        to->PublishField(&names);
        to->PublishField("timers", "", &timers);
        cells.AddComponent(new Cell("B", this));
    }

    /// Each timer is an entry point that deletes itself, and starts the next.
    void StartTimer() {
        auto *timer = new kit::Task("Timer", this, nullptr);
        timer->run = [this, timer] {
            delete timer;
            if (++timers < 1000) StartTimer();
        };
        simulator->GetScheduler()->AddSimulationTimeEvent(timer, 1000);
    }
};

} // namespace native

extern "C" bool Initialise(Smp::ISimulator *simulator, Smp::Publication::ITypeRegistry *registry) {
    using namespace native;
    struct Layout {
        Smp::Int8 tag;
        Smp::Float64 values[2];
        char note[9];
    };
    types = registry;
    registry->AddArrayType("probe::Pair", "", Numbered(4), Smp::Uuids::Uuid_Float64, sizeof(double), 2, true);
    registry->AddStringType("probe::Note", "", Numbered(5), 8);
    auto *sample = registry->AddStructureType("probe::Sample", "", Uuid_Sample);
    sample->AddField("tag", "", Smp::Uuids::Uuid_Int8, offsetof(Layout, tag));
    sample->AddField("values", "", Numbered(4), offsetof(Layout, values));
    sample->AddField("note", "", Numbered(5), offsetof(Layout, note));
#if KIT_2025
    auto *mode = registry->AddEnumerationType("probe::Mode", "", Uuid_Mode);
#else
    auto *mode = registry->AddEnumerationType("probe::Mode", "", Uuid_Mode, sizeof(Mode));
#endif
    mode->AddLiteral("Off", "", 1);
    mode->AddLiteral("On", "", 2);

    simulator->RegisterFactory(new kit::Factory<Battery>("Battery"));
    simulator->RegisterFactory(new kit::Factory<Load>("Load"));
    simulator->RegisterFactory(new kit::Factory<Cell>("Cell"));
    simulator->RegisterFactory(new kit::Factory<Rack>("Rack"));
    RegisterChecker(simulator);
    simulator->AddService(ledger = new Ledger(simulator));
    auto *tick = new kit::Task("Tick", ledger, [] { ledger->seconds++; });
    ledger->entryPoints.items.push_back(tick);
    simulator->GetScheduler()->AddSimulationTimeEvent(tick, second, second, -1);
    simulator->GetScheduler()->AddSimulationTimeEvent(new kit::Task("Start", nullptr, [] { ledger->starts++; }), 0);
    return true;
}

extern "C" bool Finalise(Smp::ISimulator *simulator) {
    simulator->GetLogger()->Log(nullptr, "the library is finalised", Smp::Services::ILogger::LMK_Debug);
    return true;
}
