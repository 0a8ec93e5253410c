// The entry point: one drawing of the page and one of the open figure, whenever anything changes.

import { ApiError, loadAccess } from "./api.js";
import { loadCatalogue, regimeNamed } from "./catalogue.js";
import { h, show } from "./dom.js";
import { drawFigure } from "./figure/drawer.js";
import { language, loadLanguage, t } from "./language.js";
import { keepUp, live } from "./live.js";
import { overviewPage } from "./pages/overview.js";
import { regimePage } from "./pages/regime.js";
import { signInPage } from "./pages/sign-in.js";
import { uploadPage } from "./pages/upload.js";
import { syncDialogs } from "./parts/dialog.js";
import { acceptDrops } from "./parts/file-drop.js";
import { empty, failure } from "./parts/notices.js";
import { watchTips } from "./parts/tips.js";
import { route } from "./route.js";
import { notice, sidebar } from "./shell.js";

const page = document.getElementById("page");
let shownPath = null;

async function content({ path, asked }) {
  await loadLanguage();
  if (live.state === "locked") return signInPage();
  await Promise.all([loadCatalogue(), loadAccess()]);
  if (!path.length) return overviewPage();
  if (path[0] === "upload") return uploadPage();
  const regime = path[0] === "regimes" && regimeNamed(path[1]);
  return regime ? regimePage(regime, path.slice(2), asked) : empty(t("There is no such page."));
}

async function drawPage() {
  const at = route();
  const path = at.path.join("/");
  const made = await content(at).catch((error) => {
    if (!(error instanceof ApiError)) reportError(error);
    return failure(error);
  });
  if (route().path.join("/") !== path) return;
  const focused = document.activeElement;
  show(page, h("div", { id: `at/${path}` }, made));
  syncDialogs(page);
  // What had the focus may be gone, as a button is once its work is done.
  if (!focused.isConnected && document.activeElement === document.body)
    (page.querySelector("[data-landing]") ?? page).focus({ preventScroll: true });
  document.title = [page.querySelector("h1")?.textContent, "gridsettle"]
    .filter(Boolean)
    .join(" · ");
  drawShell();
  if (shownPath === path) return;
  const current = document.querySelector("#sidebar [aria-current]");
  current?.parentNode.scrollTo({ left: current.offsetLeft - 40 }); // on a phone the pages are a row
  if (shownPath !== null) {
    scrollTo(0, 0);
    ([...page.querySelectorAll("nav [aria-current]")].at(-1) ?? page).focus({
      preventScroll: true,
    });
  }
  shownPath = path;
}

function drawShell() {
  document.documentElement.lang = language;
  document.body.dataset.state = live.state;
  show(document.getElementById("sidebar"), sidebar());
  show(document.getElementById("notice"), notice());
}

/** However often it is asked for, one drawing runs and at most one waits. */
function oneAtATime(drawing) {
  let running = false;
  let again = false;
  return async () => {
    again = true;
    if (running) return;
    running = true;
    while (again) {
      again = false;
      await drawing().catch(reportError);
    }
    running = false;
  };
}

const drawings = [drawShell, oneAtATime(drawPage), oneAtATime(drawFigure)];
const draw = () => drawings.forEach((drawing) => drawing());

addEventListener("hashchange", draw);
addEventListener("redraw", draw);
acceptDrops();
watchTips();
await loadLanguage();
drawShell();
keepUp();
