// The two dialogs: one that asks for the token, and the legend.

import { setToken, token } from "../link/api.js";
import { choose, listen, ui } from "../link/store.js";
import { connect } from "../link/stream.js";
import { find, make, setText } from "../ui/dom.js";
import { LOOKS, makeBadge } from "../ui/looks.js";

export function startDialogs() {
  const [login, guide] = ["#login", "#guide"].map((id) => find(id, HTMLDialogElement));
  const field = find("#token", HTMLInputElement);

  function askIfLocked() {
    if (ui.health !== "locked" || login.open) return;
    const note = token()
      ? "That token was not accepted."
      : "Ask whoever runs the fleet. This tab keeps it until it is closed.";
    setText(find("#login-note"), note);
    login.showModal();
  }

  listen(askIfLocked);
  listen(() => {
    find("#user").hidden = !token() || !ui.user.name;
    setText(find("#user span"), `${ui.user.name} · ${ui.user.role}`);
  });
  find("#user").addEventListener("click", () => {
    setText(find("#login-note"), "Give another token, or press Escape to keep this one.");
    login.showModal();
  });
  login.addEventListener("close", askIfLocked);
  login.addEventListener("submit", (event) => {
    event.preventDefault();
    setToken(field.value.trim());
    field.value = "";
    choose({ health: "connecting" });
    login.close();
    connect();
  });

  find("#help").addEventListener("click", () => guide.showModal());
  for (const look of Object.values(LOOKS)) {
    const badge = makeBadge();
    badge.show(look);
    find("#legend").append(make("li", "", badge.element, look.name));
  }
}
