#include "server/api/tap_batch.h"

#include "common/check.h"
#include "common/errors.h"
#include "server/api/validate.h"
#include "server/api/wire_taps.h"
#include "server/engine/core/prefetch.h"
#include "server/rules/cards/cards.h"

namespace tapledger {
namespace {

std::string OtherIdFault(const WireTap& tap) {
  for (const auto& [name, text] :
       {std::pair("device_id", &tap.device_id), std::pair("tap_id", &tap.tap_id),
        std::pair("operator_id", &tap.operator_id), std::pair("line", &tap.line),
        std::pair("stop", &tap.stop), std::pair("vehicle", &tap.vehicle),
        std::pair("medium", &tap.medium)}) {
    if (const char* fault = text->empty() ? nullptr : IdFault(*text))
      return StrCat(name, " ", fault);
  }
  return "";
}

// What makes the tap malformed, or nothing.
std::string TapFault(const WireTap& tap, const Caller& caller) {
  if (const char* fault = tap.plain && !tap.card_id.empty() ? nullptr : IdFault(tap.card_id))
    return StrCat("card_id ", fault);
  if (!IsInRange(tap.time.seconds, tap.time.nanos))
    return "time is needed, in the years 1971 to 2199";
  if (tap.device_id.empty() == tap.tap_id.empty()) {
    return "a tap needs either device_id and sequence, or tap_id";
  }
  if (tap.device_id.empty() && (tap.sequence != 0 || tap.epoch != 0)) {
    return "sequence and epoch need a device_id";
  }
  if (tap.sequence > uint64_t{INT64_MAX}) return "sequence is over 2^63";
  if (!tap.plain) {
    if (std::string fault = OtherIdFault(tap); !fault.empty()) return fault;
  }
  if (!v1::Direction_IsValid(tap.direction)) return "direction is not a known value";
  if (!v1::TravelClass_IsValid(tap.travel_class)) return "travel_class is not a known value";
  if (tap.bank_card && IsCardNumber(tap.card_id)) {
    return "card_id looks like a bank card's number: send its token";
  }
  if (!caller.MaySendAs(tap.operator_id, tap.device_id)) {
    return StrCat("this validator sends only as operator ", caller.operator_id, ", device ",
                  caller.name);
  }
  return "";
}

void ReadTap(const WireTap& from, const Caller& caller, CardTap& to) {
  to.card = from.card_id;
  Reading& reading = to.tap.reading;
  reading.time = TimeOf(from.time.seconds, from.time.nanos);
  reading.direction = static_cast<Direction>(from.direction);
  reading.operator_id = Name::Lower(from.operator_id);
  if (from.operator_id.empty() && !caller.operator_id.empty()) {
    reading.operator_id = Name::Lower(caller.operator_id);
    to.tap.operator_inferred = true;
  }
  if (!from.medium.empty()) reading.medium = Name::Lower(from.medium);
  reading.line = Name::Lower(from.line);
  reading.stop = Name::Lower(from.stop);
  reading.vehicle = from.vehicle;
  reading.travel_class =
      from.travel_class == v1::TRAVEL_CLASS_FIRST ? TravelClass::kFirst : TravelClass::kSecond;
  TapId& id = to.tap.id;
  id.device = from.device_id;
  id.sequence = from.sequence;
  id.epoch = from.epoch;
  if (id.device.empty()) id.opaque = std::string(from.tap_id);
  to.tap.asks = from.asks;
  to.tap.bank_card = from.bank_card;
}

}  // namespace

TapBatch::TapBatch(const Permit& permit) : caller_(permit.caller()) {
  TL_CHECK(permit.Covers(v1::StreamTapsRequest::descriptor()) ||
           permit.Covers(v1::SubmitTapsRequest::descriptor()));
}

absl::Status TapBatch::Read(const v1::StreamTapsRequest& request, bool manual_clock) {
  return Read(request.SerializeAsString(), manual_clock);
}

absl::Status TapBatch::Read(string_view message, bool manual_clock) {
  if (std::optional<absl::Status> status = ReadKnownFields(message, manual_clock)) return *status;
  // A newer client may send fields that this release does not know.
  if (v1::StreamTapsRequest request;
      request.ParseFromArray(message.data(), static_cast<int>(message.size()))) {
    request.DiscardUnknownFields();
    if (std::optional<absl::Status> status =
            ReadKnownFields(request.SerializeAsString(), manual_clock))
      return *status;
  }
  return Invalid("the message is not a ", v1::StreamTapsRequest::descriptor()->full_name(),
                 ", or has text that is not UTF-8");
}

std::optional<absl::Status> TapBatch::ReadKnownFields(string_view message, bool manual_clock) {
  const std::optional<WireTapsHead> head = ReadTapsHead(message);
  if (!head) return std::nullopt;
  if (head->taps > kMaxTapsInBatch) {
    return InvalidField("taps", StrCat("has over ", kMaxTapsInBatch, " items"));
  }
  if (head->clock_time) {
    if (!caller_.Holds(v1::ROLE_ADMIN)) {
      return Failure(absl::StatusCode::kPermissionDenied, "role_not_allowed",
                     "clock_time is only for an admin");
    }
    if (!manual_clock) {
      return Failure(absl::StatusCode::kFailedPrecondition, "clock_not_manual",
                     "clock_time is only for a server with a manual clock");
    }
    Timestamp stamp;
    stamp.set_seconds(head->clock_time->seconds);
    stamp.set_nanos(head->clock_time->nanos);
    TL_RETURN_IF_ERROR(Validate(stamp));
    clock_time_ = TimeOf(stamp);
  }
  taps_.clear();
  faults_.clear();
  taps_.reserve(head->taps);
  const bool known = ForEachWireTap(message, [this](const WireTap& tap) {
    if (std::string fault = TapFault(tap, caller_); !fault.empty()) {
      faults_.push_back({size(), std::move(fault)});
    } else {
      ReadTap(tap, caller_, taps_.emplace_back());
    }
  });
  if (!known) return std::nullopt;
  return absl::OkStatus();
}

void TapBatch::ListCards(std::vector<string_view>& cards) const {
  if (taps_.size() >= kFewTaps) return;
  for (const CardTap& tap : taps().subspan(decided_)) cards.push_back(tap.card);
}

void TapBatch::Decide(Transaction& transaction) {
  if (clock_time_ > transaction.now()) {
    PriceLateTaps(transaction);
    transaction.AdvanceTo(clock_time_);
  }
  decided_at_ = transaction.now();
  answers_.resize(taps_.size());
  for (size_t& i = decided_; i < taps_.size() && !transaction.turn_is_over(); ++i) {
    const auto next = [&](size_t max) {
      return taps().subspan(i, std::min(max, taps_.size() - i));
    };
    if (i % kTapsInLongRun == 0) PrefetchHistory(transaction, next(kTapsInLongRun));
    if (i % kTapsInRun == 0) PrefetchRun(transaction, next(kTapsInRun));
    QueueTap(transaction, taps_[i].card, taps_[i].tap, answers_[i]);
  }
}

void TapBatch::Write(v1::StreamTapsResponse& response) const {
  auto answer = answers_.begin();
  auto fault = faults_.begin();
  for (size_t place = 0; place < size(); ++place) {
    if (fault != faults_.end() && fault->place == place) {
      Convert({Refuse(Outcome::kInvalid, "", (fault++)->cause)}, response.add_results());
    } else {
      Convert(*answer++, response.add_results());
    }
  }
}

void Convert(const TapAnswer& answer, v1::TapResult* out) {
  out->set_outcome(static_cast<v1::Outcome>(answer.verdict.outcome));
  out->set_balance_cents(answer.balance.value);
  if (answer.verdict.ok()) return;
  out->set_first_outcome(static_cast<v1::Outcome>(answer.first));
  out->set_rule(answer.verdict.rule);
  out->set_reason(answer.verdict.reason);
}

}  // namespace tapledger
