import { useLayoutEffect, useState } from "../vendor/hooks.js";
import { html } from "../base/html.js";
import { signIn } from "../base/session.js";
import { Form, Input } from "../ui/forms.js";
import { Title } from "../ui/layout.js";
import { Hint, Notice } from "../ui/text.js";

/** @param {{ hasEnded: boolean }} props */
export function SignIn({ hasEnded }) {
  const [key, setKey] = useState("");
  useLayoutEffect(() => {
    const [field, title] = [document.querySelector("input[type=password]"), document.title];
    if (field instanceof HTMLElement) field.focus();
    return () => {
      if (hasEnded) document.title = title;
    };
  }, []);
  return html`<div class="narrow">
    <${Title} text="Sign in" />
    <section class="card">
      ${hasEnded && html`<${Notice}>Your session has ended. Sign in again to go on where you were.<//>`}
      <${Form} verb="Sign in" work=${() => signIn(key)}>
        <${Input} label="Key" class="long" type="password" autocomplete="current-password" required value=${key} set=${setKey} />
      <//>
      <${Hint}>Whoever runs this service can make you a key.<//>
    </section>
  </div>`;
}
