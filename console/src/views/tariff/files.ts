import { TariffService } from "@api/tariff_service_pb";

import { fetchPages } from "~/api/pages";

export const MAIN_FILE = "tariff.textproto";

/** A file of a tariff's folder, by its path there. */
export interface FolderFile {
  name: string;
  content: Uint8Array<ArrayBuffer>;
}

const bytesOf = async (blob: Blob) => new Uint8Array(await blob.arrayBuffer());

/** A published version's folder. A large file comes in pieces, which are joined. */
export async function fetchFolder(version: number, signal?: AbortSignal): Promise<FolderFile[]> {
  const { pages } = await fetchPages(TariffService.method.getTariffFiles, { version }, signal);
  const pieces = new Map<string, BlobPart[]>();
  for (const { name, content } of pages.flatMap((page) => page.files)) {
    pieces.set(name, [...(pieces.get(name) ?? []), new Uint8Array(content)]);
  }
  return Promise.all(
    [...pieces].map(async ([name, parts]) => ({ name, content: await bytesOf(new Blob(parts)) })),
  );
}

/** The files of a folder that the user picked, but for hidden ones, which the commands skip too. */
export function visibleFiles(picked: File[]): { name: string; file: File }[] {
  return picked
    .map((file) => ({ name: file.webkitRelativePath.replace(/^[^/]*\//, ""), file }))
    .filter(({ name }) => !/(^|\/)\./.test(name));
}

export const readFiles = (files: { name: string; file: File }[]): Promise<FolderFile[]> =>
  Promise.all(files.map(async ({ name, file }) => ({ name, content: await bytesOf(file) })));
