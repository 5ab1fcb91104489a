import { type CheckTariffResponse, TariffService } from "@api/tariff_service_pb";
import { useState } from "preact/hooks";

import { catalogue } from "~/api/catalogue";
import { Failure, failureOf } from "~/api/failure";
import { keyOf } from "~/api/key";
import { useQuery } from "~/api/query";
import { observable, useObservable } from "~/app/observable";
import { Download } from "~/ui/download";
import { FileButton } from "~/ui/forms/FileButton";
import { Panel } from "~/ui/layout";
import { Notice, Remarks, Said } from "~/ui/Notice";
import { Empty, FailureNotice, Loaded, Skeleton } from "~/ui/states";

import { Differences } from "../Differences";
import { fetchFolder, type FolderFile, MAIN_FILE, readFiles, visibleFiles } from "../files";
import { Editor } from "./Editor";
import { Simulator } from "./Simulator";
import { t } from "./text";

const MAX_BYTES = 64 * 2 ** 20;

interface Draft {
  /** As they were last checked. */
  files: FolderFile[];
  /** The main file as it is in the editor, if that has changed since. */
  edited?: string;
}

/** It outlives the view, so that a look at another page does not lose the work. */
const draft = observable<Draft | undefined>(undefined);

async function readPicked(picked: File[]): Promise<FolderFile[]> {
  const files = visibleFiles(picked);
  if (!files.some(({ name }) => name === MAIN_FILE)) throw new Failure("invalid", t.notATariff);
  if (files.reduce((bytes, { file }) => bytes + file.size, 0) > MAX_BYTES)
    throw new Failure("invalid", t.tooLarge);
  return readFiles(files);
}

function Begin() {
  const [state, setState] = useState<Failure | "loading">();
  const version = catalogue.get().tariffVersion;
  const begin = (reading: Promise<FolderFile[]>) => {
    setState("loading");
    reading.then(
      (files) => draft.set({ files }),
      (error: unknown) => setState(failureOf(error)),
    );
  };
  if (state === "loading")
    return (
      <Panel>
        <Skeleton />
      </Panel>
    );
  return (
    <Panel>
      <Empty icon="tag" title={t.none}>
        <p>{t.noneHint}</p>
        <div class="row">
          <button type="button" class="button primary" onClick={() => begin(fetchFolder(version))}>
            {t.fromVersion(version)}
          </button>
          <FileButton folder label={t.pick} onPick={(picked) => begin(readPicked(picked))} />
        </div>
      </Empty>
      {state && <FailureNotice failure={state} />}
    </Panel>
  );
}

function findings({ mistakes, warnings, contents }: CheckTariffResponse) {
  return (
    <>
      {mistakes.length === 0 && (
        <Notice tone="good" title={t.sound}>
          <Said>{contents}</Said>
        </Notice>
      )}
      <Remarks tone="bad" title={t.mistakes(mistakes.length)} lines={mistakes} />
      <Remarks title={t.warnings(warnings.length)} lines={warnings} />
    </>
  );
}

function Work({ files, edited }: Draft) {
  const check = useQuery(TariffService.method.checkTariff, { files });
  const text =
    edited ?? new TextDecoder().decode(files.find(({ name }) => name === MAIN_FILE)?.content);
  const save = () =>
    draft.set({
      files: files.map((file) =>
        file.name === MAIN_FILE ? { ...file, content: new TextEncoder().encode(text) } : file,
      ),
    });
  const actions = (
    <>
      <button type="button" class="button quiet" onClick={() => draft.set(undefined)}>
        {t.discard}
      </button>
      <Download label={t.download} fileName={MAIN_FILE} content={() => text} />
      <button type="button" class="button primary" disabled={edited === undefined} onClick={save}>
        {t.check}
      </button>
    </>
  );
  return (
    <>
      <Panel title={t.files(files.length)} actions={actions}>
        <Editor
          value={text}
          onChange={(typed) => draft.set({ files, edited: typed })}
          mistakes={check.data?.mistakes}
        />
        {edited === undefined ? (
          <Loaded query={check} rows={2}>
            {findings}
          </Loaded>
        ) : (
          <Notice tone="info">{t.edited}</Notice>
        )}
      </Panel>
      {edited === undefined && check.data?.mistakes.length === 0 ? (
        <>
          <Differences version={catalogue.get().tariffVersion} after={{ files }} />
          <Simulator key={keyOf(files)} files={files} />
        </>
      ) : (
        <Panel title={t.simulation}>
          <p class="muted">{t.checkFirst}</p>
        </Panel>
      )}
    </>
  );
}

export function DraftView() {
  const current = useObservable(draft);
  return current ? <Work {...current} /> : <Begin />;
}
