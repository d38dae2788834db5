import type { Part } from "../machine/machine.ts";
import type {} from "./services.ts";

/** Lets devices, which cannot see the console, keep it from taking a busy program for a waiting one. */
export const activity: Part = {
  name: "console activity",
  attach: (machine) => machine.provide("activity", () => machine.service("console")),
};
