tapledger_library(audit . PUBLIC tapledger::engine)
