// The benchmark's models that are called from another package.
#include "../../workloads-cpp/src/callees.h"

WORKLOAD_CALLEES("workloads_far", "02");
