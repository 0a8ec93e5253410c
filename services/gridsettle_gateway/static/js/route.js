// Where the user is. It all lives in the address, so any view can be bookmarked or sent on.

export function route() {
  const [, path, query] = /^#?\/?([^?]*)\??(.*)$/s.exec(location.hash);
  return {
    path: path.split("/").filter(Boolean),
    asked: Object.fromEntries(new URLSearchParams(query)),
  };
}

export function queryText(parameters) {
  const pairs = Object.entries(parameters).flatMap(([name, given]) =>
    [given]
      .flat()
      .filter((value) => value != null && value !== "")
      .map((value) => [name, value]),
  );
  return pairs.length ? `?${new URLSearchParams(pairs)}` : "";
}

export const address = (path, asked = {}) => `#/${path.join("/")}${queryText(asked)}`;

/** With no period it leads to the latest, and with no step to the one that is due. */
export const periodAddress = (regime, period, step, asked) =>
  address(["regimes", regime, "period", period, period && step].filter(Boolean), {
    ...asked,
    step: period ? null : step,
  });

/** The address of this page with some of its choices changed. */
export function here(changes) {
  const { path, asked } = route();
  return address(path, { ...asked, ...changes });
}

export const choose = (changes) => location.replace(here(changes));

export const NO_FIGURE = { figure: null, value: null, tab: null };

export function figureAddress({ regime, kind, subject, period }, value) {
  return here({ ...NO_FIGURE, figure: [regime, kind, period, subject].join("|"), value });
}

export function askedFigure() {
  const [regime, kind, period, ...subject] = route().asked.figure?.split("|") ?? [];
  return subject.length ? { regime, kind, period, subject: subject.join("|") } : null;
}

/** Draw again, after a change to something that is not in the address. */
export const redraw = () => dispatchEvent(new Event("redraw"));
