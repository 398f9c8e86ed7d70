// The address after the `#`, which holds all that is needed to show a page again.

import { useEffect, useState } from "../vendor/hooks.js";

/** A page that is come back to has this long to grow to its earlier length. */
const GROWTH_MILLISECONDS = 3000;

/** @param {string} address */
export function go(address) {
  location.hash = address;
}

/** The same without a step that Back would return to. @param {string} address */
export const replace = (address) => location.replace(address);

export function useRoute() {
  const [hash, setHash] = useState(location.hash);
  useEffect(() => {
    const follow = () => setHash(location.hash);
    const notePlace = () => history.replaceState({ scroll: scrollY }, "");
    addEventListener("hashchange", follow);
    addEventListener("click", notePlace, true);
    follow();
    return () => {
      removeEventListener("hashchange", follow);
      removeEventListener("click", notePlace, true);
    };
  }, []);
  const [address, search] = hash.slice(1).split("?");
  return { address: address || "/", fields: Object.fromEntries(new URLSearchParams(search)) };
}

/** Scrolls to the top of a new page, and on Back to where the user was. Gives a function that stops it. */
export function restoreScroll() {
  const [wanted, deadline] = [history.state?.scroll ?? 0, Date.now() + GROWTH_MILLISECONDS];
  let timer = 0;
  const attempt = () => {
    scrollTo(0, wanted);
    if (scrollY < wanted - 1 && Date.now() < deadline) timer = setTimeout(attempt, 100);
  };
  attempt();
  return () => clearTimeout(timer);
}
