import { Refusal, call } from "./api.js";
import { form, h, input, muted } from "./dom.js";

/** @param {unknown} error */
function explain(error) {
  throw error instanceof Refusal && error.status === 401 ? new Error("That key is wrong or revoked.") : error;
}

/** @param {() => Promise<void>} proceed */
export function signInPage(proceed) {
  const key = input("Key", {
    name: "key",
    type: "password",
    required: true,
    autofocus: true,
    autocomplete: "current-password",
  });
  return [
    h("h1", {}, "Sign in"),
    h(
      "section",
      {},
      form("Sign in", (fields) => call("POST", "v1/session", fields).then(proceed, explain), key),
      muted(
        "Whoever runs this service can make you a key with ",
        h("code", {}, "plumbline keys create"),
        ".",
      ),
    ),
  ];
}
