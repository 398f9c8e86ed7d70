// The real service, behind a link that can be cut. With TEST_DATABASE_URL it stores in Postgres.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

const BINARY =
  process.env.PLUMBLINE_BINARY ?? join(process.env.CARGO_TARGET_DIR ?? "target", "debug/plumbline");
export const ADMIN_KEY = "the-first-key-of-the-tests";
export const PATIENCE = Number(process.env.CONSOLE_PATIENCE ?? 120_000);

function newDatabase() {
  const { TEST_DATABASE_URL: server, TEST_POSTGRES_BIN: programs = "" } = process.env;
  if (!server) return "";
  const name = `console_${randomUUID().replaceAll("-", "")}`;
  execFileSync(join(programs, "psql"), ["--quiet", "--command", `CREATE DATABASE ${name}`, server]);
  return server.replace(/[^/]*$/, name);
}

/** Asks until `check` gives something, and returns that. */
export async function eventually(check) {
  for (const deadline = Date.now() + PATIENCE; Date.now() < deadline; await sleep(100)) {
    const found = await check();
    if (found) return found;
  }
  return assert.fail(`never true: ${check}`);
}

export class Service {
  /** `up`, `down`, or `hanging`, when it takes requests and never answers. */
  #state = "up";
  #sockets = new Set();

  static async start({ hasKeys = true, flags = [], isRelay = false } = {}) {
    const service = new Service();
    service.folder = mkdtempSync(join(tmpdir(), "plumbline-"));
    service.flags = ["--data-dir", service.folder, "--webhook-hosts", "127.0.0.1", ...flags];
    service.key = hasKeys ? ADMIN_KEY : "";
    service.database = isRelay ? "" : newDatabase();
    await service.#launch();
    service.link = createServer((socket) => service.#forward(socket));
    await once(service.link.listen(0, "127.0.0.1"), "listening");
    service.base = `http://127.0.0.1:${service.link.address().port}`;
    return service;
  }

  async #launch() {
    const env = {
      ...process.env,
      DATABASE_URL: this.database,
      PLUMBLINE_ADMIN_KEY: this.key,
      RUST_LOG: "error",
    };
    this.process = spawn(BINARY, ["serve", "--listen", "127.0.0.1:0", ...this.flags], {
      env,
      stdio: ["ignore", "pipe", "inherit"],
    });
    this.exited = once(this.process, "exit");
    const [greeting] = await Promise.race([once(this.process.stdout, "data"), this.exited]);
    this.direct = new URL(String(greeting).trim().split(" ").at(-1));
  }

  #forward(socket) {
    if (this.#state === "down") return socket.destroy();
    const ends = this.#state === "up" ? [socket, connect(this.direct.port, "127.0.0.1")] : [socket];
    for (const end of ends) {
      this.#sockets.add(end);
      end.on("error", () => {});
      end.on("close", () => this.#sockets.delete(end) && ends.forEach((other) => other.destroy()));
    }
    return ends[1] ? socket.pipe(ends[1]).pipe(socket) : socket.resume();
  }

  setLink(state) {
    this.#state = state;
    for (const socket of this.#sockets) {
      if (state === "hanging") socket.unpipe().resume();
      else socket.destroy();
    }
  }

  async kill() {
    this.setLink("down");
    this.process.kill("SIGKILL");
    await this.exited;
  }

  async startAgain() {
    await this.#launch();
    this.setLink("up");
  }

  async stop() {
    await this.kill();
    this.link.close();
    rmSync(this.folder, { recursive: true });
  }

  /** As a bench would, past the link. */
  fetch(method, path, body, key = this.key) {
    const isJson = body && Object.getPrototypeOf(body) === Object.prototype;
    const headers = key ? { authorization: `Bearer ${key}` } : {};
    return fetch(new URL(path, this.direct), { method, headers, body: isJson ? JSON.stringify(body) : body });
  }

  async call(method, path, body, key) {
    const response = await this.fetch(method, path, body, key);
    const text = await response.text();
    assert.ok(response.ok, `${method} ${path}: ${text}`);
    return text && JSON.parse(text);
  }

  get(path) {
    return this.call("GET", path);
  }

  async newKey(name, role) {
    return (await this.call("POST", "/v1/keys", { name, role })).key;
  }
}
