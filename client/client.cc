#include "tapledger/client.h"

#include <optional>
#include <random>

#include "absl/strings/str_format.h"
#include "client/endpoints.h"

namespace tapledger {
namespace {

// Runs gRPC's steps one at a time, on the caller's thread.
class Waiter {
 public:
  ~Waiter() {
    queue_.Shutdown();
    while (Wait()) {
    }
  }

  grpc::CompletionQueue* queue() { return &queue_; }

  // Whether the step that was begun has succeeded.
  bool Wait() {
    void* tag = nullptr;
    bool ok = false;
    return queue_.Next(&tag, &ok) && ok;
  }

 private:
  grpc::CompletionQueue queue_;
};

// Makes `request` go on after the watch message `response`. One without a cursor starts over.
void ResumeAfter(const Proto& response, Proto& request) {
  const auto* fields = request.GetDescriptor();
  if (fields->FindFieldByName("cursor") == nullptr) return;
  request.GetReflection()->SetString(
      &request, fields->FindFieldByName("cursor"),
      response.GetReflection()->GetString(response,
                                          response.GetDescriptor()->FindFieldByName("cursor")));
  for (const char* start : {"from_now", "from_oldest"}) {
    if (const auto* field = fields->FindFieldByName(start))
      request.GetReflection()->ClearField(&request, field);
  }
}

absl::StatusOr<std::string> PathFor(const Proto& request, const Proto& response, bool watch) {
  const google::protobuf::MethodDescriptor* method = MethodOf(request.GetDescriptor());
  if (method == nullptr || method->client_streaming() || method->server_streaming() != watch ||
      method->output_type() != response.GetDescriptor()) {
    return Invalid("no ", watch ? "watch" : "unary", " method takes a ", request.GetTypeName(),
                   " and gives a ", response.GetTypeName());
  }
  return PathOf(*method);
}

std::unique_ptr<Proto> CopyOf(const Proto& message) {
  std::unique_ptr<Proto> copy(message.New());
  copy->CopyFrom(message);
  return copy;
}

}  // namespace

absl::StatusOr<Client> Client::Connect(ClientOptions options) {
  TL_ASSIGN_OR_RETURN(std::shared_ptr<Endpoints> endpoints, Endpoints::Make(std::move(options)));
  return Client(std::move(endpoints));
}

absl::Status Client::Call(const Proto& request, Proto& response) const {
  TL_ASSIGN_OR_RETURN(const std::string path, PathFor(request, response, /*watch=*/false));
  const grpc::ByteBuffer message = ToBuffer(request);
  for (std::optional<Endpoints::Clock::time_point> since;; endpoints_->Pause()) {
    const size_t index = endpoints_->current();
    Waiter waiter;
    grpc::ClientContext context;
    endpoints_->Prepare(context);
    context.AddMetadata(kPositionKey, StrCat(endpoints_->position()));
    if (const auto deadline = endpoints_->options().deadline; deadline.count() > 0) {
      context.set_deadline(std::chrono::system_clock::now() + deadline);
    }
    const Lookout::Guard guard(endpoints_->lookout(), index, context);
    const auto call =
        endpoints_->stub(index).PrepareUnaryCall(&context, path, message, waiter.queue());
    grpc::ByteBuffer answer;
    grpc::Status ending;
    call->StartCall();
    call->Finish(&answer, &ending, &waiter);
    waiter.Wait();
    absl::Status status = endpoints_->Conclude(index, ending, context);
    if (status.ok()) return FromBuffer(answer, response);
    if (!since) since = Endpoints::Clock::now();
    if (!endpoints_->ShouldRetry(status, *since)) return status;
  }
}

absl::Status Client::ForEachPage(const Proto& request, Proto& response,
                                 absl::FunctionRef<absl::Status()> visit) const {
  const auto* next = response.GetDescriptor()->FindFieldByName("next_page_token");
  const std::unique_ptr<Proto> page = CopyOf(request);
  while (true) {
    TL_RETURN_IF_ERROR(Call(*page, response));
    const std::string token =
        next != nullptr ? response.GetReflection()->GetString(response, next) : "";
    TL_RETURN_IF_ERROR(visit());
    if (token.empty()) return absl::OkStatus();
    page->GetReflection()->SetString(page.get(),
                                     page->GetDescriptor()->FindFieldByName("page_token"), token);
  }
}

absl::Status Client::CallForAllPages(const Proto& request, Proto& all) const {
  all.Clear();
  const std::unique_ptr<Proto> page(all.New());
  TL_RETURN_IF_ERROR(ForEachPage(request, *page, [&] {
    all.MergeFrom(*page);
    return absl::OkStatus();
  }));
  if (const auto* token = all.GetDescriptor()->FindFieldByName("next_page_token")) {
    all.GetReflection()->ClearField(&all, token);
  }
  return absl::OkStatus();
}

absl::Status Client::Watch(const Proto& request, Proto& response,
                           absl::FunctionRef<bool()> visit) const {
  return Watch(request, response, visit, std::stop_token());
}

absl::Status Client::Watch(const Proto& request, Proto& response, absl::FunctionRef<bool()> visit,
                           const std::stop_token& stop) const {
  TL_ASSIGN_OR_RETURN(const std::string path, PathFor(request, response, /*watch=*/true));
  const std::unique_ptr<Proto> resumed = CopyOf(request);
  for (std::optional<Endpoints::Clock::time_point> since;; endpoints_->Pause()) {
    const size_t index = endpoints_->current();
    Waiter waiter;
    grpc::ClientContext context;
    endpoints_->Prepare(context);
    const std::stop_callback cancel(stop, [&context] { context.TryCancel(); });
    const Lookout::Guard guard(endpoints_->lookout(), index, context);
    const auto call = endpoints_->stub(index).PrepareCall(&context, path, waiter.queue());
    call->StartCall(&waiter);
    bool open = waiter.Wait();
    if (open) {
      call->WriteLast(ToBuffer(*resumed), {}, &waiter);
      waiter.Wait();
    }
    std::optional<absl::Status> left;
    while (open && !left) {
      grpc::ByteBuffer message;
      call->Read(&message, &waiter);
      open = waiter.Wait();
      if (!open || stop.stop_requested()) break;
      if (const absl::Status parsed = FromBuffer(message, response); !parsed.ok() || !visit())
        left = parsed;
      ResumeAfter(response, *resumed);
      endpoints_->NoteReached();
    }
    if (left || stop.stop_requested()) context.TryCancel();
    const bool got_through = response.ByteSizeLong() > 0;
    response.Clear();
    grpc::Status ending;
    call->Finish(&ending, &waiter);
    waiter.Wait();
    if (left) return *left;
    if (stop.stop_requested()) return absl::CancelledError("the watch was stopped");
    if (got_through || !since) since = Endpoints::Clock::now();
    absl::Status status = endpoints_->Conclude(index, ending, context);
    if (status.ok() || !endpoints_->ShouldRetry(status, *since)) return status;
  }
}

std::string NewRequestId() {
  std::random_device random;
  return absl::StrFormat("%08x%08x%08x%08x", random(), random(), random(), random());
}

}  // namespace tapledger
