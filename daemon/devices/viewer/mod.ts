import type { Vdd } from "../../vdd/vdd.ts";
import { ViewerClient } from "./viewer.ts";

export const viewer: Vdd = {
  name: "viewer",
  attach(vdm) {
    vdm.provide("viewer", () => {
      const client = new ViewerClient(vdm);
      vdm.on("finish", () => client.finish());
      return client;
    });
  },
};
