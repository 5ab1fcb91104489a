// Which sequence numbers each device has used. They are kept as runs, in blocks of 1024, so "is
// this tap new?" is answered from a few bytes in memory, and what is missing shows as gaps.
//
// Nearly every tap of a batch is from another device, so storing the runs in each batch would cost
// a write for each tap. Instead a batch appends its numbers to a log in one write, and the runs are
// stored when the log is full. A reader adds the two.

#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "absl/container/inlined_vector.h"
#include "absl/functional/function_ref.h"
#include "common/append_only_map.h"
#include "server/engine/schema/schema.h"

namespace tapledger {

struct SequenceGap {
  std::string device;
  uint32_t epoch = 0;
  uint64_t first = 0;
  uint64_t last = 0;
  TL_FIELDS(device, epoch, first, last)
};

// The identities of the taps that one store has seen. It keeps what it reads decoded, so while it
// lives, nothing else may change those tables, and no write of its own may be undone.
class SeenTaps {
 public:
  // The log is full at this many numbers, where each append counts as kAppendWeight more, or at
  // this many blocks. That bounds the work of emptying it, and of each read.
  static constexpr size_t kMaxLogged = 262'144;
  static constexpr size_t kAppendWeight = 512;
  static constexpr size_t kMaxLoggedBlocks = 32'768;

  // Records an identity, which Flush then stores. False if it was used before.
  bool Mark(storage::Writer& store, const TapId& id);
  bool Has(storage::Reader& reader, const TapId& id);
  void Flush(storage::Writer& store);

  // Brings what Mark will read into the processor's cache, for up to 64 taps.
  void Prefetch(std::span<const TapId* const> ids) const;

  // Visits the gaps of `device`, or of all if that is empty, in order while `visit` returns true.
  // If `after` names a device, it starts after that gap.
  void ForEachGap(storage::Reader& reader, const std::string& device, const SequenceGap& after,
                  absl::FunctionRef<bool(const SequenceGap&)> visit);

 private:
  // Places in a block, both included.
  struct Run {
    uint16_t first = 0;
    uint16_t last = 0;
    TL_FIELDS(first, last)
  };
  // In order, and none touches the next.
  using Runs = absl::InlinedVector<Run, 4>;

  struct BlockId {
    Name device;
    uint64_t number = 0;
    uint32_t epoch = 0;
    TL_FIELDS(device, number, epoch)
    bool operator==(const BlockId&) const = default;

    template <typename State>
    friend State AbslHashValue(State state, const BlockId& it) {
      // A client chooses all of these, so each goes through the seeded mixing by itself.
      state = State::combine(std::move(state), it.number, it.epoch);
      if (it.device.is_long()) return State::combine(std::move(state), it.device.view());
      const auto [a, b, c] = it.device.words();
      return State::combine(std::move(state), a, b, c);
    }
  };
  struct Block {
    Runs runs;
    // From 1, in the order in which the log first names them; zero if it has not.
    uint32_t in_log = 0;
    // Whether `runs` has the stored ones too, and not only those of the log.
    bool whole = false;
  };

  static bool Insert(Runs& runs, uint16_t place);
  static void Unite(const Runs& more, Runs& runs);
  static BlockId BlockOf(const TapId& id);
  static Key KeyOf(const BlockId& id);
  void ReadLog(storage::Reader& reader);
  void EmptyLog(storage::Writer& store);
  Block& WholeBlock(storage::Reader& reader, uint32_t number);

  AppendOnlyMap<BlockId, Block, absl::Hash<BlockId>> blocks_;
  bool log_read_ = false;
  // The log is a list of pairs: a block's `in_log`, and a place. The first mention of a block has
  // its BlockId between the two.
  Encoder unwritten_;
  size_t logged_ = 0;
  // The numbers in `blocks_` of those that it names.
  std::vector<uint32_t> in_log_;
};

}  // namespace tapledger
