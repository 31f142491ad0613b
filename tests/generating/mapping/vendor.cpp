// A model as a vendor writes it for a native simulator, on the issue of 2020. Nothing here knows smpw.
#include <Smp/IFactory.h>
#include <Smp/IModel.h>
#include <Smp/ISimulator.h>
#include <plant/IHeater.h>
#include <plant/ISwitch.h>

#include <string>

namespace {

const Smp::Uuid heaterUuid(HEATER_UUID);

template <class Interface> struct Named : virtual Interface {
    std::string name = "Heater";
    Smp::IObject *parent = nullptr;
    Smp::String8 GetName() const override { return name.c_str(); }
    Smp::String8 GetDescription() const override { return ""; }
    Smp::IObject *GetParent() const override { return parent; }
};

struct Heater : Named<Smp::IModel>, virtual plant::IHeater {
    Smp::ComponentStateKind state = Smp::ComponentStateKind::CSK_Created;
    Smp::Float64 gain = 1;

    Smp::ComponentStateKind GetState() const override { return state; }
    void Publish(Smp::IPublication *) override { state = Smp::ComponentStateKind::CSK_Publishing; }
    void Configure(Smp::Services::ILogger *, Smp::Services::ILinkRegistry *) override {
        state = Smp::ComponentStateKind::CSK_Configured;
    }
    void Connect(Smp::ISimulator *) override { state = Smp::ComponentStateKind::CSK_Connected; }
    void Disconnect() override { state = Smp::ComponentStateKind::CSK_Disconnected; }
    Smp::IField *GetField(Smp::String8) const override { return nullptr; }
    const Smp::FieldCollection *GetFields() const override { return nullptr; }
    const Smp::Uuid &GetUuid() const override { return heaterUuid; }

    Smp::Float64 get_gain() const override { return gain; }
    void set_gain(Smp::Float64 value) override { gain = value; }
    Smp::Float64 Heat(const Smp::Float64 &watts, const plant::ISwitch &by) override { return gain * watts * by.Duty(); }
    void Describe(const std::string) override {}
};

struct Factory : Named<Smp::IFactory> {
    Smp::Uuid GetUuid() const override { return heaterUuid; }
    Smp::String8 GetTypeName() const override { return "plant::Heater"; }
    Smp::IComponent *CreateInstance(Smp::String8 name, Smp::String8, Smp::IComposite *parent) override {
        auto *made = new Heater;
        made->name = name;
        made->parent = parent;
        return made;
    }
    void DeleteInstance(Smp::IComponent *instance) override { delete instance; }
};

} // namespace

extern "C" bool Initialise(Smp::ISimulator *simulator, Smp::Publication::ITypeRegistry *) {
    simulator->RegisterFactory(new Factory);
    return true;
}
