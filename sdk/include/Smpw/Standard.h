// The standard's C++ API, for the issue that the package names. Every `Smp/…` header is an include of this one.
#pragma once

#include <Smpw/Issue.h>

#ifdef SMPW_OFFICIAL_HEADERS
#include <Smpw/Standard/Official.h>
#else
#include <Smpw/Standard/Environment.h>
#endif
