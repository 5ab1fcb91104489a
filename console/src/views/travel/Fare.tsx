import { type FarePart, type Trip, TripStatus } from "@api/trip_pb";

import { productName } from "~/api/catalogue";
import { sum } from "~/format/amounts";
import { count, money } from "~/format/numbers";
import { common } from "~/i18n/common";
import { language } from "~/i18n/language";
import { Said } from "~/ui/Notice";

import { t } from "./text";

/** Why a trip costs something else than a fare, in a sentence that a clerk can read out. */
function reasonFor(trip: Trip): string | undefined {
  const charge = money(sum(trip.parts, (part) => (part.adjustmentNumber ? 0n : part.amountCents)));
  const reasons: Partial<Record<TripStatus, string>> = {
    [TripStatus.OPEN]: trip.depositCents > 0n ? t.whyOpen(money(trip.depositCents)) : undefined,
    [TripStatus.MISSING_CHECK_OUT]: t.whyNoCheckOut(trip.fromName || trip.fromStop, charge),
    [TripStatus.MISSING_CHECK_IN]: t.whyNoCheckIn(trip.toName || trip.toStop, charge),
    [TripStatus.OVERSTAY]: t.whyOverstay(charge),
    [TripStatus.UNPRICED]: t.whyUnpriced,
    [TripStatus.SUPERSEDED]: t.whySuperseded,
  };
  return reasons[trip.status];
}

/** A part in the user's language, as far as its figures tell it. */
function summaryOf(part: FarePart): string {
  return [
    part.adjustmentNumber > 0 && t.waived,
    part.capId && t.capped,
    part.tariffUnits > 0n && t.units(count(part.tariffUnits)),
    part.metres > 0n && t.kilometres(count(Number(part.metres) / 1000, 3)),
    part.transfer && t.transfer,
    part.discountPercent > 0 && t.discount(part.discountPercent),
  ]
    .filter(Boolean)
    .join(", ");
}

/** A fare as the sum of its parts, each with its arithmetic and its rules. */
export function Fare({ trip }: { trip: Trip }) {
  const reason = reasonFor(trip);
  return (
    <div class="fare">
      {reason && <p class="fare-reason">{reason}</p>}
      <ul>
        {trip.parts.map((part, index) => (
          <li key={index}>
            <span>
              {language.get() !== "en" && summaryOf(part) && (
                <span class="fare-summary">{summaryOf(part)}</span>
              )}
              <Said>{part.explanation}</Said>
              {part.productId && <span class="rule">{productName(part.productId)}</span>}
              {part.rules && <span class="rule">{common.rule(part.rules)}</span>}
            </span>
            <span class="number">{money(part.amountCents)}</span>
          </li>
        ))}
        {trip.parts.length > 1 && (
          <li class="fare-total">
            <span>{t.fare}</span>
            <span class="number">{money(trip.fareCents)}</span>
          </li>
        )}
      </ul>
    </div>
  );
}
