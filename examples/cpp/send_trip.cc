// Streams a bus trip's two taps, and reads the card's balance. Usage: send_trip HOST:PORT...

#include <google/protobuf/util/time_util.h>

#include <iostream>

#include "tapledger/tap_sender.h"
#include "tapledger/v1/card_service.pb.h"

namespace v1 = tapledger::v1;
using google::protobuf::util::TimeUtil;

absl::Status SendTrip(const std::vector<std::string>& servers) {
  const absl::StatusOr<tapledger::Client> client = tapledger::Client::Connect({servers});
  if (!client.ok()) return client.status();
  const std::string card = "example-" + tapledger::NewRequestId();
  v1::StreamTapsRequest batch;
  for (const bool in : {true, false}) {
    v1::Tap& tap = *batch.add_taps();
    tap.set_card_id(card);
    *tap.mutable_time() = TimeUtil::GetCurrentTime() - TimeUtil::MinutesToDuration(in ? 20 : 0);
    tap.set_direction(in ? v1::DIRECTION_IN : v1::DIRECTION_OUT);
    tap.set_operator_id("connexxion");
    tap.set_line("1");
    tap.set_stop(in ? "akker" : "dijk");
    tap.set_device_id(card);
    tap.set_sequence(batch.taps_size());
  }
  absl::Status sent;
  tapledger::TapSender sender(*client);
  sender.Send(batch, [&](const tapledger::TapSender::Answer& answer) { sent = answer.status; });
  sender.AwaitAtMost(0);
  if (!sent.ok()) return sent;

  v1::GetCardRequest request;
  request.set_card_id(card);
  const auto response = client->Call<v1::GetCardResponse>(request);
  if (!response.ok()) return response.status();
  std::cout << "balance: " << response->card().balance_cents() << " cents\n";
  return absl::OkStatus();
}

int main(int argc, char** argv) {
  const absl::Status status = SendTrip({argv + 1, argv + argc});
  if (!status.ok()) std::cerr << status << "\n";
  return status.ok() ? 0 : 1;
}
