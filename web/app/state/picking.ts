/** Reads what the user has dropped or chosen, and hands files back. */

import { counted } from "../format.ts";
import type { ScenarioFile } from "./scenario.ts";

const MOST_FILES = 5000;
const MOST_BYTES = 2 ** 30;

interface Found {
  /** Its folders, from the one that was dropped, and then its own name. */
  names: string[];
  file: File;
}

const isSkipped = (folder: string): boolean =>
  folder.startsWith(".") || ["target", "out", "node_modules"].includes(folder);

function refuseTooMany(found: Found[]): void {
  if (found.length <= MOST_FILES) return;
  throw new Error(`error: these are more than ${counted(MOST_FILES, "file")}: open only the scenario's folder`);
}

async function walk(entry: FileSystemEntry, above: string[], found: Found[]): Promise<void> {
  const names = [...above, entry.name];
  if (entry.isFile) {
    const file = await new Promise<File>((give, fail) => (entry as FileSystemFileEntry).file(give, fail));
    found.push({ names, file });
    return refuseTooMany(found);
  }
  if (above.length > 0 && isSkipped(entry.name)) return;
  // A reader gives a folder's entries some at a time.
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  for (;;) {
    const some = await new Promise<FileSystemEntry[]>((give, fail) => reader.readEntries(give, fail));
    if (some.length === 0) return;
    for (const child of some) await walk(child, names, found);
  }
}

/** Reads the files at once, since a browser refuses to read one that has changed since it was chosen. */
async function read(found: Found[]): Promise<ScenarioFile[]> {
  refuseTooMany(found);
  if (found.reduce((sum, { file }) => sum + file.size, 0) > MOST_BYTES) {
    throw new Error("error: these files hold more than 1 GiB: open only those of the scenario");
  }
  const oneFolder = found.every(({ names }) => names.length > 1 && names[0] === found[0]?.names[0]);
  const files = found.map(async ({ names, file }): Promise<ScenarioFile> => {
    const name = names.slice(oneFolder ? 1 : 0).join("/");
    const bytes = await file.arrayBuffer().catch((cause: unknown) => {
      throw new Error(`error: cannot read ${name}: ${String(cause)}`);
    });
    return { name, bytes: new Uint8Array(bytes), incidental: names.length > 1 };
  });
  // A folder is listed in any order, and the order in which documents are applied matters.
  return (await Promise.all(files)).sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** The files and folders of a drop. It must be called within the event, after which the transfer is empty. */
export async function droppedFiles(transfer: DataTransfer): Promise<ScenarioFile[]> {
  const items = [...transfer.items].map((item) => ({ entry: item.webkitGetAsEntry(), file: item.getAsFile() }));
  const found: Found[] = [];
  for (const { entry, file } of items) {
    if (entry?.isDirectory) await walk(entry, [], found);
    else if (file) found.push({ names: [file.name], file });
  }
  return read(found);
}

/** The files of a picker, or of the folder that it has picked. */
export function pickedFiles(files: File[]): Promise<ScenarioFile[]> {
  const found = files.map((file) => ({ names: (file.webkitRelativePath || file.name).split("/"), file }));
  return read(found.filter(({ names }) => !names.slice(1, -1).some(isSkipped)));
}

export function download(name: string, bytes: Uint8Array<ArrayBuffer>): void {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([bytes]));
  link.download = name;
  link.click();
  // The browser may read it only once the user has chosen a place.
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
