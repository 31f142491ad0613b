// Stands before a user's own set of headers on the include path. The official Uuid.h of 2025 declares std::hash by
// itself, which clashes with that of libc++, so it is read under another name.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <ostream>

namespace std {
template <class T> struct smpwUnusedHash;
}

#define hash smpwUnusedHash
#include_next <Smp/Uuid.h>
#undef hash

template <> struct std::hash<Smp::Uuid> {
    size_t operator()(const Smp::Uuid &uuid) const;
};
