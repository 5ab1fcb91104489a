#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace tapledger {

// A fixed number of threads behind a queue of bounded length.
class WorkerPool {
 public:
  WorkerPool(const char* name, int threads, size_t most_waiting);
  // Runs all that was accepted first.
  ~WorkerPool();

  // False, and `task` is dropped, if the queue is full.
  [[nodiscard]] bool Offer(std::function<void()> task);

 private:
  void Run();

  const size_t most_waiting_;
  std::mutex mutex_;
  std::condition_variable wake_;
  std::deque<std::function<void()>> waiting_;
  bool stopping_ = false;
  std::vector<std::thread> threads_;
};

// A thread whose name, of 15 characters at most, shows in top and in profiles.
std::thread NamedThread(const char* name, std::function<void()> body);

}  // namespace tapledger
