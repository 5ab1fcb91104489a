#include "server/api/tap_batch.h"

#include "absl/strings/ascii.h"
#include "common/errors.h"
#include "server/api/validate.h"
#include "server/engine/anticipate.h"
#include "server/rules/cards.h"

namespace tapledger {
namespace {

google::protobuf::ArenaOptions ArenaSizes() {
  google::protobuf::ArenaOptions options;
  options.start_block_size = size_t{1} << 10;
  options.max_block_size = size_t{64} << 10;
  return options;
}

// What makes the tap malformed, or nothing.
std::string TapFault(const v1::Tap& tap, const Caller& caller) {
  if (const char* fault = IdFault(tap.card_id())) return StrCat("card_id ", fault);
  if (!IsInRange(tap.time())) return "time is needed, in the years 1971 to 2199";
  if (tap.device_id().empty() == tap.tap_id().empty()) {
    return "a tap needs either device_id and sequence, or tap_id";
  }
  if (tap.device_id().empty() && (tap.sequence() != 0 || tap.epoch() != 0)) {
    return "sequence and epoch need a device_id";
  }
  if (tap.sequence() > uint64_t{INT64_MAX}) return "sequence is over 2^63";
  for (const auto& [name, text] :
       {std::pair("device_id", &tap.device_id()), std::pair("tap_id", &tap.tap_id()),
        std::pair("operator_id", &tap.operator_id()), std::pair("line", &tap.line()),
        std::pair("stop", &tap.stop()), std::pair("vehicle", &tap.vehicle())}) {
    if (const char* fault = text->empty() ? nullptr : IdFault(*text))
      return StrCat(name, " ", fault);
  }
  if (!v1::Direction_IsValid(tap.direction())) return "direction is not a known value";
  if (!v1::TravelClass_IsValid(tap.travel_class())) return "travel_class is not a known value";
  if (tap.bank_card() && IsCardNumber(tap.card_id())) {
    return "card_id looks like a bank card's number: send its token";
  }
  if (!caller.MaySendAs(tap.operator_id(), tap.device_id())) {
    return StrCat("this validator sends only as operator ", caller.operator_id, ", device ",
                  caller.name);
  }
  return "";
}

void AssignLower(const std::string& from, std::string& to) {
  to = from;
  for (char& c : to) c = absl::ascii_tolower(c);
}

// Sets every field that a validator gives, so that a Tap can be used again.
void ReadTap(const v1::Tap& from, Tap& tap) {
  Reading& reading = tap.reading;
  reading.time = TimeOf(from.time());
  reading.direction = static_cast<Direction>(from.direction());
  AssignLower(from.operator_id(), reading.operator_id);
  AssignLower(from.line(), reading.line);
  AssignLower(from.stop(), reading.stop);
  reading.vehicle = from.vehicle();
  reading.travel_class =
      from.travel_class() == v1::TRAVEL_CLASS_FIRST ? TravelClass::kFirst : TravelClass::kSecond;
  reading.number = reading.card = 0;
  tap.id.device = from.device_id();
  tap.id.sequence = from.sequence();
  tap.id.epoch = from.epoch();
  tap.id.opaque = from.tap_id();
  tap.refusal = {};
  tap.asks = from.asks();
  tap.bank_card = from.bank_card();
}

}  // namespace

TapBatch::TapBatch(const Caller& caller)
    : caller_(caller),
      arena_(ArenaSizes()),
      request_(google::protobuf::Arena::CreateMessage<v1::StreamTapsRequest>(&arena_)),
      response_(google::protobuf::Arena::CreateMessage<v1::StreamTapsResponse>(&arena_)) {}

absl::Status TapBatch::Check(bool manual_clock) {
  if (request_->taps_size() > kMostTapsInBatch) {
    return InvalidField("taps", StrCat("has over ", kMostTapsInBatch, " items"));
  }
  // Here rather than on the engine's thread, of which there is only one.
  cards_.reserve(request_->taps_size());
  response_->mutable_results()->Reserve(request_->taps_size());
  for (const v1::Tap& tap : request_->taps()) {
    v1::TapResult* result = response_->add_results();
    if (const std::string fault = TapFault(tap, caller_); !fault.empty()) {
      Convert({Refuse(Outcome::kInvalid, "", fault)}, result);
    } else {
      cards_.emplace_back(tap.card_id());
    }
  }
  if (!request_->has_clock_time()) return absl::OkStatus();
  if (!manual_clock || caller_.role != v1::ROLE_ADMIN) {
    return Failure(absl::StatusCode::kFailedPrecondition, "clock_not_manual",
                   "clock_time is only for an admin, on a server with a manual clock");
  }
  return Validate(request_->clock_time());
}

void TapBatch::ListCards(std::vector<string_view>& cards) const {
  cards.insert(cards.end(), cards_.begin(), cards_.end());
}

void TapBatch::Decide(Transaction& transaction) {
  constexpr int kRun = 64;
  transaction.AdvanceTo(TimeOf(request_->clock_time()));
  const auto& taps = request_->taps();
  std::vector<Tap> run(std::min(kRun, taps.size()));
  for (int first = 0; first < taps.size(); first += kRun) {
    const int count = std::min(kRun, taps.size() - first);
    for (int i = 0; i < count; ++i) {
      const bool valid = response_->results(first + i).outcome() != v1::OUTCOME_INVALID;
      ReadTap(valid ? taps[first + i] : v1::Tap::default_instance(), run[i]);
    }
    Anticipate(transaction, std::span(run).first(count));
    for (int i = first; i < first + count; ++i) {
      if (i + kRun < taps.size()) {
        // Another thread parsed it, into the arena with its strings behind it.
        const auto* ahead = reinterpret_cast<const char*>(&taps[i + kRun]);
        for (int line = 0; line < 6; ++line) __builtin_prefetch(ahead + ptrdiff_t{64} * line);
        __builtin_prefetch(&response_->results(i + kRun), 1);
      }
      v1::TapResult* result = response_->mutable_results(i);
      if (result->outcome() == v1::OUTCOME_INVALID) continue;
      Convert(SubmitTap(transaction, taps[i].card_id(), run[i - first]), result);
    }
  }
  decided_ = transaction.now();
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
