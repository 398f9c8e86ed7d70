// A place to drop files or a folder, which is also a plain file input.

import { useState } from "../vendor/hooks.js";
import { count, number, sum } from "../base/format.js";
import { html } from "../base/html.js";
import { Fold } from "./layout.js";
import { Failure } from "./text.js";

/** What operating systems and Office leave in folders. */
const LITTER = /^(\.|~\$|Thumbs\.db$|desktop\.ini$)|\.tdms_index$/i;

/** @param {FileSystemEntry} entry @returns {Promise<File[]>} */
async function filesIn(entry) {
  if (entry.isFile)
    return [
      await new Promise((resolve, reject) =>
        /** @type {FileSystemFileEntry} */ (entry).file(resolve, reject),
      ),
    ];
  const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
  const files = [];
  // A folder is given a hundred entries at a time.
  for (;;) {
    /** @type {FileSystemEntry[]} */
    const entries = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (!entries.length) return files;
    for (const inner of entries) if (!LITTER.test(inner.name)) files.push(...(await filesIn(inner)));
  }
}

/** @param {DataTransfer} transfer */
async function dropped(transfer) {
  const entries = [...transfer.items].flatMap((item) => item.webkitGetAsEntry() ?? []);
  const folder = entries.find((entry) => entry.isDirectory);
  if (!folder) return { files: [...transfer.files], folder: "" };
  return { files: (await Promise.all(entries.map(filesIn))).flat(), folder: folder.name };
}

/** @param {FileList | null} list */
function picked(list) {
  const files = [...(list ?? [])];
  const folder = files[0]?.webkitRelativePath.split("/")[0] ?? "";
  /** @param {File} file */
  const isLitter = (file) =>
    file.webkitRelativePath
      .split("/")
      .slice(1)
      .some((name) => LITTER.test(name));
  return { files: files.filter((file) => !isLitter(file)), folder };
}

/**
 * `take` gets newly chosen files and their folder's name, and `keep` those that are left when one is removed.
 * @param {{ label: string, files: File[], take: (files: File[], folder: string) => void,
 *   keep?: (files: File[]) => void, isSingle?: boolean }} props
 */
export function FileDrop({ label, files, take, keep, isSingle }) {
  const [isOver, setOver] = useState(false);
  const [error, setError] = useState(/** @type {Error | undefined} */ (undefined));
  /** @param {{ files: File[], folder: string }} chosen */
  const accept = (chosen) => {
    if (!chosen.files.length) return setError(new Error("That holds no file"));
    if (isSingle && chosen.files.length > 1) return setError(new Error("Choose one file"));
    setError(undefined);
    take(
      chosen.files.toSorted((a, b) => a.name.localeCompare(b.name, "en", { numeric: true })),
      chosen.folder,
    );
  };
  /** @param {{ currentTarget: HTMLInputElement }} event */
  const pick = ({ currentTarget: input }) => {
    accept(picked(input.files));
    // Otherwise the same file could not be chosen twice.
    input.value = "";
  };
  /** @param {DragEvent} event */
  const hover = (event) => {
    event.preventDefault();
    setOver(event.type === "dragover");
  };
  /** @param {DragEvent} event */
  const drop = (event) => {
    hover(event);
    if (event.dataTransfer)
      dropped(event.dataTransfer).then(accept, () => setError(new Error("That folder cannot be read")));
  };
  const megabytes = number(sum(files, (file) => file.size) / 1e6, 2);
  /** @param {File} file */
  const entry = (file) =>
    html`<li key=${file}>
      ${file.name}
      <button type="button" class="quiet" aria-label="Leave out ${file.name}" onClick=${() => keep?.(files.filter((other) => other !== file))}>Leave out</button>
    </li>`;
  return html`
    <div class="drop ${isOver ? "over" : ""}" onDragOver=${hover} onDragLeave=${hover} onDrop=${drop}>
      <p>${label}</p>
      <div class="row">
        <label class="button">${isSingle ? "Choose a file" : "Choose files"}<input type="file" class="unseen" multiple=${!isSingle} onChange=${pick} /></label>
        ${!isSingle && html`<label class="button">Choose a folder<input type="file" class="unseen" webkitdirectory onChange=${pick} /></label>`}
      </div>
      <p role="status"><strong>${files.length === 1 ? files[0].name : files.length > 1 && `${count(files.length, "file")}, ${megabytes} MB`}</strong></p>
    </div>
    <${Failure} error=${error} />
    ${files.length > 1 && html`<${Fold} title="The chosen files"><ul class="files">${files.map(entry)}</ul><//>`}
  `;
}
