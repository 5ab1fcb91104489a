tapledger_library(load . PUBLIC tapledger::client tapledger::wire tapledger::tariff)
