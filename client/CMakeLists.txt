tapledger_library(client . PUBLIC tapledger::wire PRIVATE gRPC::grpc++)
