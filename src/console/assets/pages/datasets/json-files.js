// A dataset in Plumbline's own JSON states its name and its signals' roles, and the service refuses options that
// contradict them. So that the user can change them, they are taken out of the file before it is sent.

/** @import { Api } from "../../types.js" */
/** @typedef {Partial<Api["DatasetRequest"]> & Pick<Api["DatasetRequest"], "trajectories">} Stated */

/** @param {File} file @returns {Promise<Stated | undefined>} */
async function parsed(file) {
  /** @param {Blob} blob */
  const unpacked = (blob) => new Response(blob.stream().pipeThrough(new DecompressionStream("gzip"))).blob();
  try {
    const content = file.name.endsWith(".json.gz") ? await unpacked(file) : file;
    if (!/^\s*\{/.test(await content.slice(0, 100).text())) return undefined;
    const stated = JSON.parse(await content.text());
    return Array.isArray(stated.trajectories) ? stated : undefined;
  } catch {
    // The service says what is wrong with it.
    return undefined;
  }
}

/** @param {File | undefined} file */
export const statedName = async (file) => (file && (await parsed(file))?.name) || "";

/** With each signal as a column by its name, any role can be given to it. @param {Stated} stated @returns {Stated} */
function byColumns({ channels, inputs, trajectories, ...others }) {
  /** @param {(number | null)[][] | undefined} rows @param {string[] | null | undefined} names @param {string} letter */
  const columns = (rows, names, letter) =>
    (rows?.[0] ?? []).map((_, place) => [
      names?.[place] ?? `${letter}${place + 1}`,
      rows?.map((row) => row[place]),
    ]);
  return {
    ...others,
    trajectories: trajectories.map(({ states, inputs: commands, ...run }) => {
      if (!states?.length) return run;
      return {
        ...run,
        columns: Object.fromEntries([...columns(states, channels, "x"), ...columns(commands, inputs, "u")]),
      };
    }),
  };
}

/** @param {File[]} files @param {{ hasOwnRoles: boolean, hasOwnDt: boolean }} choices */
export function yielding(files, { hasOwnRoles, hasOwnDt }) {
  return Promise.all(
    files.map(async (file) => {
      const stated = await parsed(file);
      if (!stated) return file;
      const content = {
        ...(hasOwnRoles ? byColumns(stated) : stated),
        name: undefined,
        ...(hasOwnDt && { dt: undefined }),
      };
      return new File([JSON.stringify(content)], file.name.replace(/\.gz$/, ""));
    }),
  );
}
