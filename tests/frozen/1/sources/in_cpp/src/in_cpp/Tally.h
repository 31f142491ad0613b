#pragma once

#include <in_cpp/Tally.gen.h>

namespace in_cpp {

class Tally : public TallyGen {
  public:
    void Connect(Smp::ISimulator *simulator) override;
    void _Step() override;
    void _Bump() override;
    void _hear(Smp::IObject *sender, Smp::Int64 value) override;
    Smp::Int64 Add(Smp::Int64 x) override;
    void Store(Smp::IStorageWriter *writer) override;
    void Restore(Smp::IStorageReader *reader) override;

  private:
    Smp::Int64 kept = 0;
};

} // namespace in_cpp
