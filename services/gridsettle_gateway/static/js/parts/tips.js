// One tooltip, for whatever has a `data-tip` and is pointed at or has the keyboard's focus.

const MARGIN = 8;

export function watchTips() {
  const tip = document.getElementById("tip");
  const hide = () => (tip.hidden = true);
  const place = (event) => {
    const target = event.target.closest("[data-tip]");
    if (!target) return hide();
    tip.textContent = target.dataset.tip;
    tip.hidden = false;
    const { left, right, top, bottom } = target.getBoundingClientRect();
    const { offsetWidth: width, offsetHeight: height } = tip;
    const widest = document.documentElement.clientWidth - width - MARGIN;
    tip.style.left = `${Math.max(MARGIN, Math.min((left + right - width) / 2, widest))}px`;
    tip.style.top = `${top > height + 2 * MARGIN ? top - height - MARGIN : bottom + MARGIN}px`;
  };
  for (const type of ["pointerover", "focusin"]) document.addEventListener(type, place);
  for (const type of ["focusout", "scroll", "hashchange"]) addEventListener(type, hide, true);
  addEventListener("keydown", (event) => event.key === "Escape" && hide());
}
