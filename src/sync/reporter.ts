/** A stretch of the warm-up. The total may be an estimate. */
export interface Stage {
  readonly title: string;
  readonly unit: string;
  total: number;
  done: number;
}

/** Where sync says what it is doing. */
export interface Reporter {
  info(message: string): void;
  warn(message: string): void;
  /** The cause is given where it is no fault of the input or of the world, and so has a stack worth showing. */
  error(message: string, cause?: unknown): void;
  /** Shows the stage, as it changes, until the function that this gives is called. */
  track(stage: Stage): () => void;
}
