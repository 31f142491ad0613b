// The behaviour of in_cpp::Tally. Generating again only adds to this file.
#include <in_cpp/Tally.h>

namespace in_cpp {

void Tally::Connect(Smp::ISimulator *simulator) {
    simulator->GetScheduler()->AddSimulationTimeEvent(Step, SMP_SECOND, SMP_SECOND, -1);
}

/// The entry point `Step`.
void Tally::_Step() {
    count++;
    total += u;
    squares = kept += count * count;
    note = {count % 2 ? common::Parity::Odd : common::Parity::Even, {{double(count), count / 4.0}}, {"Cpp"}};
    echoed += peer->at(0)->Add(count);
    stepped->Emit(count);
}

/// The entry point `Bump`.
void Tally::_Bump() {
    bumps++;
}

/// The event sink `hear`.
void Tally::_hear(Smp::IObject *sender, Smp::Int64 value) {
    heard += value;
}

/// The operation `Add`.
Smp::Int64 Tally::Add(Smp::Int64 x) {
    added += x;
    return 2 * x;
}

void Tally::Store(Smp::IStorageWriter *writer) {
    writer->Store(&kept, sizeof kept);
}

void Tally::Restore(Smp::IStorageReader *reader) {
    reader->Restore(&kept, sizeof kept);
}

} // namespace in_cpp
