export interface MethodSettings {
  /** How many units inside its bounds a variable starts. Its multiplier starts as many cost units from 0. */
  readonly margin: number;
  /** What is added to the diagonal of the Newton matrix, relative to the costs. */
  readonly regularization: number;
  /** The fraction of the way to the nearest bound that a step goes. */
  readonly stepFraction: number;
  /** Whether the steps of a linear program may overshoot, and the regularization of a curved one give way to growth. */
  readonly aggressive: boolean;
  /** The iterations without progress after which to give up. */
  readonly patience: number;
}

export const FAST: MethodSettings = {
  margin: 1,
  regularization: 1e-11,
  stepFraction: 0.99,
  aggressive: true,
  patience: 20,
};
const CAREFUL: MethodSettings = {
  margin: 100,
  regularization: 1e-9,
  stepFraction: 0.9,
  aggressive: false,
  patience: 30,
};

/** To be tried in turn. */
export const METHOD_SETTINGS: readonly MethodSettings[] = [FAST, CAREFUL];
