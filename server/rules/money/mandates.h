// Whether a mandate may be used for a direct debit, and what each debit does to it (rule A1).

#pragma once

#include <cstdint>
#include <string>

#include "server/rules/model/documents.h"

namespace tapledger {

// A mandate lapses once it has not been used for longer than this.
inline constexpr int kMandateMonths = 36;

// The history that `profile` has once its bank details are set to `details`.
MandateHistory HistoryAfterNewDetails(const Profile& profile, const Profile& details, Date today);

// Whether it is an unpaid invoice that is in no batch.
inline bool AwaitsDebit(const Bill& bill) {
  return bill.invoice && bill.state != BillState::kPaid && bill.batch == 0;
}

// Why such an invoice cannot be debited, or empty.
std::string DebitObstacle(const Profile& profile, const Bill& bill, Date today);

// Why the mandate will have lapsed by `date`, unless another system has used it; or empty.
std::string WhyLapsed(const Profile& profile, Date date);

// The creditor id under which the rider's bank knows the mandate, if that is not `creditor_id`. A
// debit must then carry it as an amendment.
std::string FormerCreditorId(const Profile& profile, const std::string& creditor_id);

// A debit uses the mandate from when it is in a batch, even if it comes back.
void AddDebit(MandateHistory& history, Debit debit);
void NotePresented(Profile& profile, Debit debit);
void NoteNeverPresented(Profile& profile, uint32_t batch);
void NoteCollected(Profile& profile, uint32_t batch);
// `debited` has the bank details as they were in that batch. The return stops only the mandate or
// the IBAN that it is about.
void NoteReturned(Profile& profile, const Profile& debited, uint32_t batch,
                  const std::string& code);

// What a return has done to the profile's mandate and what mends that, or empty.
std::string ReturnObstacle(const Profile& profile);

}  // namespace tapledger
