// The interfaces of the benchmark, and the models that both of its packages have. They match `workloads/callees.rs`.
#pragma once

#include <Smpw/Model.h>

#include <array>
#include <cstring>

#define WORKLOAD_UUID(tail) "3042c10a-d5b7-4e19-8f64-7ac1e9b0" tail

template <size_t N> using Packet = std::array<Smp::UInt8, N>;
constexpr Smp::Uuid shortPacket{WORKLOAD_UUID("0003")};
constexpr Smp::Uuid longPacket{WORKLOAD_UUID("0004")};

extern "C" bool Initialise(Smp::ISimulator *, Smp::Publication::ITypeRegistry *types) {
    types->AddArrayType("ShortPacket", "", shortPacket, Smp::Uuids::Uuid_UInt8, 1, 256, true);
    types->AddArrayType("LongPacket", "", longPacket, Smp::Uuids::Uuid_UInt8, 1, 4096, true);
    return true;
}

struct Supply {
    virtual ~Supply() = default;
    virtual double Draw(double joules) = 0;
};

struct SupplyProxy : Smpw::Proxy<Supply> {
    static constexpr Smp::Uuid uuid{WORKLOAD_UUID("0001")};
    static inline const Smpw::Operation draw{&Supply::Draw, "Draw", "", {{"joules"}}};
    double Draw(double joules) override { return draw(this, joules); }
};
SMPW_INTERFACE(SupplyProxy);

struct Receiver {
    virtual ~Receiver() = default;
    virtual void TakeShort(const Packet<256> &packet) = 0;
    virtual void TakeLong(const Packet<4096> &packet) = 0;
};

struct ReceiverProxy : Smpw::Proxy<Receiver> {
    static constexpr Smp::Uuid uuid{WORKLOAD_UUID("0002")};
    static inline const Smpw::Operation takeShort{&Receiver::TakeShort, "TakeShort", "", {{"packet", "", shortPacket}}};
    static inline const Smpw::Operation takeLong{&Receiver::TakeLong, "TakeLong", "", {{"packet", "", longPacket}}};
    void TakeShort(const Packet<256> &packet) override { takeShort(this, packet); }
    void TakeLong(const Packet<4096> &packet) override { takeLong(this, packet); }
};
SMPW_INTERFACE(ReceiverProxy);

struct WithResult : Smpw::Model {
    double result = 0;
    explicit WithResult(unsigned flags = 0) { AddField("result", "", result, flags); }
};

struct Counter : WithResult {
    Counter() {
        AddEntryPoint("Step", "", [this] { result += 1; });
    }
};

struct Battery : WithResult, virtual Supply {
    Battery() { SupplyProxy::draw.Publish(this, {SupplyProxy::uuid}); }
    double Draw(double joules) override { return result += joules; }
};

struct Sum : WithResult {
    Sum() {
        AddEventSink<double>("add", "", [this](double value) { result += value; });
    }
};

struct Adder : WithResult {
    double input = 0;
    Adder() : WithResult(SMP_OUTPUT) {
        AddField("input", "", input, SMP_INPUT);
        AddEntryPoint("Step", "", [this] { result = input + 1; });
    }
};

struct Terminal : WithResult, virtual Receiver {
    Packet<4096> kept{};
    Terminal() {
        ReceiverProxy::takeShort.Publish(this, {ReceiverProxy::uuid});
        ReceiverProxy::takeLong.Publish(this, {ReceiverProxy::uuid});
    }
    void TakeShort(const Packet<256> &packet) override { Keep(packet); }
    void TakeLong(const Packet<4096> &packet) override { Keep(packet); }

    template <size_t N> void Keep(const Packet<N> &packet) {
        std::memcpy(kept.data(), packet.data(), N);
        result += kept[0] == kept[N - 1];
    }
};

// Adds those models to a package, whose UUIDs have these two digits.
#define WORKLOAD_CALLEES(space, digits)                                                                                \
    SMPW_MODEL_NAMED(Counter, space "::Counter", WORKLOAD_UUID(digits "01"), "");                                      \
    SMPW_MODEL_NAMED(Battery, space "::Battery", WORKLOAD_UUID(digits "02"), "", SupplyProxy::uuid);                   \
    SMPW_MODEL_NAMED(Sum, space "::Sum", WORKLOAD_UUID(digits "03"), "");                                              \
    SMPW_MODEL_NAMED(Adder, space "::Adder", WORKLOAD_UUID(digits "04"), "");                                          \
    SMPW_MODEL_NAMED(Terminal, space "::Terminal", WORKLOAD_UUID(digits "05"), "", ReceiverProxy::uuid)
