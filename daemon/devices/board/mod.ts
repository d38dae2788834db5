import type { Vdd } from "../../vdd/vdd.ts";
import { cmos } from "./cmos.ts";
import { dma } from "./dma.ts";
import { keyboardController } from "./keyboard_controller.ts";
import { pic } from "./pic.ts";
import { pit } from "./pit.ts";

export const boardDevices: readonly Vdd[] = [pic, pit, keyboardController, cmos, dma];
