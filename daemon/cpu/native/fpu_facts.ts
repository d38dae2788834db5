/** What a trace's x87 instructions have seen to, so that the next ones need not. */
export interface FpuFacts {
  /** The guest's state is in the host's FPU, and no exception is pending. */
  readonly isReady: boolean;
  /** The pointer to the last instruction has the present CS. */
  readonly hasCodeSegment: boolean;
  /** The segment register that the pointer to the last operand has, if that is known. */
  readonly dataSegment?: number;
}

export const NO_FPU_FACTS: FpuFacts = { isReady: false, hasCodeSegment: false, dataSegment: undefined };
