import { Channel, RefundService } from "@api/refund_service_pb";
import { TripStatus } from "@api/trip_pb";
import { useState } from "preact/hooks";

import { useQuery } from "~/api/query";
import { language } from "~/i18n/language";
import { Action } from "~/ui/actions/Action";
import { accepted, Quoted } from "~/ui/actions/preview";
import { Badge } from "~/ui/Badge";
import { StopField } from "~/ui/forms/network";
import { Said } from "~/ui/Notice";
import { Loaded } from "~/ui/states";
import { TripTitle } from "~/views/travel/TripTitle";

import { ClaimPreview, confirmText, filedText, type Filing } from "./filing";
import { t } from "./text";

const { suggestStops, quoteCheckOutClaim, fileCheckOutClaim } = RefundService.method;
const OTHER = "";

export const correctionTitle = (status: TripStatus) =>
  status === TripStatus.MISSING_CHECK_IN ? t.correctIn : t.correctOut;

/** Names the station of a forgotten tap. The likeliest one is chosen to begin with. */
export function CorrectTrip(filing: Filing) {
  const { cardId, trip, channel } = filing;
  const { tripNumber } = trip;
  const suggested = useQuery(suggestStops, { cardId, tripNumber });
  const [picked, setPicked] = useState<string>();
  const [typed, setTyped] = useState("");
  const chosen = picked ?? suggested.data?.suggestions[0]?.stop ?? OTHER;
  const stop = chosen || typed;
  const claim = stop ? { cardId, tripNumber, channel, stop } : undefined;
  const quote = useQuery(quoteCheckOutClaim, claim);
  const question = trip.status === TripStatus.MISSING_CHECK_IN ? t.whereIn : t.whereOut;

  // The reason for a suggestion is in English, which a rider need not read.
  const explains = channel === Channel.DESK || language.get() === "en";
  const radio = (value: string) => (
    <input type="radio" name="stop" checked={chosen === value} onChange={() => setPicked(value)} />
  );
  return (
    <Action
      review
      title={correctionTitle(trip.status)}
      method={fileCheckOutClaim}
      request={accepted(quote) && claim}
      confirm={confirmText(accepted(quote))}
      done={filedText}
    >
      <TripTitle trip={trip} />
      <Loaded query={suggested} rows={2}>
        {({ suggestions }) => (
          <>
            {suggestions.length > 0 && (
              <fieldset class="choices">
                <legend>{question}</legend>
                {suggestions.map(({ stop: code, name, reason }, index) => (
                  <label key={code}>
                    {radio(code)}
                    <span>
                      <strong>{name}</strong>{" "}
                      {index === 0 && <Badge tone="info">{t.suggested}</Badge>}
                      {explains && (
                        <span class="muted small block">
                          <Said>{reason}</Said>
                        </span>
                      )}
                    </span>
                  </label>
                ))}
                <label>
                  {radio(OTHER)}
                  <span>{t.otherStation}</span>
                </label>
              </fieldset>
            )}
            {chosen === OTHER && (
              <StopField
                label={suggestions.length > 0 ? t.station : question}
                operatorId={trip.operatorId}
                travelDate={trip.travelDate}
                value={typed}
                onChange={setTyped}
              />
            )}
          </>
        )}
      </Loaded>
      {claim && (
        <Quoted quote={quote}>{(answer) => <ClaimPreview {...filing} quote={answer} />}</Quoted>
      )}
    </Action>
  );
}
