import { session } from "~/api/session";
import { type CsvCell, toCsv } from "~/format/csv";

import { Icon } from "./Icon";
import { t } from "./text";

interface Props {
  label: string;
  fileName: string;
  /** It looks like a link, as in a list of files. */
  plain?: boolean;
  content: () => BlobPart;
}

export function Download({ label, fileName, plain, content }: Props) {
  const save = () => {
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([content()], { type: "application/octet-stream" }));
    link.download = fileName;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  };
  return (
    <button type="button" class={plain ? "link" : "button"} onClick={save}>
      <Icon name="download" />
      {label}
    </button>
  );
}

export function DownloadCsv({ name, rows }: { name: string; rows: () => CsvCell[][] }) {
  return (
    <Download
      label={t.downloadCsv}
      fileName={`${name}.csv`}
      content={() => toCsv(rows(), session.currencyDecimals)}
    />
  );
}
