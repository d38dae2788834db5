/** Takes back a hook, timer or watch. */
export type Cancel = () => void;
