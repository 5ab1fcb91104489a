tapledger_library(load . PUBLIC tapledger::client tapledger::tariff)
