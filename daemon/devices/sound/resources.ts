/** Where the sound cards sit on the bus. */
export const Card = { PORT: 0x220, IRQ: 5, DMA_8: 1, DMA_16: 5, MIDI_PORT: 0x330 } as const;

/** The value of the BLASTER variable, from which programs learn the above. */
export const BLASTER = `A${Card.PORT.toString(16)} I${Card.IRQ} D${Card.DMA_8} H${Card.DMA_16} ` +
  `P${Card.MIDI_PORT.toString(16)} T6`;
