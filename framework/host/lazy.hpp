#pragma once

#include <exception>
#include <functional>
#include <mutex>
#include <optional>

namespace qtail {

/// Runs `work` so that, while it waits for tasks of its own, its thread takes up no other.
void run_isolated(const std::function<void()>& work);

/// A value that the first thread to ask for computes. A failure is kept and thrown to every caller.
template <class Value>
class Lazy {
 public:
  template <class Make>
  const Value& get(Make&& make) const {
    const std::lock_guard lock(mutex_);
    if (!value_ && !error_) {
      run_isolated([&] {
        try {
          value_.emplace(make());
        } catch (...) {
          error_ = std::current_exception();
        }
      });
    }
    if (!value_) std::rethrow_exception(error_);
    return *value_;
  }

 private:
  mutable std::mutex mutex_;
  mutable std::optional<Value> value_;
  mutable std::exception_ptr error_;
};

}  // namespace qtail
