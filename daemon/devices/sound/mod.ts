import type { Vdd } from "../../vdd/vdd.ts";
import { adlib } from "./adlib.ts";
import { gamePort } from "./game_port.ts";
import { mixer } from "./mixer.ts";
import { mpu401 } from "./mpu401.ts";
import { soundBlaster } from "./sound_blaster.ts";
import { speaker } from "./speaker.ts";

export const soundDevices: readonly Vdd[] = [mixer, speaker, adlib, soundBlaster, mpu401, gamePort];
