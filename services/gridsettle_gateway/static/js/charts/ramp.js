// The bonus ramp of one month, and where its availability falls on it.

import { svg } from "../dom.js";
import * as format from "../format.js";
import { t } from "../language.js";
import { colour, frame, mark, percent, scale } from "./frame.js";

/** The bonus is nothing up to VOP, whole from VM, and between them on a line from VO to VM. */
export function ramp({ label, result, vo: voText, vm: vmText }) {
  const [vpm, vop, vo, vm] = [result.values.vpm, result.values.vop, voText, vmText].map(Number);
  const share = (at) => (at >= vm ? 1 : Math.max(0, (at - vo) / (vm - vo)));
  const [low, high] = [Math.min(vpm, vop, vo), Math.max(vpm, vop, vm)];
  const x = scale([low - (high - low) / 10, Math.min(100, high + (high - low) / 10)], {
    zero: false,
  });
  const y = scale([100], { zero: true });

  const bends = [vo, vm].filter((at) => at > vop);
  const corners = [
    [0, 0],
    [x.at(vop), 0],
    ...[vop, ...bends].map((at) => [x.at(at), share(at)]),
    [1, 1],
  ];
  const segments = corners.slice(1).map(([x2, y2], n) =>
    svg("line", {
      class: "line",
      x1: percent(corners[n][0]),
      y1: percent(1 - corners[n][1]),
      x2: percent(x2),
      y2: percent(1 - y2),
    }),
  );
  const guide = (name, at, height, side) => [
    svg("line", {
      class: "guide",
      x1: percent(x.at(at)),
      x2: percent(x.at(at)),
      y1: 0,
      y2: "100%",
    }),
    svg("text", { class: side, x: percent(x.at(at)), y: height, dx: side === "up" ? -5 : 5 }, name),
  ];
  const [cx, cy] = [percent(x.at(vpm)), percent(vpm <= vop ? 1 : 1 - share(vpm))];
  const month = mark(
    result,
    "bonus",
    ["vpm", "vop", "bonus"],
    svg("circle", { class: "reach", cx, cy, r: 14 }),
    svg("circle", { class: "point", cx, cy, r: 6 }),
  );
  return frame(
    {
      label,
      unit: t("% of the whole bonus"),
      across: x.ticks.map(({ at, text }) => ({ at, text: `${text}%` })),
      up: y.ticks,
      legend: [
        [t("Ramp"), colour(0)],
        [`VPM ${format.withUnit(result.values.vpm, "%")}`, colour(1)],
      ],
    },
    [
      svg(
        "g",
        { "aria-hidden": "true" },
        guide("VO", vo, "30%", "up"),
        guide("VOP", vop, "10%", "beside"),
        guide("VM", vm, "90%", "beside"),
      ),
      svg("g", { class: colour(0) }, segments),
      svg("g", { class: colour(1) }, month),
    ],
  );
}
