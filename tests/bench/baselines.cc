#include <hiredis/hiredis.h>

#include <iostream>
#include <thread>

#include "common/check.h"
#include "load/travel_days.h"
#include "proto/wire.h"
#include "storage/journal/postgres.h"
#include "tests/bench/yardsticks.h"

namespace tapledger {
namespace {

// Each has half of the cards, so that both cores are used and no two fight over a row.
constexpr int kConnections = 2;
constexpr size_t kBatch = 1000;

// A `Store` makes its cards as it is made, and has Send(batch).
template <typename Store, typename Address>
void Measure(const Tariff& tariff, const Address& address, uint32_t cards, uint64_t taps) {
  const Riders riders = Riders::Make(tariff, cards / kConnections, 1).value();
  std::vector<Store> stores;
  stores.reserve(kConnections);
  for (int i = 0; i < kConnections; ++i)
    stores.emplace_back(address, StrCat(i, ":"), riders.cards());
  const auto start = std::chrono::steady_clock::now();
  std::vector<std::jthread> threads;
  threads.reserve(kConnections);
  for (Store& store : stores) {
    threads.emplace_back([&] {
      TravelDays days(riders, tariff.calendar(), {ParseDate("2024-03-04").value()});
      v1::StreamTapsRequest batch;
      std::vector<uint32_t> ignored;
      for (uint64_t sent = 0; sent < taps / kConnections; sent += batch.taps_size()) {
        days.Fill(kBatch, batch, ignored);
        store.Send(batch);
      }
    });
  }
  threads.clear();
  std::cout << R"({"taps_per_second":)" << static_cast<double>(taps) / SecondsSince(start) << "}\n";
}

class RedisStore {
 public:
  RedisStore(int port, std::string prefix, uint32_t cards)
      : context_(redisConnect("127.0.0.1", port), redisFree), prefix_(std::move(prefix)) {
    Queue({"SCRIPT", "LOAD", R"(
      if redis.call('SETBIT', KEYS[1], ARGV[1], 1) == 1 then return 'duplicate' end
      redis.call('HSET', KEYS[2], 'last', ARGV[3])
      redis.call('RPUSH', KEYS[3], ARGV[3])
      return redis.call('HINCRBY', KEYS[2], 'balance', ARGV[2]))"});
    script_ = Await(1);
    std::string id;
    for (uint32_t card = 0; card < cards; ++card) {
      Riders::WriteId(card, id);
      Queue({"HSET", StrCat("c", prefix_, id), "balance", "10000"});
    }
    Await(cards);
  }

  void Send(const v1::StreamTapsRequest& batch) {
    for (const v1::Tap& tap : batch.taps()) {
      Queue(
          {"EVALSHA", script_, "3", StrCat("d", prefix_, tap.device_id()),
           StrCat("c", prefix_, tap.card_id()), StrCat("h", prefix_, tap.card_id()),
           StrCat(tap.sequence()), tap.direction() == v1::DIRECTION_IN ? "-2000" : "1250",
           StrCat(tap.time().seconds(), " ", tap.operator_id(), " ", tap.line(), " ", tap.stop())});
    }
    Await(batch.taps_size());
  }

 private:
  void Queue(std::initializer_list<string_view> words) {
    std::vector<const char*> starts;
    std::vector<size_t> sizes;
    for (const string_view word : words) {
      starts.push_back(word.data());
      sizes.push_back(word.size());
    }
    redisAppendCommandArgv(context_.get(), static_cast<int>(words.size()), starts.data(),
                           sizes.data());
  }

  std::string Await(size_t replies) {
    std::string last;
    for (; replies > 0; --replies) {
      void* got = nullptr;
      TL_CHECK(redisGetReply(context_.get(), &got) == REDIS_OK);
      const auto* reply = static_cast<redisReply*>(got);
      TL_CHECK(reply->type != REDIS_REPLY_ERROR);
      if (reply->type == REDIS_REPLY_STRING) last = reply->str;
      freeReplyObject(got);
    }
    return last;
  }

  std::shared_ptr<redisContext> context_;
  std::string prefix_;
  std::string script_;
};

class PostgresStore {
 public:
  PostgresStore(const std::string& url, std::string prefix, uint32_t cards)
      : postgres_(storage::PostgresHosts::Make(url).value()), prefix_(std::move(prefix)) {
    Run(R"(CREATE TABLE IF NOT EXISTS cards (id text COLLATE "C" PRIMARY KEY, balance bigint, last bigint)
           WITH (fillfactor = 70))");
    Run(R"(CREATE TABLE IF NOT EXISTS taps (device text COLLATE "C", sequence bigint, card text COLLATE "C",
           time bigint, place text, amount bigint, PRIMARY KEY (device, sequence)))");
    Run(R"(INSERT INTO cards SELECT $1 || CASE WHEN n % 10 < 2 THEN 'load-b' ELSE 'load-c' END
           || lpad(n::text, 10, '0'), 10000, 0 FROM generate_series(0, $2::int - 1) AS n)",
        {{prefix_}, {StrCat(cards)}});
    // Reading each row once sets its hint bits. A session cannot run VACUUM.
    Run("SELECT sum(length(cards::text)) FROM cards");
    Run("ANALYZE cards");
    // Otherwise it reads all the cards for each thousand taps.
    for (const char* join : {"hashjoin", "mergejoin"}) Run(StrCat("SET enable_", join, " = off"));
    Run("SET jit = off");
  }

  void Send(const v1::StreamTapsRequest& batch) {
    std::vector<storage::Postgres::Parameter> arrays(6);
    for (const v1::Tap& tap : batch.taps()) {
      size_t column = 0;
      const auto add = [&](const auto&... pieces) {
        std::string& array = arrays[column++].bytes;
        StrAppend(&array, array.empty() ? "{\"" : ",\"", pieces..., "\"");
      };
      add(prefix_, tap.device_id());
      add(tap.sequence());
      add(prefix_, tap.card_id());
      add(tap.time().seconds());
      add(tap.operator_id(), " ", tap.line(), " ", tap.stop());
      add(tap.direction() == v1::DIRECTION_IN ? -2000 : 1250);
    }
    for (auto& array : arrays) array.bytes += "}";
    const storage::Postgres::Rows updated = Run(R"(
      WITH fresh AS (
        INSERT INTO taps SELECT * FROM unnest($1::text[], $2::bigint[], $3::text[], $4::bigint[], $5::text[], $6::bigint[])
        ON CONFLICT DO NOTHING RETURNING card, time, amount)
      UPDATE cards SET balance = balance + amount, last = time
      FROM (SELECT card, max(time) AS time, sum(amount) AS amount FROM fresh GROUP BY card) AS sums
      WHERE id = card RETURNING balance)",
                                                arrays);
    TL_CHECK(updated.size() > 0);
  }

 private:
  storage::Postgres::Rows Run(const std::string& sql,
                              const std::vector<storage::Postgres::Parameter>& parameters = {}) {
    return postgres_.Run(sql, parameters, std::chrono::minutes(5)).value();
  }

  storage::Postgres postgres_;
  std::string prefix_;
};

}  // namespace

void RedisBaseline(const Tariff& tariff, int port, uint32_t cards, uint64_t taps) {
  Measure<RedisStore>(tariff, port, cards, taps);
}

void PostgresBaseline(const Tariff& tariff, const std::string& url, uint32_t cards, uint64_t taps) {
  Measure<PostgresStore>(tariff, url, cards, taps);
}

}  // namespace tapledger
