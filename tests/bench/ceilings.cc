#include <fcntl.h>
#include <grpcpp/generic/async_generic_service.h>
#include <grpcpp/grpcpp.h>
#include <unistd.h>

#include <iostream>

#include "common/check.h"
#include "load/latencies.h"
#include "proto/grpc_wire.h"
#include "tapledger/v1/admin_service.pb.h"
#include "tapledger/v1/tap_service.pb.h"
#include "tests/bench/yardsticks.h"

namespace tapledger {
namespace {

class EchoCall : public grpc::ServerGenericBidiReactor {
 public:
  explicit EchoCall(std::string method) : method_(std::move(method)) { StartRead(&message_); }

  void OnReadDone(bool ok) override {
    if (!ok) return Finish(grpc::Status::OK);
    if (method_.ends_with("/StreamTaps")) {
      v1::StreamTapsRequest request;
      v1::StreamTapsResponse response;
      TL_CHECK(FromBuffer(message_, request).ok());
      for (int i = 0; i < request.taps_size(); ++i)
        response.add_results()->set_outcome(v1::OUTCOME_OK);
      message_ = ToBuffer(response);
      return StartWrite(&message_);
    }
    v1::GetStatusResponse answer;
    if (method_.ends_with("/GetStatus")) {
      answer.set_time_zone("Europe/Amsterdam");
      answer.set_manual_clock(true);
    }
    message_ = ToBuffer(answer);
    StartWriteAndFinish(&message_, {}, grpc::Status::OK);
  }

  void OnWriteDone(bool ok) override {
    ok ? StartRead(&message_) : Finish(grpc::Status::CANCELLED);
  }
  void OnDone() override { delete this; }

 private:
  const std::string method_;
  grpc::ByteBuffer message_;
};

class EchoService : public grpc::CallbackGenericService {
  grpc::ServerGenericBidiReactor* CreateReactor(
      grpc::GenericCallbackServerContext* context) override {
    return new EchoCall(context->method());
  }
};

}  // namespace

void ServeEcho(const std::string& address) {
  EchoService service;
  grpc::ServerBuilder builder;
  builder.AddListeningPort(address, grpc::InsecureServerCredentials())
      .RegisterCallbackGenericService(&service);
  builder.BuildAndStart()->Wait();
}

void SyncLatency(const std::string& path, int seconds) {
  const int file = open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
  const std::string record(1000, 'x');
  Latencies latencies;
  for (const auto began = std::chrono::steady_clock::now(); SecondsSince(began) < seconds;) {
    const auto start = std::chrono::steady_clock::now();
    TL_CHECK(write(file, record.data(), record.size()) == std::ssize(record) &&
             fdatasync(file) == 0);
    latencies.Add(std::chrono::steady_clock::now() - start);
  }
  close(file);
  std::cout << R"({"p50_ms":)" << latencies.Percentile(50) << R"(,"p99_ms":)"
            << latencies.Percentile(99) << "}\n";
}

}  // namespace tapledger
