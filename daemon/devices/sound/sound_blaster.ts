import { lazy, portsOf } from "../../common/lazy.ts";
import type { Vdd } from "../../vdd/vdd.ts";
import { Dsp } from "./dsp.ts";
import { MixerChip } from "./mixer_chip.ts";
import { Card } from "./resources.ts";

/** A Sound Blaster 16. Its FM chip and its MIDI port are devices of their own. */
export const soundBlaster: Vdd = {
  name: "sound blaster",
  attach(vdm) {
    const chip = lazy(() => new MixerChip(vdm)), dsp = portsOf(lazy(() => new Dsp(vdm, chip())));
    vdm.hookPorts(Card.PORT + 0x4, Card.PORT + 0x5, portsOf(chip));
    vdm.hookPorts(Card.PORT + 0x6, Card.PORT + 0x6, dsp);
    vdm.hookPorts(Card.PORT + 0xa, Card.PORT + 0xf, dsp);
    vdm.provide("cardLevels", chip);
  },
};
