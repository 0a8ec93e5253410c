// The steps of a period, in order. Each draws itself from the context that pages/period.js makes.

import { t } from "../language.js";
import { closeStep } from "./close.js";
import { dataStep } from "./data.js";
import { gapsStep } from "./gaps.js";
import { reconcileStep } from "./reconcile.js";

export const steps = () => [
  { name: "data", title: t("Bring data"), about: t("Files and imports"), draw: dataStep },
  {
    name: "gaps",
    title: t("Fill the gaps"),
    about: t("What is missing or in doubt"),
    draw: gapsStep,
  },
  {
    name: "reconcile",
    title: t("Reconcile"),
    about: t("Against the operator's figures"),
    draw: reconcileStep,
  },
  {
    name: "close",
    title: t("Close the period"),
    about: t("Checklist and statement"),
    draw: closeStep,
  },
];
