// What clause 6.1 says of the code that is generated from the test's catalogue. It holds if this compiles.
#include <lab/Abstracted.h>
#include <lab/Bench.h>
#include <lab/Clock.h>
#include <lab/Handle.h>
#include <lab/Overheated.h>
#include <lab/Probe.h>
#include <lab/Sealed.h>
#include <lab/deep/Level.h>
// A header can be included twice.
#include <lab/Bench.h>

#include <type_traits>

using namespace lab;
using Registry = Smp::Publication::ITypeRegistry;

#define IS(expression, ...) static_assert(std::is_same_v<decltype(expression), __VA_ARGS__>)
#define DERIVES(Class, Base) static_assert(std::is_base_of_v<Base, Class>)
/// Whether code outside the class, and code of a class that is derived from it, can name a member.
#define REACH(Class, member, outside, derived)                                                                         \
    template <class T, class = void> constexpr bool outside_##member = false;                                          \
    template <class T> constexpr bool outside_##member<T, std::void_t<decltype(&T::member)>> = true;                   \
    struct Heir_##member : Class {                                                                                     \
        template <class T = Heir_##member, class = decltype(&T::member)> static std::true_type Has(int);               \
        static std::false_type Has(...);                                                                               \
    };                                                                                                                 \
    static_assert(outside_##member<Class> == outside && decltype(Heir_##member::Has(0))::value == derived)

// Value types.
static_assert(std::is_same_v<deep::Level, Smp::UInt8> && std::is_same_v<Count, Smp::Int32>);
static_assert(std::is_same_v<Ratio, Smp::Float32> && std::is_same_v<Volts, Smp::Float64>);
static_assert(std::is_same_v<std::underlying_type_t<Mode>, Smp::Int32> && !std::is_convertible_v<Mode, int>);
static_assert(int(Mode::Off) == 0 && int(Mode::On) == 5);
IS(Label::internalString, Smp::Char8[9]);
IS(Pair::internalArray, Volts[2]);
IS(&_Register_Mode, void (*)(Registry *));
IS(&deep::_Register_Level, void (*)(Registry *));
IS(&Sample::_Register, void (*)(Registry *));
IS(&Vector::_Register, void (*)(Registry *));
IS(&Overheated::_Register, void (*)(Registry *));
IS(Uuid_Mode, const Smp::Uuid);
IS(Uuid_Vector, const Smp::Uuid);
IS(Uuid_IMeter, const Smp::Uuid);
static_assert(std::is_aggregate_v<Sample> && Sample::most == 3);
REACH(Sample, volts, true, true);

// Classes.
DERIVES(Marked, Vector);
DERIVES(Handle, legacy::Counted);
static_assert(std::has_virtual_destructor_v<Vector> && std::is_nothrow_destructible_v<Vector>);
static_assert(std::is_default_constructible_v<Vector> && std::is_constructible_v<Vector, double, double>);
static_assert(std::is_abstract_v<Abstracted> && !std::is_default_constructible_v<Sealed>);
IS(&Vector::Norm, double (Vector::*)() const);
IS(&Vector::Unit, Vector (*)());
IS(&Vector::operator+=, Vector &(Vector::*)(const Vector &));
IS(&Vector::operator==, bool (Vector::*)(const Vector &) const);
IS(&Vector::get_height, double (Vector::*)() const);
IS(&Vector::made, Smp::Int32 *);
IS(Handle::file, FILE *);
REACH(Vector, y, false, false);

// Exceptions.
DERIVES(Fault, Smp::Exception);
DERIVES(Overheated, Fault);
static_assert(std::is_default_constructible_v<Overheated> && std::is_copy_constructible_v<Overheated>);
static_assert(std::has_virtual_destructor_v<Overheated> && std::is_abstract_v<Fault>);
IS(Overheated::kelvin, double);
IS(&Overheated::IsSevere, bool (Overheated::*)() const);

// Interfaces, with Tables 6-5 and 6-6.
DERIVES(IMeter, ISource);
static_assert(std::is_abstract_v<IMeter> && std::has_virtual_destructor_v<IMeter> && IMeter::channels == 2);
IS(&IMeter::Directions, Sample (IMeter::*)(Sample, Sample *, Sample *));
IS(&IMeter::Components, ISource *(IMeter::*)(const ISource &, ISource *));
IS(&IMeter::Attributes, const Pair &(IMeter::*)(const Sample &, Count *, const Count *, Count &) const);
IS(&IMeter::Classes, Vector (IMeter::*)(Vector, Vector *));
IS(&IMeter::Natives, void (IMeter::*)(FILE *));
IS(&IMeter::Sizes, size_t (IMeter::*)(size_t));
IS(&IMeter::get_range, const Pair &(IMeter::*)() const);
IS(&IMeter::set_range, void (IMeter::*)(const Pair &));
IS(&IMeter::get_peer, ISource *(IMeter::*)());
IS(std::declval<IMeter &>().Scale(1.0), double);
IS(std::declval<IMeter &>().Scale("text"), Smp::Int32);

// Models and services.
DERIVES(Bench, Smp::IModel);
DERIVES(Bench, Smp::IEntryPointPublisher);
DERIVES(Bench, Smp::IEventConsumer);
DERIVES(Bench, Smp::IEventProvider);
DERIVES(Bench, Smp::IComposite);
DERIVES(Bench, Smp::IAggregate);
DERIVES(Bench, Smp::IFallibleModel);
DERIVES(Probe, Device);
DERIVES(Probe, IMeter);
DERIVES(Device, legacy::Counted);
DERIVES(Clock, Smp::IService);
DERIVES(Clock, Smp::IEntryPointPublisher);
DERIVES(Clock, legacy::Counted);
static_assert(std::is_default_constructible_v<Bench> && std::has_virtual_destructor_v<Bench>);
static_assert(std::is_default_constructible_v<Clock> && std::has_virtual_destructor_v<Clock>);
REACH(Device, shown, true, true);
REACH(Device, shared, false, true);
REACH(Device, hidden, false, false);
REACH(Device, secret, false, false);
REACH(DeviceGen, Inner, false, false);
REACH(DeviceGen, get_inner, false, false);
IS(&Device::instances, Smp::Int32 *);
IS(&Device::Instances, Smp::Int32 (*)());
IS(&Device::get_total, Smp::Int32 (*)());
IS((std::declval<const Device &>().reads), Smp::Int32 &);
IS(&Device::Direct, void (DeviceGen::*)());
IS(Device::source, ISource *);
IS(Device::origin, Vector);
IS(Device::latest, const Sample *);
IS(&Device::common, Sample **);
IS((std::declval<const Device &>().cached), Count &);
IS(Clock::ticks, Smp::Int32);
IS(Clock::Tick, Smp::IEntryPoint *);
IS(Bench::Run, Smp::IEntryPoint *);
IS(Bench::heard, Smp::IEventSink *);
IS(&Bench::_heard, void (Bench::*)(Smp::IObject *, Volts));
static_assert(std::is_convertible_v<decltype(Bench::said), Smp::IEventSource *>);
static_assert(std::is_convertible_v<decltype(Bench::devices), Smp::IContainer *>);
static_assert(std::is_convertible_v<decltype(Bench::meter), Smp::IReference *>);
IS(std::declval<Bench &>().said->Emit(Volts()), void);
