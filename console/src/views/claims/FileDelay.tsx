import { Channel, RefundService } from "@api/refund_service_pb";
import { useState } from "preact/hooks";

import { useQuery, useSteady } from "~/api/query";
import { Action } from "~/ui/actions/Action";
import { accepted, Quoted } from "~/ui/actions/preview";
import { TextField } from "~/ui/forms/fields";
import { TripTitle } from "~/views/travel/TripTitle";

import { ClaimPreview, confirmText, filedText, type Filing } from "./filing";
import { Routes } from "./Routes";
import { t } from "./text";

const { quoteDelayClaim, fileDelayClaim } = RefundService.method;

export function FileDelay(filing: Filing) {
  const { cardId, trip, channel } = filing;
  const [typed, setTyped] = useState("");
  const valid = /^\d{0,4}$/.test(typed.trim());
  const minutes = typed.trim() ? Number(typed) : undefined;
  const claim = valid ? { cardId, tripNumber: trip.tripNumber, channel, minutes } : undefined;
  const quote = useQuery(quoteDelayClaim, claim, { debounceMs: typed ? 250 : 0 });
  const measured = useSteady(quote).data?.claim;
  return (
    <Action
      review
      wide
      title={t.fileDelay}
      method={fileDelayClaim}
      request={accepted(quote) && claim}
      confirm={confirmText(accepted(quote))}
      done={filedText}
    >
      <TripTitle trip={trip} />
      {measured && <Routes claim={measured} />}
      {claim && (
        <Quoted quote={quote}>{(answer) => <ClaimPreview {...filing} quote={answer} />}</Quoted>
      )}
      {channel === Channel.DESK && (
        <TextField
          optional
          label={t.minutes}
          hint={t.minutesHint}
          problem={valid ? undefined : t.badMinutes}
          inputMode="numeric"
          value={typed}
          onChange={setTyped}
        />
      )}
    </Action>
  );
}
