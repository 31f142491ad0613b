// What smpw generates from a catalogue, so that the interface reaches across packages; and a model on smpw's own base.
#include "models.h"

#include <Smpw/Model.h>

namespace native {

struct Bus : Smpw::Proxy<IBus> {
    static constexpr Smp::Uuid uuid = Uuid_IBus;
    static inline const Smpw::Operation draw{&IBus::Draw, "Draw", "", {{"amount"}, {"drawn", "", {}, SMP_OUT}}};
    static inline const Smpw::Property<Mode> mode{"mode", "", Uuid_Mode};

    Smp::String8 Draw(Smp::Float64 amount, Smp::Float64 *drawn) override { return draw(this, amount, drawn); }
    Mode get_mode() override { return mode.Get(this); }
    void set_mode(Mode value) override { mode.Set(this, value); }

    static void Serve(IBus *self) {
        draw.Publish(self, {uuid});
        mode.Publish([self] { return self->get_mode(); }, [self](Mode value) { self->set_mode(value); }, {uuid});
    }
};
SMPW_INTERFACE(Bus);
SMPW_IMPLEMENTS(Uuid_Battery, Uuid_IBus);

SMPW_EXCEPTION(Blown, "The lamp has blown.");

struct Lamp : Smpw::Model {
    Smp::Float64 drawn = 0;
    bool refused = false;
    Smpw::Reference<IBus> *bus = AddReference<IBus>("bus", "", 0, 1);

    Lamp() {
        if (std::string(GetName()) == "Broken") throw Blown(this, "it is broken from the start");
        AddField("drawn", "", drawn, SMP_OUTPUT);
        AddField("refused", "", refused);
        AddEntryPoint("Step", "", [this] {
            bus->at(0)->Draw(2, &drawn);
            try {
                bus->at(0)->Draw(-1, &drawn);
            } catch (const Smp::Exception &) {
                refused = true;
            }
        });
        AddEntryPoint("Blow", "", [this] { throw Blown(this, "too bright"); });
    }
};

} // namespace native

SMPW_MODEL(native::Lamp, "9b0be000-52c4-4d0e-8a77-0000000000e6", "");
