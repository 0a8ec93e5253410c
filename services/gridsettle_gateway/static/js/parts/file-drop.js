// Taking files: dropped, or chosen with the pointer or the keyboard.

import { h } from "../dom.js";
import { t } from "../language.js";

const FORMATS = "CSV · Excel · OpenDocument · JSON · JSON Lines · gzip";

/** `take` gets the files by name, as the command line reads a folder: 2 comes before 10. */
export function fileDrop(take, { label, hint = FORMATS, multiple = true } = {}) {
  const onchange = ({ target }) => {
    const files = [...target.files];
    target.value = "";
    files.sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }));
    if (files.length) take(files);
  };
  return h(
    "label",
    { class: "drop" },
    h("input", { type: "file", multiple, class: "unseen", onchange }),
    h("strong", label ?? t("Drop files here, or choose them")),
    h("span", { class: "quiet" }, hint),
  );
}

/** A page with one drop takes files anywhere on it. A page with none must not open them. */
export function acceptDrops() {
  const over = (on) => document.body.classList.toggle("dragging", on);
  const inputFor = ({ target }) => {
    const all = (document.querySelector("dialog[open]") ?? document).querySelectorAll(".drop");
    return (all.length === 1 ? all[0] : target.closest?.(".drop"))?.querySelector("input");
  };
  addEventListener("dragover", (event) => {
    event.preventDefault();
    event.dataTransfer.dropEffect = inputFor(event) ? "copy" : "none";
    over(true);
  });
  addEventListener("dragleave", () => over(false));
  addEventListener("drop", (event) => {
    event.preventDefault();
    over(false);
    const input = inputFor(event);
    if (!input) return;
    input.files = event.dataTransfer.files;
    input.dispatchEvent(new Event("change"));
  });
}
