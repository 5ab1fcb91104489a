tapledger_library(tariff tariff PUBLIC tapledger::common)

tapledger_library(tariff_files tariff_files PUBLIC tapledger::tariff PRIVATE tapledger::messages)
tapledger_embed(tapledger_tariff_files ExampleTariffFiles ${PROJECT_SOURCE_DIR}/tariffs/nl *)

tapledger_library(timetable timetable PUBLIC tapledger::tariff)
tapledger_library(rules rules PUBLIC tapledger::tariff tapledger::timetable)
tapledger_library(engine engine PUBLIC tapledger::rules tapledger::storage PRIVATE pugixml::pugixml)
tapledger_library(api api PUBLIC tapledger::engine tapledger::tariff_files tapledger::wire)
tapledger_library(rpc rpc
  PUBLIC tapledger::api
  PRIVATE gRPC::grpc++ gRPC::grpc++_reflection OpenSSL::Crypto ${CIVETWEB_LIBRARY})
