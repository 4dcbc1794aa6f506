#include "qtail/host/lazy.hpp"

#include <tbb/task_arena.h>

namespace qtail {

void run_isolated(const std::function<void()>& work) { tbb::this_task_arena::isolate(work); }

}  // namespace qtail
