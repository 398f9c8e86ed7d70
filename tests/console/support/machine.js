// A simulated spring, as files and as models.

/** Names that would do harm if they were ever taken for markup. */
export const [SERIAL, CHANNEL, STATION] = ["<script>", "<b>speed</b>", "<img src=x onerror=alert(1)>"];
export const STIFF = { stiffness: 2 };

let seed = 1;
export const uniform = () => (seed = (seed * 48271) % 2147483647) / 2147483647 - 0.5;

/** Rows of position, speed and force. */
export function samples({ stiffness = 1, length = 60 } = {}) {
  let [position, speed] = [uniform(), uniform()];
  return Array.from({ length }, () => {
    const row = [position, speed, uniform()];
    speed += 0.2 * (row[2] - stiffness * position - 0.3 * speed) + 0.01 * (uniform() + uniform());
    position += 0.2 * speed + 0.01 * (uniform() + uniform());
    return row;
  });
}

export const file = (name, text) => ({ name, mimeType: "text/csv", buffer: Buffer.from(text) });

export const table = (names, rows) => [names, ...rows].map((row) => row.join(",")).join("\n");

/** As a German spreadsheet saves it. */
export function runFile(name, spring) {
  const rows = samples(spring).map((row, sample) => [10 * sample, ...row].join(";").replaceAll(".", ","));
  return file(name, [`Zeit [ms];Weg [mm];${CHANNEL};Kraft`, ...rows].join("\r\n"));
}

export const runFiles = (count, spring, stem = "run") =>
  Array.from({ length: count }, (_, run) => runFile(`${stem}-${run}.csv`, spring));

export function multipart(files) {
  const body = new FormData();
  for (const { name, buffer } of files) body.append("file", new Blob([buffer]), name);
  return body;
}

export const upload = (service, name, files = runFiles(20)) =>
  service.call("POST", `/v1/datasets?name=${name}&inputs=Kraft`, multipart(files));

export const train = (service, name, settings = {}, key = undefined) =>
  service.call("POST", "/v1/models?wait=true", { name, dataset: "spring", ...settings }, key);

/** A model of this name, without the time that training takes. `spring` must have been trained. */
export async function copy(service, name) {
  const exported = await service.fetch("GET", "/v1/models/spring/versions/1/export");
  return service.call("POST", `/v1/models/${name}/import`, await exported.blob());
}

export const score = (service, model, about, spring) =>
  service.call("POST", `/v1/models/${model}/score?${new URLSearchParams(about)}`, runFile("", spring).buffer);

/** One good run in a hundred fails, so this asks for an alpha at which none does. */
export const pass = (service, model, about) => score(service, model, { ...about, alpha: 1e-9 });

export const fail = (service, model, about) => score(service, model, about, STIFF);

export const refuse = (service, model, about) =>
  service.fetch("POST", `/v1/models/${model}/score?${new URLSearchParams(about)}`, "no table");
